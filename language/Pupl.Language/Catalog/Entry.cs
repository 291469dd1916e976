using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Text;

namespace Pupl.Language.Catalog;

/// <summary>Something that a spec can name, with its options. The prose is Markdown.</summary>
/// <param name="Name">As a spec spells it.</param>
internal record Entry(string Name, string Summary)
{
    /// <summary>The first may be given without its name.</summary>
    public IReadOnlyList<OptionEntry> Options { get; init; } = [];

    /// <summary>Whether its unnamed arguments are units, as in <c>cross ols("Nevada")</c>.</summary>
    public bool TakesUnits { get; init; }

    /// <summary>Why it cannot work on a single series; null if it can.</summary>
    public string? NeedsControls { get; init; }

    public string? Citation { get; init; }

    /// <summary>Its name in other tools or in papers, which leads a suggestion here.</summary>
    public IReadOnlyList<string> KnownAs { get; init; } = [];

    /// <summary>Such as <c>pca(r, standardize=false)</c>.</summary>
    public string Signature => Options.Count == 0
        ? Name
        : $"{Name}({(TakesUnits ? "\"unit\", ..., " : "")}{string.Join(", ", Options.Select(option => option.Signature))})";

    public OptionEntry? Option(string name) => Options.FirstOrDefault(option => option.Name == name);
}

/// <param name="Forms">Examples that show each way to write it.</param>
internal sealed record StatementEntry(string Name, string Summary, IReadOnlyList<string> Forms) : Entry(Name, Summary);

internal sealed record InferenceEntry(string Name, string Summary) : Entry(Name, Summary)
{
    /// <summary>Whether <c>by</c> and a column may follow it.</summary>
    public bool TakesClusters { get; init; }

    /// <summary>Whether its results always depend on the seed.</summary>
    public bool IsRandom { get; init; }

    /// <summary>For a methods paragraph: what follows "Intervals come from".</summary>
    public required string Source { get; init; }
}

internal sealed record CheckEntry(string Name, string Summary) : Entry(Name, Summary)
{
    /// <summary>Whether, with it, treatment may start after the data ends.</summary>
    public bool PlansAhead { get; init; }
}

internal enum CovariateUse
{
    None,
    Regressors,

    /// <summary>Averages before treatment, which may have windows and may be of the outcome.</summary>
    Predictors,
}

/// <param name="Samples">What it can learn from, the default first.</param>
internal sealed record ModelEntry(string Name, string Summary, IReadOnlyList<Sample> Samples) : Entry(Name, Summary)
{
    /// <summary>For a methods paragraph: what follows "Untreated outcomes are imputed by".</summary>
    public required string Method { get; init; }

    /// <summary>What that sentence adds when the model is fitted on controls.</summary>
    public string OnControls { get; init; } = "";

    /// <summary>Whether, on controls, its residuals are by construction uncorrelated with theirs.</summary>
    public bool SpansControls { get; init; }

    /// <summary>Whether each treated unit has its own coefficients for the covariates.</summary>
    public bool HasOwnSlopes { get; init; }

    /// <summary>Whether it averages candidates that bring their own corrections.</summary>
    public bool IsAverage { get; init; }

    public CovariateUse Covariates { get; init; } = CovariateUse.Regressors;

    /// <summary>Why it refuses the samples that it does not list.</summary>
    public string? SampleReason { get; init; }
}

internal enum TermKind
{
    Serial,
    Cross,

    /// <summary>Stands alone.</summary>
    Whole,
}

/// <param name="PlanName">Its name in a <see cref="CorrectionPlan"/>.</param>
internal sealed record CorrectionEntry(string Name, string PlanName, TermKind Kind, string Summary) : Entry(Name, Summary);

/// <param name="Words">What follows the name in its full form.</param>
internal sealed record HypothesisEntry(string Name, HypothesisName Hypothesis, string Words, string Summary)
    : Entry(Name, Summary);

internal enum OptionType
{
    Integer,
    Number,
    Flag,

    /// <summary>One of the option's choices.</summary>
    Choice,

    /// <summary>Any word, number or quoted text; the choices are then only suggestions.</summary>
    Text,
}

internal sealed record OptionEntry(string Name, OptionType Type, string Summary)
{
    /// <summary>A double, a bool or a string; null when the value comes from the data.</summary>
    public object? Default { get; init; }

    /// <summary>What happens without it, when it has no default.</summary>
    public string WhenOmitted { get; init; } = "chosen from the data";

    public double Minimum { get; init; }

    public double Maximum { get; init; } = double.PositiveInfinity;

    /// <summary>Whether the bounds themselves are refused.</summary>
    public bool IsOpen { get; init; }

    /// <summary>Whether two values may bound it, as in <c>2..4</c>.</summary>
    public bool TakesRange { get; init; }

    public IReadOnlyList<string> Choices { get; init; } = [];

    public IReadOnlyList<string> KnownAs { get; init; } = [];

    public string Signature => Default is null ? Name : $"{Name}={DefaultText}";

    public string DefaultText => Default is null ? WhenOmitted : Literals.Value(Default);

    /// <summary>The values that it takes, in words.</summary>
    public string Constraint => TakesRange ? $"{OneValue}, or a range of them" : OneValue;

    private string OneValue => Type switch
    {
        OptionType.Integer => $"a whole number from {Printable.Count((long)Minimum)} to {Printable.Count((long)Maximum)}",
        OptionType.Number when double.IsFinite(Maximum) =>
            $"a number between {Literals.Number(Minimum)} and {Literals.Number(Maximum)}",
        OptionType.Number =>
            IsOpen ? $"a number above {Literals.Number(Minimum)}" : $"a number, {Literals.Number(Minimum)} or more",
        OptionType.Flag => "`true` or `false`",
        OptionType.Choice => Printable.List(Choices.Select(Printable.Code), "or"),
        _ => "text",
    };

    public bool Allows(double value) => double.IsFinite(value)
        && (Type != OptionType.Integer || value == Math.Floor(value))
        && (IsOpen ? value > Minimum && value < Maximum : value >= Minimum && value <= Maximum);
}
