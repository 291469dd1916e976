using Pupl.Estimation;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Panels;

/// <summary>Applies <c>pool treated</c> and <c>cost</c> to a panel that has been laid out unit by unit.</summary>
internal static class PanelPools
{
    /// <exception cref="PanelException">A pool's units differ in their cluster, or in a subgroup of a test.</exception>
    public static BuiltPanel Apply(
        BuiltPanel built, Observations data, List<Member> members, AnalysisPlan plan, List<Diagnostic> warnings)
    {
        if (plan.Design is not null)
        {
            return built;
        }

        built = built with { Spending = plan.Cost is null ? null : SpendingOf(built, data, members, plan.Cost) };
        if (plan.Pool is not { Span: var span })
        {
            return built;
        }

        var panel = built.Panel;
        if (panel.Weights is not null && (plan.Cost?.Span ?? plan.Tests.FirstOrDefault(test => test.Sum)?.Span) is { } sum)
        {
            throw ExperimentFaults.WeightedPool(sum);
        }

        var cells = data.PoolBy is { } column ? CellsOf(data, column, members) : null;
        int[][] pools = TreatedPools.Of(panel, unit => cells?[panel.Units[unit]]);
        foreach (int[] pool in pools)
        {
            foreach (var (name, grouping) in panel.Groupings)
            {
                RequireAlike(pool, name, (unit, other) => !grouping.Differ(unit, other));
            }

            if (built.Clusters is { } clusters)
            {
                RequireAlike(pool, data.Cluster!.Name, (unit, other) =>
                    clusters[panel.Units[unit]] == clusters[panel.Units[other]]);
            }
        }

        var pooled = TreatedPools.Apply(panel, pools);
        WarnOfGaps(panel, pools, plan.Pool, warnings);
        TreatedUnit Treated(int unit) => built.Design.Treated.First(own => own.Unit == pooled.Members(unit)[0]) with
        {
            Unit = pooled.Units[unit],
            Members = pooled.Members(unit),
        };
        return built with
        {
            Unpooled = built,
            Panel = pooled,
            Design = built.Design with { Treated = [.. Design.ByName(pooled, pooled.Treated).Select(Treated)] },
            Clusters = built.Clusters is null ? null : Indices.Range(pooled.Units.Length)
                .ToDictionary(unit => pooled.Units[unit], unit => built.Clusters[pooled.Members(unit)[0]]),
        };

        void RequireAlike(int[] pool, string name, Func<int, int, bool> areAlike)
        {
            if (Array.FindIndex(pool, unit => !areAlike(pool[0], unit)) is >= 0 and int odd)
            {
                throw ExperimentFaults.PoolIsMixed(span, Literals.Column(name), panel.Units[pool[0]], panel.Units[pool[odd]]);
            }
        }
    }

    /// <summary>Each treated unit's value of the column. A blank takes the unit's value.</summary>
    private static Dictionary<string, string> CellsOf(Observations data, Variable column, List<Member> members)
    {
        var labels = column.Column.Labels;
        string Of(Member member)
        {
            int[] codes = [.. data.Kept(member.Rows).ToArray().Select(row => labels.Codes.Span[row])
                .Where(code => code >= 0).Distinct()];
            return codes is [var only]
                ? labels.Distinct[only]
                : throw ExperimentFaults.NoCell(column, member.Name, codes.Select(code => labels.Distinct[code]).ToList());
        }

        return members.Where(member => member.IsTreated).ToDictionary(member => member.Name, Of);
    }

    private static void WarnOfGaps(Panel panel, int[][] pools, PoolPlan plan, List<Diagnostic> warnings)
    {
        string[] gaps = [.. pools.SelectMany(pool => Design.Cells(panel, pool, unit => Indices.Where(panel.PeriodCount, t =>
            double.IsNaN(panel.Outcomes[unit, t]) && Array.Exists(pool, other => !double.IsNaN(panel.Outcomes[other, t])))))];
        warnings.AddRange(gaps.Length > 0 ? [ExperimentFaults.PoolHasGaps(plan.Span, gaps)] : []);
    }

    private static Spending SpendingOf(BuiltPanel built, Observations data, List<Member> members, CostPlan cost)
    {
        var (panel, calendar) = (built.Panel, built.Calendar);
        double[] Path(Member member, Variable column)
        {
            double[] path = Matrix.Filled(1, calendar.Count, double.NaN).Data;
            foreach (int row in data.Kept(member.Rows))
            {
                if (calendar.AtOrAfter(calendar.Axis.RowPeriods.Span[row]) is >= 0 and int t && t < path.Length)
                {
                    path[t] = column.Column.Values.Span[row];
                }
            }

            return path;
        }

        var scale = OutcomeScale.In(data.Plan);
        return new Spending(
            cost.Total,
            data.Cost is not { } spend ? null : members.Where(member => member.IsTreated)
                .ToDictionary(member => member.Name, member => Path(member, spend)),
            scale is null ? null : panel.Treated.ToDictionary(
                unit => panel.Units[unit],
                unit => Array.ConvertAll(panel.Outcomes.Row(unit).ToArray(), log => Math.Exp(scale.Unit * log))));
    }
}
