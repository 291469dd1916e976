using System.Text;
using Pupl.Data.Formats;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;

namespace Pupl.Data;

/// <summary>Opens a spec's data. It is safe across threads, and reads a file again only when the file has changed.</summary>
/// <param name="dataOverride">Replaces the spec's path; "-" is standard input.</param>
/// <param name="workingFolder">What <paramref name="dataOverride"/> is relative to; by default the process's folder.</param>
internal sealed class FileTableSource(
    string specFolder, string? dataOverride = null, Func<Stream>? standardInput = null, string? workingFolder = null)
        : ITableSource
{
    private const string StandardInputPath = "-";
    private const int MostRemembered = 16;
    private readonly List<Outcome> remembered = [];
    private readonly Lock gate = new();
    private readonly Dictionary<string, string> hashes = [];
    private Content? piped;

    /// <summary>Whether a table, once read, stands even if its file is saved again, as it must within one run.</summary>
    public bool ReadsOnce { get; init; }

    /// <summary>Hashes each file as it is read.</summary>
    public Func<Stream, string>? Hasher { get; init; }

    /// <summary>The full path that a spec's path stands for, "-" for standard input, or null if there is no data.</summary>
    public string? Resolve(string? specPath)
    {
        var path = dataOverride ?? specPath;
        if (path is null or StandardInputPath || path.Contains('\0'))
        {
            return path;
        }

        var folder = dataOverride is null ? specFolder : workingFolder;
        var full = Path.GetFullPath(Path.Combine(string.IsNullOrEmpty(folder) ? "." : folder, path));
        if (path.StartsWith("~/", StringComparison.Ordinal) && !File.Exists(full))
        {
            return Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), path[2..]);
        }

        // A spec written on Windows runs elsewhere too.
        return path.Contains('\\') && !File.Exists(full) ? Path.GetFullPath(full.Replace('\\', '/')) : full;
    }

    /// <summary>The hash of the bytes that a table was read from. It needs a <see cref="Hasher"/>, and a table.</summary>
    public string HashOf(TableRequest request)
    {
        lock (gate)
        {
            return hashes[Resolve(request.Path)!];
        }
    }

    public TableResult Open(TableRequest request)
    {
        if (Resolve(request.Path) is not { } path)
        {
            return new TableResult(null, []);
        }

        lock (gate)
        {
            var outcome = Recall(path, request);
            var diagnostics = new List<Diagnostic>();
            foreach (var message in outcome.Messages)
            {
                diagnostics.Add(message.At(request.Span));
            }

            return new TableResult(outcome.Table, diagnostics) { FaultyOption = outcome.FaultyOption };
        }
    }

    private static bool Same(IReadOnlyCollection<string>? first, IReadOnlyCollection<string>? second) =>
        ReferenceEquals(first, second)
            || (first is not null && second is not null && new HashSet<string>(first).SetEquals(second));

    private static bool Same(TableRequest first, TableRequest second)
    {
        foreach (var (name, value) in first.Options)
        {
            if (!second.Options.TryGetValue(name, out var other) || other != value)
            {
                return false;
            }
        }

        return first.Options.Count == second.Options.Count && first.Shape == second.Shape
            && Same(first.Columns, second.Columns) && Same(first.LabelColumns, second.LabelColumns);
    }

    private static DataFault Absent(string path, string name)
    {
        if (Directory.Exists(path))
        {
            return new DataFault(DataCode.CannotOpen, $"{name} is a folder, and holds no Parquet files.",
                "Name the data file within it.");
        }

        var folder = Path.GetDirectoryName(path);
        var stem = Path.GetFileNameWithoutExtension(path);
        var files = (Directory.Exists(folder) ? Directory.GetFiles(folder) : []).Select(file => Path.GetFileName(file))
            .Where(file => !file.Contains(".pupl", StringComparison.Ordinal)).Order(StringComparer.Ordinal).ToList();
        var near = files.Find(file => Path.GetFileNameWithoutExtension(file).Equals(stem, StringComparison.OrdinalIgnoreCase))
            ?? files.Find(file => Nearest.Name(stem, [Path.GetFileNameWithoutExtension(file)]) is not null);
        return new DataFault(DataCode.CannotOpen, $"The file {name} does not exist.",
            near is not null ? $"Did you mean {Quote(near)}?"
            : name.Contains("://", StringComparison.Ordinal) ? "pupl reads local files only: download it first."
            : "A path in a spec is relative to the spec's folder, and one on the command line to the current folder.");
    }

    private string NameOf(string? specPath) => (dataOverride ?? specPath) switch
    {
        null or StandardInputPath => "standard input",
        "" => "\"\"",
        var path => Escape(path),
    };

    private Outcome Recall(string path, TableRequest request)
    {
        var name = NameOf(request.Path);
        var stamp = FileStamp.Of(path == StandardInputPath ? null : path);
        remembered.RemoveAll(known => !ReadsOnce && known.Path == path && known.Stamp != stamp);
        if (remembered.Find(known => known.Path == path && known.Name == name && Same(known.Request, request)) is { } found)
        {
            return found;
        }

        var outcome = Read(path, name, stamp, request);
        if (remembered.Count == MostRemembered && !ReadsOnce)
        {
            remembered.RemoveAt(0);
        }

        // A file that could not be opened may be there, or readable, next time.
        if (outcome.Messages is not [{ Code: DataCode.CannotOpen }] && (stamp != 0 || piped is not null))
        {
            remembered.Add(outcome);
        }

        return outcome;
    }

    private Outcome Read(string path, string name, long stamp, TableRequest request)
    {
        DataFault fault;
        try
        {
            var reading = new Reading(name, request);
            return new Outcome(path, name, stamp, request, ReadSteadily(path, reading), reading.Messages);
        }
        catch (DataFault found)
        {
            fault = found;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var why = error is UnauthorizedAccessException ? "permission is denied"
                : error.Message.Replace(path, name).TrimEnd('.');
            fault = new DataFault(DataCode.CannotOpen, $"{name} cannot be read: {why}.");
        }

        return new Outcome(path, name, stamp, request, null, [fault.Finding], fault.Option);
    }

    /// <summary>A large file is read in several passes, so a save in between would mix two versions of it.</summary>
    private Table ReadSteadily(string path, Reading reading)
    {
        var stamp = FileStamp.Of(path == StandardInputPath ? null : path);
        var parts = ParquetFolder.Parts(path);
        List<Content> contents = parts is null ? [Load(path, reading.Name)]
            : parts.ConvertAll(part => Content.OfFile(Path.Combine(path, part), reading.Name));
        string? Hash() => Hasher is null ? null : parts is null ? HashOf(contents[0])
            : Hasher(new MemoryStream(Encoding.UTF8.GetBytes(string.Join('\n', parts.Zip(contents.Select(HashOf))))));
        if (parts is not null && (Directory.Exists(Path.Combine(path, "_delta_log"))
            || Directory.Exists(Path.Combine(path, "metadata"))))
        {
            throw new DataFault(DataCode.UnknownFormat,
                $"{reading.Name} is a Delta or Iceberg table, "
                    + $"whose folder also holds rows that were deleted.", "Export it as Parquet.");
        }

        if (parts is null && ParquetFolder.IsPart(path))
        {
            reading.Warn(DataCode.OnePart, $"{reading.Name} is one of several parts in its folder, and the others are not read.",
                "To read them all, name the folder.");
        }

        var hash = Hash();
        var table = parts is null ? TableReader.Read(contents[0], reading) : TableReader.Read([.. parts.Zip(contents)], reading);
        var isSteady = contents.TrueForAll(content => content.IsInMemory) || (FileStamp.Of(path) == stamp && Hash() == hash);
        if (!isSteady || (hash is not null && !hashes.TryAdd(path, hash) && hashes[path] != hash))
        {
            throw new DataFault(DataCode.CannotOpen, $"{reading.Name} was saved while it was being read.", "Run again.");
        }

        return table;
    }

    private string HashOf(Content content)
    {
        using var stream = content.Open();
        return Hasher!(stream);
    }

    private Content Load(string path, string name)
    {
        if (path == StandardInputPath)
        {
            return piped ??= standardInput is not null
                ? Content.Drain(standardInput(), name)
                : throw new DataFault(DataCode.CannotOpen, "Standard input cannot be read here.", "Name a file.");
        }

        if (!File.Exists(path))
        {
            throw Absent(path, name);
        }

        // Pipes and devices have no length. One named on the command line is read once; one in a spec could block for ever.
        return FileStamp.Target(path) is { Exists: true, Length: > 0 } ? Content.OfFile(path, name)
            : dataOverride is not null ? piped ??= Content.OfFile(path, name)
            : throw DataFault.Empty(name);
    }

    private sealed record Outcome(string Path, string Name, long Stamp, TableRequest Request, ITable? Table,
        List<DataMessage> Messages, string? FaultyOption = null);
}
