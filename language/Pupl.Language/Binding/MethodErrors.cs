using System.ComponentModel;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Text;
using static Pupl.Language.Text.Printable;

namespace Pupl.Language.Binding;

internal enum MethodCode
{
    [Description("There is no model, correction or method of inference of that name.")]
    UnknownName = 1201,

    [Description("There is no option of that name.")]
    UnknownOption = 1202,

    [Description("An option lacks its name or its value.")]
    HalfAnOption = 1203,

    [Description("An option or a covariate is given twice.")]
    GivenTwice = 1204,

    [Description("A value has the wrong type, or lies outside its limits.")]
    BadValue = 1205,

    [Description("The model cannot learn from the sample that `on` names.")]
    WrongSample = 1210,

    [Description("A model, correction, method of inference or check needs controls, but the data is a single series.")]
    NeedsControls = 1211,

    [Description("The model takes no covariates, or no windows on them.")]
    WrongCovariates = 1212,

    [Description("The outcome is among its own covariates.")]
    OutcomeAsCovariate = 1213,

    [Description("A covariate is computed from the outcome, so treatment may move it.")]
    CovariateCarriesOutcome = 1214,

    [Description("Two corrections cannot be added together.")]
    TermsClash = 1220,

    [Description("The model has already used all that a cross term could add.")]
    NothingLeftToCross = 1221,

    [Description("There are too few draws to reach the level.")]
    TooFewDraws = 1230,

    [Description("The level is below one half, and was probably meant as a significance level.")]
    LowLevel = 1231,

    [Description("`by` follows a method of inference that takes no clusters, or stands in a simulation.")]
    WrongClusters = 1232,

    [Description("A test names no hypothesis, or one that does not exist.")]
    UnknownHypothesis = 1240,

    [Description("The words of a test contradict the hypothesis that it names.")]
    Contradiction = 1241,

    [Description("A test names its periods, or the treated units, twice.")]
    TwoWindows = 1242,
}

/// <summary>Mistakes in models, corrections, inference, options and tests.</summary>
internal static class MethodErrors
{
    public static Diagnostic UnknownName(string what, CallSyntax call, IReadOnlyList<Entry> entries)
    {
        var error = Error(MethodCode.UnknownName, call.NameSpan, $"There is no {what} {Code(call.Name)}.",
            $"Choose {List(entries.Select(entry => Code(entry.Name)), "or", most: 30)}.");
        List<string> known = [.. entries.Where(entry => entry.KnownAs.Contains(call.Name, StringComparer.OrdinalIgnoreCase))
            .Select(entry => entry.Name)];

        // As in `direct ar1`.
        return call is { Brackets: null, Words: [var first, { Value: ['a', 'r', >= '1' and <= '9' and var order] }] }
            && entries.Named(first.Value + " ar") is { } serial
                ? error.Suggest($"{serial.Name}({order})")
                : error.Suggest(known.Count > 0 ? known : Nearest.Names(call.Name, entries.Select(entry => entry.Name), 1));
    }

    public static Diagnostic UnknownOption(Entry entry, Token name)
    {
        var meant =
            entry.Options.FirstOrDefault(option => option.KnownAs.Contains(name.Value, StringComparer.OrdinalIgnoreCase))?.Name
            ?? Nearest.Name(name.Value, entry.Options.Select(option => option.Name));
        return Error(MethodCode.UnknownOption, name.Span, $"{Code(entry.Name)} has no option {Code(name.Value)}.",
            OptionsOf(entry))
            .Suggest(meant is null ? [] : [meant]);
    }

    public static Diagnostic Unnamed(Entry entry, TextSpan span) => Error(MethodCode.HalfAnOption, span,
        entry.Options.Count == 0
            ? $"{Code(entry.Name)} takes nothing in brackets."
            : "This value needs the name of its option: `name=value`.",
        OptionsOf(entry));

    public static Diagnostic NoValue(OptionEntry option, TextSpan span) =>
        Error(MethodCode.HalfAnOption, span, $"{Code(option.Name)} needs a value.",
            $"Write `{option.Name}=` and {option.Constraint}.")
            .Suggest(option.Type == OptionType.Flag ? [$"{option.Name}=true"] : []);

    public static Diagnostic RepeatedOption(OptionEntry option, TextSpan span) =>
        Error(MethodCode.GivenTwice, span, $"{Code(option.Name)} is given twice.", "Remove one.");

    public static Diagnostic RepeatedCovariate(ColumnName column) =>
        Error(MethodCode.GivenTwice, column.Span, $"The covariate {Code(column.Text)} is given twice.", "Remove one.");

    public static Diagnostic BadValue(OptionEntry option, Token value)
    {
        var meant = option.Type switch
        {
            OptionType.Choice => Nearest.Name(value.Value, option.Choices),
            OptionType.Flag when value.Value.ToUpperInvariant() is "1" or "T" or "YES" => "true",
            OptionType.Flag when value.Value.ToUpperInvariant() is "0" or "F" or "NO" => "false",
            OptionType.Flag => Nearest.Name(value.Value, ["true", "false"]),
            _ => value.Kind == TokenKind.Quoted && Lexer.IsNumber(value.Value) && option.Allows(Literals.NumberOf(value))
                ? value.Value
                : null,
        };
        var found = value.Kind == TokenKind.Quoted ? "the text " + Quote(value.Value) : Code(value.Value);
        return Error(MethodCode.BadValue, value.Span, $"{Code(option.Name)} must be {option.Constraint}, not {found}.",
            $"Left out, it is {option.DefaultText}.").Suggest(meant is null ? [] : [meant]);
    }

    public static Diagnostic BadLevel(double level, TextSpan span) =>
        Error(MethodCode.BadValue, span, "The level must lie between 0 and 1.", "For 95% intervals write `level 0.95`.")
            .Suggest(level is >= 50 and < 100 ? [Rounded(level / 100)] : []);

    public static Diagnostic LowLevel(double level, TextSpan span) =>
        Warning(MethodCode.LowLevel, span,
            $"The level is the intervals' coverage, so these will cover only {Rounded(level * 100)}% of the time.")
            .Suggest(level >= 1e-6 ? [Rounded(1 - level)] : []);

    public static Diagnostic BadSeed(TextSpan span) =>
        Error(MethodCode.BadValue, span, "The seed must be a whole number that fits in 64 bits.");

    public static Diagnostic TakesNoRange(OptionEntry option, TextSpan span) =>
        Error(MethodCode.BadValue, span, $"{Code(option.Name)} takes one number, not a range.");

    public static Diagnostic TooLarge(TextSpan span) =>
        Error(MethodCode.BadValue, span, "This number is too large to compute with.");

    public static Diagnostic WrongSample(ModelEntry model, Token sample) =>
        Error(MethodCode.WrongSample, sample.Span,
            $"{Code(model.Name)} cannot be fitted `on {sample.Value}`: {model.SampleReason}.")
            .Suggest(sample.Is("controls") ? "untreated" : "controls");

    public static Diagnostic NeedsControls(string name, string reason, TextSpan span) => Error(MethodCode.NeedsControls, span,
        $"{Code(name)} cannot work on a single series: {reason}.",
        "Remove it, or for data on several units use `panel UNIT by TIME`.");

    public static Diagnostic ModelInSeries(ModelEntry model, CallSyntax call) =>
        NeedsControls(model.Name, "it learns from other units", call.NameSpan) with
        {
            Help = $"For a series use {ModelsThat(entry => entry.Samples.Contains(Sample.CovariatesAlone), "or")}, with other "
            + "series as covariates.",
        };

    public static Diagnostic SampleInSeries(Token sample, TextSpan clause) =>
        NeedsControls($"on {sample.Value}", "there are no other units", sample.Span)
            .Offer($"Remove `on {sample.Value}`", "", clause);

    public static Diagnostic TakesNoCovariates(ModelEntry model, TextSpan clause) =>
        Error(MethodCode.WrongCovariates, clause, $"{Code(model.Name)} takes no covariates.",
            $"Remove them, or use {ModelsThat(entry => entry.Covariates != CovariateUse.None, "or")}.") with
        { Fixes = [new("Remove the covariates", clause, "")] };

    public static Diagnostic TakesNoClusters(Entry method, CallSyntax call, Token column, TextSpan clause) =>
        Error(MethodCode.WrongClusters, column.Span, $"{Code(method.Name)} takes no clusters.", "Use `clustered`.") with
        {
            Fixes = [new("Use `clustered`", call.Span, "clustered"), new("Remove the clusters", clause, "")],
        };

    public static Diagnostic NoClustersInSimulation(Token column, TextSpan clause) =>
        Error(MethodCode.WrongClusters, column.Span, "In a simulation each unit is its own cluster.", null)
            .Offer("Remove the clusters", "", clause);

    public static Diagnostic TakesNoWindows(ModelEntry model, Token column, RangeSyntax window) =>
        Error(MethodCode.WrongCovariates, window.Span,
            $"{Code(model.Name)} uses a covariate in every period, so it takes no window.",
            $"Windows are for the predictors of {ModelsThat(entry => entry.Covariates == CovariateUse.Predictors, "and")}.") with
        { Fixes = [new("Remove the window", TextSpan.FromBounds(column.Span.End, window.Span.End), "")] };

    public static Diagnostic OutcomeAsCovariate(ColumnName column) => Error(MethodCode.OutcomeAsCovariate, column.Span,
        $"{Code(column.Text)} is the outcome, so as a covariate it would explain away its own effect.",
        "Remove it from the covariates.");

    public static Diagnostic CovariateCarriesOutcome(ColumnName column) =>
        Warning(MethodCode.CovariateCarriesOutcome, column.Span,
            $"{Code(column.Text)} and the outcome come from the same column, so the effect of treatment leaks into the "
            + "imputation.",
            "To use the outcome's own past, leave it out and add `correct iterated ar(1)`.");

    public static Diagnostic TermsClash(CorrectionEntry first, CorrectionEntry second, TextSpan span) =>
        Error(MethodCode.TermsClash, span,
            first.Kind == TermKind.Whole || second.Kind == TermKind.Whole
                ? $"{Code(first.Kind == TermKind.Whole ? first.Name : second.Name)} is a whole correction, so nothing can be "
                    + "added to it."
                : $"A correction has at most one {(first.Kind == TermKind.Serial ? "serial" : "cross")} term, as two would count "
                    + "the same information twice.",
            "Keep one, or to compare them put each under its own `analysis \"name\"`.");

    public static Diagnostic NothingLeftToCross(TextSpan span) => Warning(MethodCode.NothingLeftToCross, span,
        "The residuals of `ols on controls` are orthogonal to every control, so this term has nothing to add.",
        "Give it `leads` or `lags`, or use a serial term.");

    public static Diagnostic TooFewDraws(int draws, double level, double needed, TextSpan span) =>
        Error(MethodCode.TooFewDraws, span,
            $"{Count(draws)} draws cannot reach the level {Literals.Number(level)}, which needs at least {Count((long)needed)}.",
            "Raise `draws` in `infer bootstrap(draws=...)`, or lower the level.");

    /// <param name="described">The hypotheses that its other words fit.</param>
    public static Diagnostic UnknownHypothesis(TestStatement statement, IReadOnlyList<HypothesisEntry> described)
    {
        var all = $"Choose {List(Catalogue.Hypotheses.Select(entry => Code($"{entry.Name} {entry.Words}")), "or")}.";
        if (statement.Name is not { } name)
        {
            var unnamed = Error(MethodCode.UnknownHypothesis, statement.Span, "This test does not name its hypothesis.", all);
            return statement.Summary is null || described.Count == 0
                ? unnamed
                : unnamed.Offer($"Add `{described[0].Name}`", " " + described[0].Name, new(statement.Keyword.Span.End, 0));
        }

        var byLetter = Catalogue.Hypotheses.Named("H_" + name.Value.ToUpperInvariant().TrimStart('H', '_'));
        var meant = byLetter ?? (described.Count == 1 ? described[0] : null);
        return Error(MethodCode.UnknownHypothesis, name.Span, $"There is no hypothesis {Code(name.Value)}.", all)
            .Suggest(meant is null ? [] : [meant.Name]);
    }

    /// <param name="described">The hypothesis that the words do describe.</param>
    /// <param name="asNamed">The test as its name has it.</param>
    public static Diagnostic Contradiction(TestStatement statement, HypothesisEntry named, HypothesisEntry? described,
        TestPlan asNamed)
    {
        var name = statement.Name!.Span;
        var last = statement.At ?? (statement.Over.Count > 0 ? statement.Over[^1].Last : statement.Summary!);
        var words = statement.Tokens[2].Span.To(last.Span);
        var dropsWindow = asNamed.Hypothesis == HypothesisName.D && statement.At is null;
        var reworded = Spelling.Of(dropsWindow ? asNamed with { Window = null } : asNamed);
        var reword = new Fix($"Change to {Code(reworded)}", name.To(statement.Span), reworded);
        return Error(MethodCode.Contradiction, words,
            $"{Code(named.Name)} is {Code(named.Words)}, but these words describe "
            + $"{(described is null ? "no hypothesis" : Code(described.Name))}.",
            described is null
                ? $"Did you mean {Code(reworded)}?"
                : $"Did you mean {Code(described.Name)}? Otherwise write {Code(reworded)}.") with
        {
            Fixes = described is null ? [reword] : [new($"Change to {Code(described.Name)}", name, described.Name), reword],
        };
    }

    public static Diagnostic TwoWindows(TextSpan span) => Error(MethodCode.TwoWindows, span,
        "A test covers one stretch of periods, and names it once.", "Write a `test` for each, or a range such as `1991..1995`.");

    private static string OptionsOf(Entry entry) => entry.Options.Count == 0
        ? "It has no options: remove the brackets."
        : $"It takes {List(entry.Options.Select(option => Code(option.Name)), "and")}.";

    private static string ModelsThat(Func<ModelEntry, bool> fit, string conjunction) =>
        List(Catalogue.Models.Where(fit).Select(entry => Code(entry.Name)), conjunction);

    private static string Rounded(double value) => Literals.Number(Math.Round(value, 10));

    private static Diagnostic Warning(MethodCode code, TextSpan span, string message, string? help = null) =>
        Error(code, span, message, help) with { Severity = Severity.Warning };

    private static Diagnostic Error(MethodCode code, TextSpan span, string message, string? help = null) =>
        new(Diagnostic.CodeText((int)code), Severity.Error, message, span) { Help = help };
}
