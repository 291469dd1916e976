using Pupl.Language.Catalog;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;

namespace Pupl.Language.Binding;

/// <summary>Binds <c>test</c>. The words after a hypothesis's name are its type: they must describe that hypothesis.</summary>
/// <param name="IsPlanned">Whether its periods may lie after the data.</param>
internal sealed record TestBinder(BoundSource Source, DiagnosticBag Bag, bool IsPlanned, double Level)
{
    public TestPlan? Bind(TestStatement statement)
    {
        var periods = statement.Over.Where(scope => !scope.First.Is("treated")).ToList();
        if (statement.At is { } at)
        {
            periods.Add(new(at, at));
        }

        if (periods.Count > 1 || statement.Over.Count(scope => scope.First.Is("treated")) > 1)
        {
            Bag.Add(MethodErrors.TwoWindows((periods.Count > 1 ? periods[1] : statement.Over[^1]).Span));
            return null;
        }

        var window = periods.Find(scope => !scope.First.Is("post") && scope.Horizons is null);
        var named = window is null ? null : Names.Periods(window);
        var words = new TestPlan(default, statement.Summary?.Is("sum") == true, named, Null(statement.Null), statement.Span)
        {
            Horizons = Horizons(statement),
            By = Subgroups(statement),
            Side = statement.Sign?.Value switch { ">" => 1, "<" => -1, _ => 0 },
        };
        var hypothesis = Hypothesis(statement, words);
        if (window is not null && Source.Names.Range(window, IsPlanned) is { } range && range.First < Source.Adoptions?.First)
        {
            Bag.Add(NameErrors.TestBeforeTreatment(window, Source.Names.Axis!, Source.Adoptions.First,
                range.Last >= Source.Adoptions.First));
        }

        if (statement.By is { } by && hypothesis is { Hypothesis: HypothesisName.A or HypothesisName.B })
        {
            Bag.Add(EventErrors.NoSubgroups(hypothesis, by.Span));
        }

        if (words.Side != 0 && (hypothesis?.Hypothesis == HypothesisName.B || Level <= 0.5))
        {
            Bag.Add(Level <= 0.5
                ? ExperimentErrors.SideAtLowLevel(statement.Sign!)
                : ExperimentErrors.JointHasNoSide(statement.Sign!));
        }

        return hypothesis is null ? null : words with { Hypothesis = hypothesis.Hypothesis };
    }

    /// <summary>Words that are left out contradict nothing.</summary>
    private static bool Describes(TestStatement statement, HypothesisName hypothesis)
    {
        var summary = statement.Summary?.Value;
        var overUnits = statement.Over.Any(scope => scope.First.Is("treated"));
        var overHorizons = statement.Over.Any(scope => scope.Horizons is not null);
        var overTime = !overHorizons && statement.Over.Any(scope => !scope.First.Is("treated"));
        var averages = summary is null or "mean" or "sum";
        return hypothesis switch
        {
            HypothesisName.A => summary is null or "each" && !overUnits,
            HypothesisName.B => summary is null or "all" && !overUnits && statement.At is null,
            HypothesisName.C => averages && !overUnits && statement.At is null,
            HypothesisName.D => averages && !overTime,
            _ => averages && (overHorizons || overUnits == overTime) && statement.At is null,
        };
    }

    private HypothesisEntry? Hypothesis(TestStatement statement, TestPlan words)
    {
        var entry = Catalogue.Hypotheses.Named(statement.Name?.Value);
        if (entry is not null && Describes(statement, entry.Hypothesis))
        {
            return entry;
        }

        var described = Catalogue.Hypotheses.Where(other => Describes(statement, other.Hypothesis)).ToList();
        Bag.Add(entry is null
            ? MethodErrors.UnknownHypothesis(statement, described)
            : MethodErrors.Contradiction(statement, entry, described.FirstOrDefault(),
                words with { Hypothesis = entry.Hypothesis }));
        return null;
    }

    private HorizonRange? Horizons(TestStatement statement)
    {
        if (statement.Over.FirstOrDefault(scope => scope.Horizons is not null) is not { } range)
        {
            Bag.AddRange(statement.Balanced is { } word ? [EventErrors.NothingToBalance(word.Span)] : []);
            return null;
        }

        double first = Literals.NumberOf(range.First), last = Literals.NumberOf(range.Last);
        static bool IsHorizon(double value) => value is >= 1 and <= EventErrors.MostPeriods && double.IsInteger(value);
        if (!IsHorizon(first) || !IsHorizon(last) || first > last)
        {
            Bag.Add(IsHorizon(first) && IsHorizon(last) ? NameErrors.Backwards(range) : EventErrors.BadHorizon(range.Span));
            return null;
        }

        return new((int)first, (int)last, statement.Balanced is not null);
    }

    /// <summary>No word is reserved, so a column named <c>cohort</c> is meant if there is one.</summary>
    private SubgroupPlan? Subgroups(TestStatement statement)
    {
        if (statement.By is not { } token)
        {
            return null;
        }

        if (Source.Plan is SimulationPlan)
        {
            Bag.Add(EventErrors.SubgroupsInSimulation(token.Span));
            return null;
        }

        var names = Source.Names;
        var isColumn = names.Let(token.Value) is not null || (names.Table is not null && names.Has(token.Value));
        if (!isColumn && (token.Is("cohort") || token.Is("adoption")))
        {
            return new(new(token.Value, token.Span), IsCohort: true);
        }

        if (names.Column(token) is not { } column)
        {
            return null;
        }

        var dates = Source.Plan is DataPlan { Treatments: [TreatFromColumn from] } && from.Column.Text == column.Text;
        if (token.Is("cohort") && !dates)
        {
            Bag.Add(EventErrors.CohortIsColumn(token.Span));
        }

        return new(column, IsCohort: false);
    }

    private double Null(Token? token)
    {
        var value = token is null ? 0 : Literals.NumberOf(token);
        if (double.IsFinite(value))
        {
            return value;
        }

        Bag.Add(MethodErrors.TooLarge(token!.Span));
        return 0;
    }
}
