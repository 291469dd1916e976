using System.ComponentModel;
using Pupl.Data;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using Pupl.Lsp.Features;

namespace Pupl.Lsp.Workspace;

internal enum EditorCode
{
    [Description("The language server could not read a data file, and checks the spec without it.")]
    DataUnreadable = 1590,
}

/// <summary>
/// The data of the open specs. Files are read in the background, with all their columns, and again only when they change or
/// the spec reads them differently. They are watched by polling, which needs nothing of the client or the file system.
/// </summary>
internal sealed class DataCache : IDisposable
{
    private const long SmallFileBytes = 1 << 20;
    private const int MostUnused = 4;
    private const int PollsPerRetry = 8;
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>A small file is waited for, so that the first diagnostics of a spec are already complete.</summary>
    private static readonly TimeSpan SmallFileWait = TimeSpan.FromSeconds(1);

    private readonly List<Entry> entries = [];
    private readonly Lock largeRead = new();
    private readonly PeriodicTimer timer = new(PollInterval);
    private readonly Reader read;

    public DataCache(Reader read)
    {
        this.read = read;
        _ = WatchAsync();
    }

    public delegate TableResult Reader(string folder, TableRequest request);

    /// <summary>Names a document whose data has been read anew.</summary>
    public event Action<string>? Changed;

    public static TableResult ReadFile(string folder, TableRequest request) => new FileTableSource(folder).Open(request);

    /// <summary>The source for one compilation of a document. What it opens is watched until it is released.</summary>
    public ITableSource For(string document, string folder) => new Source(this, document, folder);

    public void Release(string document)
    {
        lock (entries)
        {
            entries.ForEach(entry => entry.Users.Remove(document));
        }
    }

    public void Dispose() => timer.Dispose();

    private TableResult Open(string document, string folder, TableRequest request)
    {
        if (new FileTableSource(folder).Resolve(request.Path) is not { } path)
        {
            return new(null, []);
        }

        var entry = Use(document, folder, path, request);
        if (entry.Result is null && entry.Stamp.Length <= SmallFileBytes)
        {
            entry.Reading.Wait(TimeSpan.FromTicks(Math.Max(0, (entry.Created + SmallFileWait - DateTime.UtcNow).Ticks)));
        }

        lock (entries)
        {
            if (entry.Result is not { } result)
            {
                // Until then, the same file as it was last read gives nearly the same answers.
                entry.Waiting.Add(document);
                return new(entries.FindLast(other => other.File == entry.File && other.Result?.Table is not null)?.Result?.Table,
                    []);
            }

            return result with { Diagnostics = [.. result.Diagnostics.Select(found => found with { Span = request.Span })] };
        }
    }

    private Entry Use(string document, string folder, string path, TableRequest request)
    {
        var file = string.Join('\n',
            [path, request.Path, request.Shape, .. request.Options.Select(option => $"{option}").Order()]);
        lock (entries)
        {
            // While the name of a unit column is being typed, most of its states name no column, and change nothing.
            var names = entries.FindLast(other =>
                other.File == file && other.Result?.Table is not null)?.Result?.Table?.ColumnNames;
            IEnumerable<string> Real(TableRequest some) =>
                some.LabelColumns.Where(label => names?.Contains(label, StringComparer.OrdinalIgnoreCase) != false);
            var labels = Real(request).ToHashSet(StringComparer.OrdinalIgnoreCase);

            var entry =
                entries.FindLast(other => other.File == file && labels.SetEquals(Real(other.Request)) && Serves(other, request));
            var isNew = entry is null;
            entry ??= new(file, folder, path, request with { Columns = null, Sought = request.Columns });
            entries.Remove(entry);
            entries.Add(entry);
            entry.Users.Add(document);
            if (isNew)
            {
                StartReading(entry, Stamp.Of(path));
            }

            return entry;
        }
    }

    /// <summary>Where the spec's columns chose the table or the names, other columns may choose otherwise.</summary>
    private static bool Serves(Entry entry, TableRequest request)
    {
        var mayDiffer = request.WideBy is not null || entry.Result switch
        {
            { Table: { } table } => table.Layout.Any(fact => fact.Key is "table" or "header rows"),
            { Diagnostics: [var only] } => only.Code == Diagnostic.CodeText((int)DataCode.WhichTable),
            _ => false,
        };
        return !mayDiffer || (entry.Request.Sought ?? []).ToHashSet().SetEquals(request.Sought ?? []);
    }

    private void StartReading(Entry entry, Stamp stamp)
    {
        entry.Stamp = entry.LastSeen = stamp;
        entry.Reading = Task.Factory.StartNew(() => Read(entry), CancellationToken.None, TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
    }

    private void Read(Entry entry)
    {
        TableResult result;

        // Large files take turns, and one that typing has moved past is not read at all.
        lock (entry.Stamp.Length > SmallFileBytes ? largeRead : new Lock())
        {
            lock (entries)
            {
                if (entry.Users.Count == 0 && entry.Result is null)
                {
                    entries.Remove(entry);
                    return;
                }
            }

            result = ReadSafely(entry);
        }

        string[] documents;
        lock (entries)
        {
            documents = [.. entry.Result is null ? entry.Waiting : entry.Users];
            entry.Result = result;
        }

        Array.ForEach(documents, document => Changed?.Invoke(document));
    }

    private TableResult ReadSafely(Entry entry)
    {
        try
        {
            var result = read(entry.Folder, entry.Request);
            foreach (var name in result.Table?.ColumnNames ?? [])
            {
                ColumnFacts.Of(result.Table!.Column(name));
            }

            return result;
        }
        catch (Exception error)
        {
            var message = $"{Printable.Quote(entry.Request.Path ?? "")} could not be read: {error.Message}";
            return new(null, [new(Diagnostic.CodeText((int)EditorCode.DataUnreadable), Severity.Error, message, default)]);
        }
    }

    private async Task WatchAsync()
    {
        for (var poll = 1L; await timer.WaitForNextTickAsync(); poll++)
        {
            List<Entry> watched;
            lock (entries)
            {
                var unused = entries.FindAll(entry => entry.Users.Count == 0 && entry.Reading.IsCompleted);
                unused.SkipLast(MostUnused).ToList().ForEach(entry => entries.Remove(entry));
                watched = entries.FindAll(entry => entry.Users.Count > 0 && entry.Reading.IsCompleted);
            }

            foreach (var entry in watched)
            {
                // A file that is still being written is left until it has looked the same twice. One that is locked, as by a
                // spreadsheet program, gives no sign when it is let go, so it is tried again now and then.
                var stamp = Stamp.Of(entry.Path);
                var isLocked = stamp.Length > 0 && entry.Result?.Diagnostics is [var only]
                    && only.Code == Diagnostic.CodeText((int)DataCode.CannotOpen);
                if (stamp == entry.LastSeen && (stamp != entry.Stamp || (isLocked && poll % PollsPerRetry == 0)))
                {
                    StartReading(entry, stamp);
                }

                entry.LastSeen = stamp;
            }
        }
    }

    private sealed class Source(DataCache cache, string document, string folder) : ITableSource
    {
        public TableResult Open(TableRequest request) => cache.Open(document, folder, request);
    }

    /// <param name="file">The path and the options: all that decides the table but its label columns.</param>
    private sealed class Entry(string file, string folder, string path, TableRequest request)
    {
        public string File => file;

        public string Folder => folder;

        public string Path => path;

        public TableRequest Request => request;

        public DateTime Created { get; } = DateTime.UtcNow;

        public HashSet<string> Users { get; } = [];

        /// <summary>The documents that were checked before the first read had ended.</summary>
        public HashSet<string> Waiting { get; } = [];

        /// <summary>Of the file when its latest read began.</summary>
        public Stamp Stamp { get; set; } = Stamp.Absent;

        public Stamp LastSeen { get; set; } = Stamp.Absent;

        public Task Reading { get; set; } = Task.CompletedTask;

        public TableResult? Result { get; set; }
    }

    private sealed record Stamp(long Length, DateTime Written)
    {
        public static Stamp Absent { get; } = new(-1, default);

        public static Stamp Of(string path)
        {
            try
            {
                if (Directory.Exists(path))
                {
                    return new(SmallFileBytes, new DateTime((long)((ulong)FileStamp.Of(path) >> 3)));
                }

                var named = new FileInfo(path);
                var file = named.LinkTarget is null ? named : named.ResolveLinkTarget(returnFinalTarget: true) as FileInfo;
                return file is { Exists: true } ? new(file.Length, file.LastWriteTimeUtc) : Absent;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                return Absent;
            }
        }
    }
}
