using Pupl.Language.Catalog;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>Binds the model, the correction, the inference and the checks, and refuses the pairs that make no sense.</summary>
internal sealed class MethodBinder(Binder binder, Variant variant, BoundSource source)
{
    private readonly CallBinder calls = new(binder.Bag);

    private DiagnosticBag Bag => binder.Bag;

    private Names Names => source.Names;

    public ModelPlan? Model()
    {
        if (variant.Single<ModelStatement>() is not { } statement)
        {
            if (ExperimentBinder.IsDesign(variant))
            {
                return ExperimentBinder.UsualModel;
            }

            if (!variant.MayHide("model"))
            {
                Bag.Add(StructureErrors.NoModel(source.IsSeries, binder.VacancyFor<ModelStatement>(variant)));
            }

            return null;
        }

        var entry = calls.Find(Catalogue.Models, statement.Call, "model");
        var call = calls.Bind(entry, statement.Call);
        var sample = entry is null ? Sample.Controls : SampleOf(entry, statement);
        var covariates = Covariates(entry, statement);
        return call is null ? null : new(call, sample, covariates, statement.Span);
    }

    public CorrectionPlan? Correction(ModelPlan? model)
    {
        if (variant.Single<CorrectStatement>() is not { } statement)
        {
            return new(null, null, new(model is { Entry.IsAverage: true } ? "auto" : "none", [], default), default);
        }

        var before = Bag.ErrorsMet;
        var terms = new Call?[3];
        var taken = new List<CorrectionEntry>();
        foreach (var term in statement.Terms)
        {
            if (calls.Find(Catalogue.Corrections, term, "correction") is not { } entry)
            {
                continue;
            }

            var rival = taken.Find(other =>
                entry.Kind == TermKind.Whole || other.Kind == entry.Kind || other.Kind == TermKind.Whole);
            if (rival is not null)
            {
                Bag.Add(MethodErrors.TermsClash(rival, entry, term.Span));
                continue;
            }

            taken.Add(entry);
            var units = NamedControls(entry, term);
            terms[(int)entry.Kind] = Usable(entry, term) is { } call ? call with { Units = units } : null;
        }

        var plan = new CorrectionPlan(terms[(int)TermKind.Serial], terms[(int)TermKind.Cross], terms[(int)TermKind.Whole],
            statement.Span);
        if (Bag.ErrorsMet == before && model is { Entry.SpansControls: true, On: Sample.Controls, Covariates: [] }
            && plan is { Serial: null, Cross: { } cross } && cross.Integer("leads") + cross.Integer("lags") == 0)
        {
            Bag.Add(MethodErrors.NothingLeftToCross(cross.Span));
        }

        return Bag.ErrorsMet == before ? plan : null;
    }

    public Call? Inference(double level)
    {
        var statement = variant.Single<InferStatement>();
        var call = statement is null
            ? calls.Bind(Catalogue.Inference[0], [], default)
            : Usable(calls.Find(Catalogue.Inference, statement.Call, "method of inference"), statement.Call);

        // With B draws the smallest p-value is 1 / (B + 1).
        var needed = Math.Ceiling((1 / (1 - level)) - 1 - 1e-6);
        var isSureToDraw = call?.Name == Catalogue.Inference[0].Name && source.IsSeries;
        var draws = isSureToDraw ? MethodEntries.UsualDraws : call?.Integer("draws");
        if (draws < needed && !variant.MayHide("infer") && !variant.MayHide("level"))
        {
            Bag.Add(MethodErrors.TooFewDraws(draws.Value, level, needed,
                (call!.Options is [var given] ? given.Span : null) ?? variant.Single<LevelStatement>()!.Value.Span));
        }

        return call;
    }

    public ColumnName? Cluster()
    {
        if (variant.Single<InferStatement>() is not { Cluster: { } column } statement)
        {
            return null;
        }

        var clause = new TextSpan(statement.Call.Span.End, column.Span.End - statement.Call.Span.End);
        if (Catalogue.Inference.Named(statement.Call.Name) is { TakesClusters: false } entry)
        {
            Bag.Add(MethodErrors.TakesNoClusters(entry, statement.Call, column, clause));
        }
        else if (variant.Single<SimulateStatement>() is not null)
        {
            Bag.Add(MethodErrors.NoClustersInSimulation(column, clause));
            return null;
        }

        return Names.Column(column);
    }

    /// <summary>In the catalogue's order, so that the order of their statements leaves no trace.</summary>
    public List<CheckPlan> Checks()
    {
        var checks = new List<CheckPlan>();
        foreach (var statement in variant.Statements.OfType<CheckStatement>())
        {
            if (variant.Single<SimulateStatement>() is not null)
            {
                Bag.Add(SimulationErrors.NotInSimulation(statement));
                continue;
            }

            if (statement.From is { } from && Names.Start(from) is { } period
                && (period <= 0 || period >= Math.Min(source.Adoptions?.Last ?? int.MaxValue, Names.Axis!.Count)))
            {
                Bag.Add(NameErrors.PlaceboOutside(from, Names.Axis!, source.Adoptions?.Last));
            }

            if (Usable(Catalogue.Checks.Named(statement.Call.Name), statement.Call) is { } call)
            {
                checks.Add(new(call, statement.From is null ? null : Names.Period(statement.From)));
            }
        }

        return [.. Catalogue.Checks.SelectMany(entry => checks.Where(check => check.Entry == entry))];
    }

    private Call? Usable(Entry? entry, CallSyntax call)
    {
        if (source.IsSeries && entry?.NeedsControls is { } reason)
        {
            Bag.Add(MethodErrors.NeedsControls(entry.Name, reason, call.NameSpan));
        }

        return calls.Bind(entry, call);
    }

    private Sample SampleOf(ModelEntry entry, ModelStatement statement)
    {
        var word = statement.Sample;
        var usual = source.IsSeries && entry.Samples.Contains(Sample.CovariatesAlone) ? Sample.CovariatesAlone : entry.Samples[0];
        var sample = word is null ? usual : word.Is("controls") ? Sample.Controls : Sample.Untreated;
        var clause = word is null ? default : new TextSpan(statement.Call.Span.End, word.Span.End - statement.Call.Span.End);
        if (source.IsSeries && sample != Sample.CovariatesAlone)
        {
            Bag.Add(entry.Samples.Contains(Sample.CovariatesAlone)
                ? MethodErrors.SampleInSeries(word!, clause)
                : MethodErrors.ModelInSeries(entry, statement.Call));
        }
        else if (sample != entry.Samples[0] && !entry.Samples.Contains(sample))
        {
            Bag.Add(MethodErrors.WrongSample(entry, word!));
        }

        return sample;
    }

    /// <param name="entry">Null for a misspelt model, whose columns can be checked all the same.</param>
    private List<CovariatePlan> Covariates(ModelEntry? entry, ModelStatement statement)
    {
        var covariates = new List<CovariatePlan>();
        if (entry?.Covariates == CovariateUse.None && statement.Covariates.Count > 0)
        {
            var keyword = statement.Tokens.First(token => token is { Role: Role.Keyword, Value: "with" });
            Bag.Add(MethodErrors.TakesNoCovariates(entry, keyword.Span.To(statement.Span)));
            return covariates;
        }

        var seen = new HashSet<string>();
        var isRegressor = entry?.Covariates == CovariateUse.Regressors;
        foreach (var (token, window) in statement.Covariates)
        {
            if (window is not null)
            {
                CheckWindow(isRegressor ? entry : null, token, window);
            }

            if (new CovariateColumns(Names, Bag).Find(token) is not { Column: var column } found)
            {
                continue;
            }

            var covariate = found with { Window = window is null ? null : Names.Periods(window) };
            covariates.Add(covariate);
            if (!seen.Add(Spelling.Of(covariate)))
            {
                Bag.Add(MethodErrors.RepeatedCovariate(column));
            }
            else if (isRegressor && window is null && source.CarriesOutcome.Contains(column.Text))
            {
                Bag.Add(column.Text == source.OutcomeColumn
                    ? MethodErrors.OutcomeAsCovariate(column)
                    : MethodErrors.CovariateCarriesOutcome(column));
            }
        }

        return covariates;
    }

    /// <param name="refuser">The model, if it takes no windows.</param>
    private void CheckWindow(ModelEntry? refuser, Token column, RangeSyntax window)
    {
        if (refuser is not null)
        {
            Bag.Add(MethodErrors.TakesNoWindows(refuser, column, window));
        }
        else if (Names.Range(window) is { } range && source.Adoptions is { Last: var adoption } && range.Last >= adoption)
        {
            Bag.Add(range.First >= adoption
                ? NameErrors.PredictorUnderTreatment(window, Names.Axis!, adoption)
                : NameErrors.PredictorCut(window, Names.Axis!, adoption));
        }
    }

    private List<UnitName> NamedControls(Entry entry, CallSyntax term)
    {
        var units = new List<UnitName>();
        var seen = new HashSet<string>();
        foreach (var argument in term.Arguments)
        {
            if (!CallBinder.IsUnit(entry, argument) || Names.Unit(argument.Value) is not { } unit)
            {
                continue;
            }

            units.Add(unit);
            if (!seen.Add(unit.Text))
            {
                Bag.Add(NameErrors.RepeatedUnit(unit));
            }
            else if (source.WhyNoControl(unit.Text) is { } reason)
            {
                Bag.Add(NameErrors.NotAControl(unit, reason));
            }
        }

        return units;
    }
}
