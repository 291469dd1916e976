using System.Text.Json;
using Pupl.Estimation.Checks;
using Pupl.Language.Plans;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Figures;
using Pupl.Runtime.Panels;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Checks;

/// <summary>All that the runtime does with one check of the catalogue. Derive from <see cref="CheckKind{T}"/>.</summary>
internal abstract class CheckKind
{
    /// <summary>In the order in which they are shown.</summary>
    public static IReadOnlyList<CheckKind> All { get; } =
    [
        new DiagnoseKind(),
        new BacktestKind(),
        new PretrendsKind(),
        new EventPlaceboKind<PlaceboBefore>(isAfter: false),
        new EventPlaceboKind<PlaceboAfter>(isAfter: true),
        new PlaceboUnitsKind(),
        new PlaceboFromKind(),
        new LeaveOneOutKind(),
        new PowerKind(),
    ];

    /// <summary>As in the catalogue.</summary>
    public abstract string Name { get; }

    /// <summary>Its field under <c>checks</c> in the JSON. Once released, it is kept.</summary>
    public abstract string JsonField { get; }

    /// <summary>Its field in a shard. Once released, it is kept.</summary>
    public virtual string ShardField => JsonField;

    /// <summary>Whether it has at most one result, which is written as an object or null, and not as an array.</summary>
    public abstract bool IsSingle { get; }

    public abstract Type ResultType { get; }

    /// <summary>The CSV files that a report holds of it.</summary>
    public abstract IEnumerable<TidyTable> Tables { get; }

    public static CheckKind Of(CheckPlan plan) => All.First(kind => kind.Name == plan.Call.Name);

    /// <summary>The check with the options of its statement.</summary>
    /// <exception cref="PanelException">The statement names a period that this panel cannot use.</exception>
    public abstract Check Request(CheckPlan plan, BuiltPanel panel, AnalysisPlan analysis);

    /// <summary>For the methods paragraph: what follows "The analysis is checked by".</summary>
    public abstract string Sentence(CheckPlan plan);

    public abstract IReadOnlyList<ICheckResult> ResultsIn(CheckResults results);

    public abstract void AddBlocks(List<Block> blocks, ResultView view);

    public abstract IEnumerable<Figure> Figures(ResultView view);

    public abstract IEnumerable<LockLine> LockLines(ResultView view, LockScale scale);

    public abstract void WriteJson(Utf8JsonWriter json, StudyDesign design, CheckResults results);
}

/// <summary>A check whose results are of one type. Its members are called only where there is a result.</summary>
internal abstract class CheckKind<T> : CheckKind
    where T : class, ICheckResult
{
    public sealed override Type ResultType => typeof(T);

    public sealed override IReadOnlyList<ICheckResult> ResultsIn(CheckResults results) => results.All<T>();

    public sealed override void AddBlocks(List<Block> blocks, ResultView view)
    {
        if (In(view.Result) is [_, ..] results)
        {
            AddBlocks(blocks, view, results);
        }
    }

    public sealed override IEnumerable<Figure> Figures(ResultView view) =>
        In(view.Result) is [_, ..] results ? Figures(view, results) : [];

    public sealed override IEnumerable<LockLine> LockLines(ResultView view, LockScale scale) =>
        In(view.Result) is [_, ..] results ? LockLines(view, scale, results) : [];

    public sealed override void WriteJson(Utf8JsonWriter json, StudyDesign design, CheckResults results)
    {
        if (IsSingle)
        {
            json.Object(JsonField, results.One<T>(), result => WriteJson(json, design, result));
        }
        else
        {
            json.Objects(JsonField, results.All<T>(), result => WriteJson(json, design, result));
        }
    }

    /// <summary>A CSV file with some rows for each result.</summary>
    /// <param name="headers">Apart by spaces.</param>
    protected static TidyTable Tidy(string id, string headers, Func<StudyDesign, T, IEnumerable<object?[]>> rows) =>
        new(id, headers, job => In(job).SelectMany(result => rows(job.Design, result)));

    /// <summary>Its heading, a sentence that reads it, and its table, for the text and the report.</summary>
    protected abstract void AddBlocks(List<Block> blocks, ResultView view, List<T> results);

    protected abstract IEnumerable<Figure> Figures(ResultView view, List<T> results);

    /// <summary>The numbers that a lock keeps. Old locks find theirs by name, so names may be added but never changed.</summary>
    protected abstract IEnumerable<LockLine> LockLines(ResultView view, LockScale scale, List<T> results);

    /// <summary>The fields of one result's object.</summary>
    protected abstract void WriteJson(Utf8JsonWriter json, StudyDesign design, T result);

    private static List<T> In(EstimateResult job) => job.Details.Checks.All<T>();
}
