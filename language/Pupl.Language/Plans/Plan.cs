using Pupl.Language.Text;

namespace Pupl.Language.Plans;

/// <summary>A checked spec with every default filled in: one analysis, or one for each variant.</summary>
internal sealed record Plan(IReadOnlyList<AnalysisPlan> Analyses);

internal sealed record AnalysisPlan
{
    /// <summary>"main" for a spec without variants.</summary>
    public required string Name { get; init; }

    public required TextSpan Span { get; init; }

    public required SourcePlan Source { get; init; }

    public required ModelPlan Model { get; init; }

    public required CorrectionPlan Correction { get; init; }

    public required Call Inference { get; init; }

    /// <summary>The column of <c>infer clustered by</c>; null makes each unit a cluster.</summary>
    public ColumnName? Cluster { get; init; }

    public PoolPlan? Pool { get; init; }

    public CostPlan? Cost { get; init; }

    /// <summary>With one, the source has no treatments.</summary>
    public SearchPlan? Design { get; init; }

    public required double Level { get; init; }

    public required long Seed { get; init; }

    /// <summary>Empty asks for the default, which depends on how many units are treated.</summary>
    public required IReadOnlyList<TestPlan> Tests { get; init; }

    public required IReadOnlyList<CheckPlan> Checks { get; init; }

    /// <summary>The codes of the warnings that are accepted, in order.</summary>
    public IReadOnlyList<string> Accepted { get; init; } = [];
}

/// <summary>A catalogue entry with its arguments. An option is absent only when it is left to be chosen from the data.</summary>
/// <param name="Options">In the catalogue's order.</param>
internal sealed record Call(string Name, IReadOnlyList<Option> Options, TextSpan Span)
{
    /// <summary>The units in a call such as <c>ols("Nevada")</c>.</summary>
    public IReadOnlyList<UnitName> Units { get; init; } = [];

    public int? Integer(string name) => (int?)Number(name);

    public double? Number(string name) => Find(name) is double number ? number : null;

    /// <summary>A single number is a range of one.</summary>
    public NumberRange? Range(string name) => Number(name) is { } number ? new(number, number) : Find(name) as NumberRange;

    public bool Flag(string name) => Find(name) is true;

    public string? Word(string name) => (string?)Find(name);

    private object? Find(string name) => Options.FirstOrDefault(option => option.Name == name)?.Value;
}

/// <param name="Value">A double, a bool, a string or a <see cref="NumberRange"/>.</param>
/// <param name="Span">Null for a default.</param>
internal sealed record Option(string Name, object Value, TextSpan? Span);

/// <summary>A unit as the data spells it.</summary>
internal sealed record UnitName(string Text, TextSpan Span);

/// <summary>A period as the spec spells it; the time axis locates it.</summary>
internal sealed record PeriodName(string Text, TextSpan Span);

/// <summary>Both ends are included.</summary>
internal sealed record PeriodRange(PeriodName First, PeriodName Last);
