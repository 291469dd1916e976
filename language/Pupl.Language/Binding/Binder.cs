using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>
/// Turns statements into a plan, one variant at a time. What cannot be bound comes back as null and is passed over from then on,
/// so that one mistake gives one message.
/// </summary>
internal sealed class Binder
{
    private readonly Dictionary<string, BoundSource> sources = [];
    private readonly Dictionary<string, CompiledExpressions> compiled = [];

    private Binder(SyntaxTree syntax, DiagnosticBag bag, TableOpener tables) => (Syntax, Bag, Tables) = (syntax, bag, tables);

    public SyntaxTree Syntax { get; }

    public DiagnosticBag Bag { get; }

    public TableOpener Tables { get; }

    public static (Plan? Plan, IReadOnlyList<Diagnostic> Diagnostics, IReadOnlyList<AnalysisScope> Scopes) Bind(
        SyntaxTree syntax, ITableSource? tables)
    {
        if (syntax.IsRefused)
        {
            return (null, syntax.Diagnostics, [new("main", 0, [])]);
        }

        var bag = new DiagnosticBag();
        bag.AddRange(syntax.Diagnostics);
        var variants = Variant.Split(syntax, bag, out var unused);
        var binder = new Binder(syntax, bag, new TableOpener(variants, tables, bag));
        unused.ForEach(binder.CheckUnused);

        var analyses = new List<AnalysisPlan>();
        var scopes = new List<AnalysisScope>();
        foreach (var variant in variants)
        {
            var source = binder.Source(variant);
            scopes.Add(source.Names.Describe(variant));
            if (binder.Analysis(variant, source) is { } analysis)
            {
                analyses.Add(analysis);
            }
        }

        return (bag.ErrorsMet == 0 ? new Plan(analyses) : null, bag.Sorted(), scopes);
    }

    /// <summary>Variants with the same braces on the same data share one compilation.</summary>
    public CompiledExpressions Compile(IReadOnlyList<ExpressionSource> expressions, OpenedTable data)
    {
        var key = string.Join(' ', expressions.Select(expression => Printable.Count(expression.Span.Start))) + data.Key;
        if (!compiled.TryGetValue(key, out var result))
        {
            compiled[key] = result = ExpressionCompiler.Compile(expressions, data.Table);
            Bag.AddRange(result.Diagnostics);
        }

        return result;
    }

    /// <summary>Where a statement that a variant lacks belongs: above them all, unless another variant has its own.</summary>
    public Vacancy VacancyFor<T>(Variant variant)
        where T : Statement
    {
        var isOwn = variant.Header is not null && Syntax.Statements.OfType<T>().Any();
        var last = isOwn
            ? variant.Header
            : Syntax.Statements.TakeWhile(statement => statement is not AnalysisStatement).LastOrDefault();
        var source = Syntax.Source;
        if (last is null)
        {
            return new(default, default, "", source.NewLine);
        }

        var lineEnd = source.LineSpan(source.Position(last.Span.End).Line).End;
        return new(isOwn ? variant.Span : default, new(lineEnd, 0), source.NewLine, "");
    }

    private BoundSource Source(Variant variant)
    {
        // Most variants differ in their methods alone.
        var key = string.Join(' ',
            variant.Statements.Where(DataBinder.Concerns).Select(statement => Printable.Count(statement.Span.Start)));
        if (!sources.TryGetValue(key, out var source))
        {
            sources[key] = source = SimulationBinder.Applies(Syntax)
                ? new SimulationBinder(this, variant).Bind()
                : new DataBinder(this, variant).Bind();
        }

        return source;
    }

    private AnalysisPlan? Analysis(Variant variant, BoundSource source)
    {
        var methods = new MethodBinder(this, variant, source);
        var model = methods.Model();
        var correction = methods.Correction(model);
        var level = Level(variant.Single<LevelStatement>());
        var inference = methods.Inference(level);
        var cluster = methods.Cluster();
        var seed = Seed(variant.Single<SeedStatement>());
        var checks = methods.Checks();
        var accepted = AcceptBinder.Bind(variant, Bag);
        var experiment = new ExperimentBinder(variant, source, Bag);
        var (pool, cost, design) = (experiment.Pool(), experiment.Cost(), experiment.Design());
        var testBinder = new TestBinder(source, Bag, IsPlanned: DataBinder.MayBePlanned(variant), level);
        List<TestPlan> tests = [.. variant.Statements.OfType<TestStatement>().Select(testBinder.Bind).OfType<TestPlan>()];
        return source.Plan is null || model is null || correction is null || inference is null ? null : new()
        {
            Name = variant.Name,
            Span = variant.Span,
            Source = source.Plan,
            Model = model,
            Correction = correction,
            Inference = inference,
            Cluster = cluster,
            Pool = pool,
            Cost = cost,
            Design = design,
            Level = level,
            Seed = seed,
            Tests = tests,
            Checks = checks,
            Accepted = accepted,
        };
    }

    private double Level(LevelStatement? statement)
    {
        const double standard = 0.95;
        var level = statement is null ? standard : Literals.NumberOf(statement.Value);
        if (level is not (> 0 and < 1))
        {
            Bag.Add(MethodErrors.BadLevel(level, statement!.Value.Span));
            return standard;
        }

        if (level < 0.5)
        {
            Bag.Add(MethodErrors.LowLevel(level, statement!.Value.Span));
        }

        return level;
    }

    private long Seed(SeedStatement? statement)
    {
        var seed = 1L;
        if (statement is not null && !Literals.TryInteger(statement.Value, out seed))
        {
            Bag.Add(MethodErrors.BadSeed(statement.Value.Span));
        }

        return seed;
    }

    /// <summary>A statement that no variant inherits is still checked, as far as it can be alone.</summary>
    private void CheckUnused(Statement statement)
    {
        var before = Bag.ErrorsMet;
        var calls = new CallBinder(Bag);
        switch (statement)
        {
            case ModelStatement model:
                calls.Bind(calls.Find(Catalogue.Models, model.Call, "model"), model.Call);
                break;
            case InferStatement infer:
                calls.Bind(calls.Find(Catalogue.Inference, infer.Call, "method of inference"), infer.Call);
                break;
            case CorrectStatement correct:
                foreach (var term in correct.Terms)
                {
                    calls.Bind(calls.Find(Catalogue.Corrections, term, "correction"), term);
                }

                break;
        }

        if (Bag.ErrorsMet == before)
        {
            Bag.Add(StructureErrors.NeverInherited(statement.Span));
        }
    }
}

/// <summary>The place for a statement that is missing.</summary>
/// <param name="Span">Where the message points.</param>
internal sealed record Vacancy(TextSpan Span, TextSpan At, string Before, string After)
{
    public Fix Fill(string statement) => new($"Add {Printable.Code(statement)}", At, Before + statement + After);
}

/// <summary>Where an analysis gets its panel, and what its methods need to know of that.</summary>
/// <param name="Plan">Null after an error.</param>
internal sealed record BoundSource(SourcePlan? Plan, Names Names)
{
    public bool IsSeries { get; init; }

    /// <summary>The outcome's own column, if it is one.</summary>
    public string? OutcomeColumn { get; init; }

    /// <summary>The column that the outcome is, or is made from alone, and the <c>let</c>s that depend on it.</summary>
    public IReadOnlyCollection<string> CarriesOutcome { get; init; } = [];

    /// <summary>
    /// The first and the last of the adoption periods, where the spec names them all and the data locates them.
    /// </summary>
    public Adoptions? Adoptions { get; init; }

    /// <summary>Why a unit is no control, or null if it may be one.</summary>
    public Func<string, string?> WhyNoControl { get; init; } = _ => null;
}

internal sealed record Adoptions(int First, int Last);
