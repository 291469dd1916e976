using System.Collections.Concurrent;
using Pupl.Estimation;
using Pupl.Language;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using Pupl.Runtime.Jobs;

namespace Pupl.Lsp.Workspace;

/// <summary>One state of a document and its data. It is compiled once, when first asked for.</summary>
internal sealed class Snapshot(string uri, int? version, string text, Func<Snapshot, Compilation> compile)
{
    private readonly Lock gate = new();
    private Task<Compilation>? compilation;

    public string Uri => uri;

    public int? Version => version;

    public string Text => text;

    public Task<Compilation> Compilation
    {
        get
        {
            lock (gate)
            {
                // It may wait a moment for a file, which must not hold up the pool on a machine with few cores.
                return compilation ??= Task.Factory.StartNew(
                    () => compile(this), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            }
        }
    }

    public void Replace(Compilation fuller)
    {
        lock (gate)
        {
            compilation = Task.FromResult(fuller);
        }
    }
}

/// <summary>The documents that the client has open. Each is checked after every change to it or to its data.</summary>
internal sealed class OpenDocuments
{
    private const int MostRowsAtOnce = 50_000;
    private static readonly TimeSpan PauseBeforePanels = TimeSpan.FromMilliseconds(400);
    private readonly ConcurrentDictionary<string, Snapshot> latest = new();
    private readonly Dictionary<string, Task> publishing = [];
    private readonly DataCache data;
    private readonly Publisher publish;
    private readonly Action<string> log;

    public OpenDocuments(DataCache data, Publisher publish, Action<string> log)
    {
        (this.data, this.publish, this.log) = (data, publish, log);
        data.Changed += Recheck;
    }

    /// <param name="spec">Null once the document is closed.</param>
    public delegate Task Publisher(string uri, int? version, Compilation? spec);

    public Snapshot? Find(string uri) => latest.GetValueOrDefault(DocumentUri.Key(uri));

    public void Set(string uri, int? version, string text)
    {
        lock (publishing)
        {
            var snapshot = latest[DocumentUri.Key(uri)] = new(uri, version, text, Compile);
            Enqueue(uri, () => CheckAsync(snapshot));
        }
    }

    public void Close(string uri)
    {
        lock (publishing)
        {
            latest.TryRemove(DocumentUri.Key(uri), out _);
            Enqueue(uri, () =>
            {
                data.Release(DocumentUri.Key(uri));
                return publish(uri, null, null);
            });
        }
    }

    private void Recheck(string key)
    {
        lock (publishing)
        {
            if (latest.TryGetValue(key, out var snapshot))
            {
                Set(snapshot.Uri, snapshot.Version, snapshot.Text);
            }
        }
    }

    /// <summary>A document's diagnostics go out in order, so that an old list never replaces a newer one.</summary>
    private void Enqueue(string uri, Func<Task> work)
    {
        var key = DocumentUri.Key(uri);
        publishing[key] =
            publishing.GetValueOrDefault(key, Task.CompletedTask).ContinueWith(_ => work(), TaskScheduler.Default).Unwrap();
    }

    /// <summary>Versions that fast typing has already replaced are passed over.</summary>
    private async Task CheckAsync(Snapshot snapshot)
    {
        try
        {
            if (Find(snapshot.Uri) == snapshot && await snapshot.Compilation is var spec && Find(snapshot.Uri) == snapshot)
            {
                await publish(snapshot.Uri, snapshot.Version, spec);
                _ = IsLarge(spec) ? CheckPanelsAsync(snapshot, spec) : null;
            }
        }
        catch (Exception error)
        {
            log($"{snapshot.Uri} could not be checked: {error}");
        }
    }

    private Compilation Compile(Snapshot snapshot)
    {
        lock (publishing)
        {
            // What the latest text does not open again is no longer watched. An older text has no say in that.
            if (Find(snapshot.Uri) == snapshot)
            {
                data.Release(DocumentUri.Key(snapshot.Uri));
            }
        }

        var source = new SourceText(snapshot.Uri, snapshot.Text);
        var spec = Compilation.Of(source, Tables(snapshot));
        return IsLarge(spec) ? spec with { Diagnostics = new Acceptance(spec).OfSpec } : WithPanels(spec);
    }

    private ITableSource? Tables(Snapshot snapshot) =>
        DocumentUri.Folder(snapshot.Uri) is { } folder ? data.For(DocumentUri.Key(snapshot.Uri), folder) : null;

    /// <summary>Its panels take long enough to build that typing must not wait for them.</summary>
    private static bool IsLarge(Compilation spec) =>
        spec.Scopes.Sum(scope => (long)(scope.Table?.RowCount ?? 0)) > MostRowsAtOnce;

    /// <summary>Adds what <c>pupl check</c> finds in building and screening the panels.</summary>
    private static Compilation WithPanels(Compilation spec)
    {
        bool hasData = spec.Plan?.Analyses[0].Source is DataPlan && spec.Scopes.All(scope => scope.Table is not null);
        var diagnostics = hasData ? SpecCheck.Of(spec, new BoundTables(spec), new Work(1)) : new Acceptance(spec).OfSpec;
        return spec with { Diagnostics = diagnostics };
    }

    /// <summary>Publishes again once typing has paused, if the panels of a large file have anything to add.</summary>
    private async Task CheckPanelsAsync(Snapshot snapshot, Compilation spec)
    {
        await Task.Delay(PauseBeforePanels);
        try
        {
            if (Find(snapshot.Uri) == snapshot && WithPanels(spec) is var full && full.Diagnostics.Count > spec.Diagnostics.Count)
            {
                lock (publishing)
                {
                    snapshot.Replace(full);
                    Enqueue(snapshot.Uri, () => Find(snapshot.Uri) == snapshot
                        ? publish(snapshot.Uri, snapshot.Version, full)
                        : Task.CompletedTask);
                }
            }
        }
        catch (Exception error)
        {
            log($"The panels of {snapshot.Uri} could not be checked: {error}");
        }
    }

    /// <summary>The very tables that the spec was bound to, whatever has been saved since.</summary>
    private sealed class BoundTables(Compilation spec) : ITableSource
    {
        public TableResult Open(TableRequest request) => new(spec.Scopes.First(scope => scope.Request == request).Table, []);
    }
}
