using System.Globalization;
using Pupl.Language.Catalog;
using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Text;

namespace Pupl.Language.Plans;

/// <summary>
/// Writes a plan as the spec that states it all: each analysis in full, with every default. Layout, comments and the order of
/// statements of different kinds leave no trace, so two specs that mean the same print the same.
/// </summary>
internal static class PlanPrinter
{
    /// <summary>Lines end in LF. Remarks after <c>#</c> give the types, and what is left to the data.</summary>
    public static string Print(Plan plan) => string.Join('\n', plan.Analyses.Select(analysis => Print(analysis)));

    /// <param name="chosen">What <c>infer auto</c> comes to on the data, to stand in its place.</param>
    public static string Print(AnalysisPlan analysis, string? chosen = null) =>
        $"analysis {Printable.Escape(Literals.Quoted(analysis.Name))}\n"
        + string.Concat(Lines(analysis, defaults: true, chosen).Select(line => $"  {Printable.Escape(line)}\n"));

    /// <summary>An analysis as a spec of its own, without the options that were left at their defaults.</summary>
    public static IEnumerable<string> Statements(AnalysisPlan analysis) =>
        Lines(analysis, defaults: false, null).Where(line => !line.StartsWith('#'));

    private static List<string> Lines(AnalysisPlan analysis, bool defaults, string? chosen)
    {
        string Remark(Entry? entry, Call? call) => defaults ? Omitted(entry, call) : "";
        var (model, correction) = (analysis.Model, analysis.Correction);
        var cross = correction.Cross is { } term ? Catalogue.Corrections.First(entry => entry.PlanName == term.Name) : null;
        return
        [
            .. Source(analysis.Source),
            .. new[] { analysis.Design?.Spelling, analysis.Pool?.Spelling, analysis.Cost?.Spelling }.OfType<string>(),
            $"model {Spelling.Of(model, defaults)}{Remark(Catalogue.Models.Named(model.Call.Name), model.Call)}",
            $"correct {Spelling.Of(correction, defaults)}{Remark(cross, correction.Cross)}",
            $"infer {chosen ?? Spelling.Of(analysis.Inference, defaults)}{Spelling.ClustersOf(analysis)}",
            $"level {Literals.Number(analysis.Level)}",
            $"seed {analysis.Seed.ToString(CultureInfo.InvariantCulture)}",
            .. analysis.Tests.Count == 0
                ? ["# test: H_C mean over post for one treated unit, H_E mean over treated, post for several"]
                : analysis.Tests.Select(test => $"test {Spelling.Of(test, defaults)}"),
            .. analysis.Checks.Select(check => Spelling.Of(check, defaults) + Remark(check.Entry, check.Call)),
            .. analysis.Accepted.Select(code => $"accept {code}"),
        ];
    }

    private static IEnumerable<string> Source(SourcePlan source) => source switch
    {
        DataPlan data => Data(data),
        SimulationPlan simulation => simulation.Lines(),
        _ => throw new ArgumentException($"{source.GetType().Name} has no spelling.", nameof(source)),
    };

    private static IEnumerable<string> Data(DataPlan data)
    {
        foreach (var line in ReadingPrinter.Lines(data))
        {
            yield return line;
        }

        foreach (var let in data.Lets.OrderBy(let => let.Name.Text, StringComparer.Ordinal))
        {
            var type = let.Expression.Type.ToString().ToLowerInvariant();
            yield return $"let {Column(let.Name)} = {Braces(let.Expression)}  # {type}";
        }

        foreach (var keep in data.Keeps)
        {
            yield return $"keep {Braces(keep)}";
        }

        yield return $"outcome {Value(data.Outcome)}";
        foreach (var treatment in data.Treatments)
        {
            yield return "treat " + Treatment(treatment);
        }

        if (data.Anticipation > 0)
        {
            yield return $"anticipate {Literals.Number(data.Anticipation)}";
        }

        if (data.Weights is { } weights)
        {
            yield return $"weight by {Value(weights)}";
        }

        if (data.Unit is not null)
        {
            yield return data.Controls is { } controls
                ? $"controls {(controls.Except ? "except " : "")}{Units(controls.Units)}"
                : "# controls: every unit that is never treated";
        }

        if (data.Each is { } each)
        {
            yield return $"each {Column(each)}";
        }
    }

    private static string Treatment(TreatPlan treatment) => treatment switch
    {
        TreatUnits named => $"{Units(named.Units)} from {Spelling.Of(named.From)}".TrimStart(),
        TreatWhen marked => $"when {Value(marked.Condition)}",
        _ => $"from {Column(((TreatFromColumn)treatment).Column)}",
    };

    private static string Omitted(Entry? entry, Call? call)
    {
        var open = (entry?.Options ?? []).Where(option => !call!.Options.Any(given => given.Name == option.Name));
        return string.Concat(open.Select(option => $"  # {option.Name}: {option.WhenOmitted}"));
    }

    private static string Units(IReadOnlyList<UnitName> units) =>
        string.Join(", ", units.Select(unit => Literals.Quoted(unit.Text)));

    private static string Column(ColumnName column) => Literals.Column(column.Text);

    private static string Value(ValuePlan value) =>
        value is ColumnValue named ? Column(named.Column) : Braces(((ExpressionValue)value).Expression);

    /// <summary>On one line and without comments; any gap between two tokens becomes one space.</summary>
    private static string Braces(BoundExpression expression)
    {
        var text = expression.Text;
        var pieces = new List<string>();
        for (var at = 0; ExpressionScanner.Next(text, at, out var piece); at = piece.End)
        {
            if (piece.Kind != PieceKind.Comment)
            {
                pieces.Add((piece.Start > at ? " " : "") + text[piece.Start..piece.End]);
            }
        }

        return $"{{ {string.Concat(pieces).TrimStart()} }}";
    }
}
