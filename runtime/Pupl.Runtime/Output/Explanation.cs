using System.Text;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Runtime.Output;

/// <summary>The plan with every default filled in, and then what was detected in each data file.</summary>
internal static class Explanation
{
    public static string Of(Plan plan, ITableSource tables)
    {
        var text = new StringBuilder(PlanPrinter.Print(plan));
        foreach (string file in plan.Analyses.Select(analysis => Detected(analysis.Source, tables)).OfType<string>().Distinct())
        {
            text.Append('\n').Append(file);
        }

        return text.ToString();
    }

    private static string? Detected(SourcePlan source, ITableSource tables)
    {
        if (source is not DataPlan data || tables.Open(data.Request).Table is not { } table)
        {
            return null;
        }

        var text = new StringBuilder();
        void Line(string name, string value) =>
            text.Append("#   ").Append(name.PadRight(11)).Append(Printable.Escape(value)).Append('\n');

        text.Append("# Read from ").Append(Printable.Escape(table.Name)).Append(":\n");
        Line("rows", Printable.Count(table.RowCount));
        for (int i = 0; i < table.Layout.Count; i++)
        {
            Line(table.Layout[i].Key, table.Layout[i].Value);
        }

        if (table.TimeAxis(data.Time.Text, data.Time.Span).Axis is { } axis)
        {
            Line("calendar",
                $"{axis.Calendar}, {axis.Label(0)} to {axis.Label(axis.Count - 1)} ({Digits.Count(axis.Count, "period")})");
        }

        return text.ToString();
    }
}
