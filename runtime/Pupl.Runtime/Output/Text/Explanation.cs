using System.Text;
using Pupl.Estimation.Inference;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Jobs;

namespace Pupl.Runtime.Output;

/// <summary>The plan with every default filled in, and then what was detected in each data file.</summary>
internal static class Explanation
{
    /// <param name="jobs">Those of the plan, whose designs settle <c>infer auto</c>.</param>
    public static string Of(Plan plan, ITableSource tables, IReadOnlyList<Job> jobs)
    {
        var variants = plan.Analyses.Select(analysis => PlanPrinter.Print(analysis, Chosen(analysis, jobs)));
        var text = new StringBuilder().AppendJoin('\n', variants);
        foreach (string file in plan.Analyses.Select(analysis => Detected(analysis.Source, tables)).OfType<string>().Distinct())
        {
            text.Append('\n').Append(file);
        }

        return text.ToString();
    }

    /// <summary>Null if the spec names its method, or there is no design to choose by.</summary>
    private static string? Chosen(AnalysisPlan analysis, IReadOnlyList<Job> jobs)
    {
        if (Estimators.For(analysis).Inference != InferenceMethod.Auto)
        {
            return null;
        }

        List<InferenceChoice> choices = [.. jobs.Select(job => job.Choice(analysis)).OfType<InferenceChoice>()];
        var methods = choices.GroupBy(choice => choice.Method.Spelling).ToList();
        string Described(IGrouping<string, InferenceChoice> same) =>
            $"{same.Key} for {Digits.Count(same.Count(), "design")}, in the first since {same.First().Reason}";
        return methods switch
        {
            [] => null,
            [var only] when only.Distinct().Count() == 1 => $"{only.Key}  # chosen since {only.First().Reason}",
            _ => $"auto  # {string.Join("; ", methods.Select(Described))}",
        };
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

        if (PeriodSource.Read(table, data).Axis is { } axis)
        {
            Line("calendar",
                $"{axis.Calendar}, {axis.Label(0)} to {axis.Label(axis.Count - 1)} ({Digits.Count(axis.Count, "period")})");
        }

        return text.ToString();
    }
}
