using System.Globalization;
using Pupl.Estimation;
using Pupl.Language.Text;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Output;

/// <summary>Tables as CSV at full precision. What is undefined or unbounded is an empty cell.</summary>
internal static class CsvOutput
{
    public static void Write(RunResult run, TextWriter writer) =>
        Write(
            SimulationResult.In(run) is [_, ..] cells ? SimulationCsv.Of(cells)
            : DesignResult.In(run) is [_, ..] designs && !run.Jobs.OfType<EstimateResult>().Any() ? DesignCsv.Candidates(designs)
            : Effects(run),
            writer);

    /// <summary>The tidy table: a row for each treated cell of each result.</summary>
    public static Table Effects(RunResult run)
    {
        List<EffectRow> rows = [.. run.Jobs.OfType<EstimateResult>()
            .SelectMany(result => result.Effects.Select(cell => new EffectRow(result, cell)))];
        return new TableBuilder<EffectRow>("effects", rows)
            .Text("analysis", row => row.Result.Name)
            .Text("group", row => row.Result.Group ?? "")
            .Text("unit", row => row.Cell.Unit)
            .Text("time", row => row.Result.Design.Periods[row.Cell.Period])
            .Number("h", row => row.Cell.Horizon)
            .Number("observed", row => Cell.Exact(row.Cell.Observed))
            .Number("standard", row => Cell.Exact(row.Cell.Standard))
            .Number("correction", row => Cell.Exact(row.Cell.Correction))
            .Number("counterfactual", row => Cell.Exact(row.Cell.Counterfactual))
            .Number("effect", row => Cell.Exact(row.Cell.Estimate))
            .Number("se", row => Cell.Exact(row.Cell.StandardError))
            .Number("lower", row => Cell.Exact(row.Cell.Lower))
            .Number("upper", row => Cell.Exact(row.Cell.Upper))
            .Number("band_lower", row => Cell.Exact(row.Cell.BandLower))
            .Number("band_upper", row => Cell.Exact(row.Cell.BandUpper))
            .Number("weight", row =>
                Cell.Exact(row.Cell.Weight), run.Jobs.Any(job => job is EstimateResult { Method.Weights: not null }))
            .Build();
    }

    public static void Write(Table table, TextWriter writer)
    {
        writer.Write(string.Join(',',
            table.Columns.Select(column => Field(column.Over is null ? column.Header : $"{column.Over} {column.Header}"))));
        writer.Write('\n');
        foreach (var row in table.Rows)
        {
            for (int j = 0; j < row.Length; j++)
            {
                writer.Write(row[j].Number switch
                {
                    null => Field(row[j].Text),
                    double number => double.IsFinite(number) ? Digits.Exact(number) : "",
                });
                writer.Write(j + 1 < row.Length ? ',' : '\n');
            }
        }
    }

    /// <summary>
    /// A leading apostrophe keeps a spreadsheet from running text as a formula. A negative number is no formula.
    /// </summary>
    private static string Field(string text)
    {
        text = Printable.Escape(text);
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] && !IsNumber(text))
        {
            text = "'" + text;
        }

        return text.AsSpan().ContainsAny(",\";") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    private static bool IsNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value);

    private sealed record EffectRow(EstimateResult Result, Effect Cell);
}
