using Pupl.Language.Catalog;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>Binds <c>pool</c>, <c>cost</c> and <c>design</c>.</summary>
internal sealed class ExperimentBinder(Variant variant, BoundSource source, DiagnosticBag bag)
{
    /// <summary>Whether <c>design</c> stands in the place of <c>treat</c>, or a syntax error may hide that it does.</summary>
    public static bool IsDesign(Variant variant) => variant.Statements.Any(statement =>
        statement is DesignStatement or BrokenStatement { Meant: "design" });

    /// <summary>The model of a design that names none: GeoLift's, which is quick enough to score a shortlist itself.</summary>
    public static ModelPlan UsualModel =>
        new(new("sc", [new("intercept", true, default(TextSpan))], default), Sample.Controls, [], default);

    public PoolPlan? Pool()
    {
        if (OnData<PoolStatement>() is not { } statement)
        {
            return null;
        }

        if (source.IsSeries)
        {
            bag.Add(MethodErrors.NeedsControls("pool treated", "it averages several units", statement.Span));
        }

        return new(statement.By is null ? null : source.Names.Column(statement.By), statement.Span);
    }

    public CostPlan? Cost()
    {
        if (OnData<CostStatement>() is not { Value: var value } statement)
        {
            return null;
        }

        if (value.Kind != TokenKind.Number)
        {
            // What a planned test will cost has no column yet.
            var column = IsDesign(variant)
                ? new ColumnName(value.Value, value.Span)
                : source.Names.Numeric(source.Names.Column(value), "A cost");
            return column is null ? null : new(null, column, statement.Span);
        }

        var total = Literals.NumberOf(value);
        if (!(total > 0 && double.IsFinite(total)))
        {
            bag.Add(ExperimentErrors.BadCost(value.Span));
        }

        return new(total, null, statement.Span);
    }

    public SearchPlan? Design()
    {
        if (OnData<DesignStatement>() is not { } statement)
        {
            return null;
        }

        var entry = Catalogue.Statement("design")!;
        if (source.IsSeries)
        {
            bag.Add(MethodErrors.NeedsControls(entry.Name, entry.NeedsControls!, statement.Keyword.Span));
            return null;
        }

        if (variant.Statements.FirstOrDefault(other => other is TreatFromStatement or TreatWhenStatement) is { } treat)
        {
            bag.Add(ExperimentErrors.DesignAndTreat(treat));
        }

        bag.AddRange(variant.Statements.Where(other => other is CheckStatement or CostStatement)
            .Select(ExperimentErrors.AfterTheTest));
        var seen = new HashSet<string>();
        var include = Units(statement.Include, seen);
        var exclude = Units(statement.Exclude, seen);
        if (new CallBinder(bag).Bind(entry, statement.Call) is not { } call)
        {
            return null;
        }

        RefuseContradictions(call, include.Count);
        return new(call, include, exclude, statement.Span);
    }

    private void RefuseContradictions(Call call, int included)
    {
        TextSpan SpanOf(string option) => call.Options.First(given => given.Name == option).Span ?? call.Span;
        if (call.Range("size")?.Last * call.Integer("cells") is { } most && most < included)
        {
            bag.Add(ExperimentErrors.ImpossibleDesign(SpanOf("size"),
                $"`include` names {Printable.Count(included)} units, but at most {Printable.Count((long)most)} may be treated.",
                "Raise `size`, or include fewer."));
        }

        if (call.Number("budget") is not null && call.Number("price") is null)
        {
            bag.Add(ExperimentErrors.ImpossibleDesign(SpanOf("budget"),
                "A budget says how much lift can be bought only with a price.",
                "Add `price`, the expected cost of one more unit of the outcome."));
        }

        if (call.Number("target") <= 0.5)
        {
            bag.Add(ExperimentErrors.ImpossibleDesign(SpanOf("target"),
                "A test with this power would miss the lift at least as often as find it.", "The usual target is 0.8."));
        }
    }

    private List<UnitName> Units(IReadOnlyList<Token> tokens, HashSet<string> seen)
    {
        List<UnitName> units = [.. tokens.Select(source.Names.Unit).OfType<UnitName>()];
        bag.AddRange([.. units.Where(unit => !seen.Add(unit.Text)).Select(NameErrors.RepeatedUnit)]);
        return units;
    }

    private T? OnData<T>()
        where T : Statement
    {
        var statement = variant.Single<T>();
        if (statement is null || variant.Single<SimulateStatement>() is null)
        {
            return statement;
        }

        bag.Add(SimulationErrors.NotInSimulation(statement));
        return null;
    }
}
