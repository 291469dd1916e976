using Pupl.Language;
using Pupl.Language.Binding;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;
using Pupl.Runtime;

namespace Pupl.Lsp.Features;

/// <summary>The grammar says which roles may stand at the cursor; the catalogue and the data say what can fill them.</summary>
internal sealed class Completion(Compilation spec, AnalysisScope scope, CursorContext context)
{
    private string? Statement => context.Before.Count > 0 ? context.Before[0].Value : null;

    /// <summary>The model or hypothesis that the statement has named so far.</summary>
    private Entry? Named => context.Before.Count > 0 ? Catalogue.Called(context.Before, context.Before[0]) : null;

    /// <param name="folder">The spec's, if it has one.</param>
    public static Proposals At(Compilation spec, int offset, string? folder)
    {
        var context = spec.Syntax.ContextAt(offset);
        var current = context.Current;
        if (current?.Kind == TokenKind.Braces)
        {
            return BraceCompletion.At(spec, current, offset);
        }

        if (context.Expects(Role.Path))
        {
            return PathCompletion.At(spec.Source, current, offset, folder);
        }

        // A quote that is still open runs to the end of its line, most of which is not part of the name.
        var span = current is null ? new(offset, 0) : current.IsClosed ? current.Span
            : TextSpan.FromBounds(current.Span.Start, offset);
        var typed = current is null ? "" : spec.Source.Text[current.Inside.Start..offset];
        var completion = new Completion(spec, spec.ScopeAt(offset), context);
        var items = context.Expected.Distinct().SelectMany(completion.Propose).Where(item => current?.Kind switch
        {
            TokenKind.Quoted => item.Kind == ProposalKind.Value,
            TokenKind.Backticked => item.Kind is ProposalKind.Column or ProposalKind.Let,
            _ => true,
        });

        // Just after a closing quote or bracket, a word would stick to it.
        var isStuck = current is null && context.Before is [.., { Kind: not TokenKind.Symbol } or { Value: ")" }]
            && context.Before[^1].Span.End == offset;
        return Proposals.Of(span, typed, isStuck ? [] : items);
    }

    private IEnumerable<Proposal> Propose(Expectation expected) => expected switch
    {
        { Role: Role.Keyword, Text: { } word } => Fits(word) ? [new(word, ProposalKind.Keyword, word)] : [],
        { Role: Role.Statement } => Catalogue.Statements.Select(entry => Propose(entry) with { Kind = ProposalKind.Keyword }),
        { Role: Role.Column } => Statement == "model" ? Columns().Concat(CalendarParts()) : Columns(),
        { Role: Role.Unit } => Units(),
        { Role: Role.Period } => Periods(),
        { Role: Role.Correction } => Corrections(),
        { Role: Role.Code } => Codes(),
        { Role: Role.Option } => Options(),
        { Role: Role.Value } => Statement is "simulate" or "draw" ? GridNames() : Values(),
        { Role: Role.GridName } when Statement != "vary" => GridNames(),
        _ => Entries(expected.Role).Where(IsPossible).Select(Propose),
    };

    /// <summary>
    /// The list that a role is filled from. Options, hover and signatures follow from <see cref="Catalogue.Called"/>.
    /// </summary>
    private static IEnumerable<Entry> Entries(Role role) => role switch
    {
        Role.Model => Catalogue.Models,
        Role.Inference => Catalogue.Inference,
        Role.Hypothesis => Catalogue.Hypotheses,
        Role.Design => SimulationEntries.Designs,
        Role.Draw => SimulationEntries.Draws,
        _ => [],
    };

    private static Proposal Propose(Entry entry) =>
        new(entry.Name, ProposalKind.Method,
            entry is HypothesisEntry hypothesis ? $"{entry.Name} {hypothesis.Words}" : entry.Name)
        {
            Detail = entry is HypothesisEntry named ? named.Words : entry.Options.Count > 0 ? entry.Signature : null,
            Documentation = Prose.Of(entry),
        };

    private bool IsPossible(Entry entry) =>
        entry.NeedsControls is null
            || !scope.Statements.Any(statement => statement is LayoutStatement { Keyword.Value: "series" });

    /// <summary>The grammar allows these words after every model and hypothesis, and the binder after only some.</summary>
    private bool Fits(string word) => (Named, word) switch
    {
        (ModelEntry model, "on") => model.Samples.Any(sample => sample != Sample.CovariatesAlone),
        (ModelEntry model, "controls") => model.Samples.Contains(Sample.Controls),
        (ModelEntry model, "untreated") => model.Samples.Contains(Sample.Untreated),
        (ModelEntry model, "with") => model.Covariates != CovariateUse.None,
        (ModelEntry model, "over" or "at") => model.Covariates == CovariateUse.Predictors,
        (HypothesisEntry test, "each" or "all" or "mean" or "treated") => test.Words.Contains(word, StringComparison.Ordinal),
        (HypothesisEntry test, "sum") => test.Words.Contains("mean", StringComparison.Ordinal),
        (HypothesisEntry test, "by") => test.Words.Contains("mean", StringComparison.Ordinal),
        (HypothesisEntry, "balanced") =>
            context.Before.Any(token => token.Is("horizons")) && !context.Before.Any(token => token.Is("balanced")),
        (HypothesisEntry test, "at") => test.Hypothesis == HypothesisName.A,
        _ => true,
    };

    private IEnumerable<Proposal> Columns() => scope.Propose(spec.Source, Literals.Column).Where(item => Statement switch
    {
        "outcome" or "weight" or "cost" => item.Type is not (ColumnType.Text or ColumnType.Date),
        "model" => item.Type != ColumnType.Date && item.Label != scope.UnitColumn,
        "panel" or "series" => item.Kind == ProposalKind.Column,
        _ => true,
    });

    /// <summary>The warnings in sight come first. Others show only in a run.</summary>
    private IEnumerable<Proposal> Codes() => MessageCodes.All
        .OrderByDescending(code => spec.Diagnostics.Any(found => found.Code == code.Key && found.Severity != Severity.Error))
        .Select(code => new Proposal(code.Key, ProposalKind.Value, code.Key) { Detail = code.Value });

    private IEnumerable<Proposal> CalendarParts() =>
        from part in CalendarPart.All
        where scope.Axis is { } axis && part.VariesOn(axis)
        let name = scope.Propose(spec.Source, Literals.Column).Any(item => CalendarPart.Named(item.Label) == part)
            ? CalendarPart.Prefix + part.Name
            : part.Name
        select new Proposal(name, ProposalKind.Column, name) { Detail = "from the calendar", Documentation = Prose.Of(part) };

    private IEnumerable<Proposal> Units()
    {
        var listed = context.Before.Where(token => token.Kind is TokenKind.Quoted or TokenKind.Number)
            .Select(token => token.Value).ToHashSet();
        return (scope.Column(scope.UnitColumn)?.Labels.Distinct ?? [])
            .Where(unit => !listed.Contains(unit))
            .Select(unit => new Proposal(unit, ProposalKind.Value, Literals.Quoted(unit)));
    }

    private IEnumerable<Proposal> Periods() => scope.Axis is not { } axis ? [] : Enumerable.Range(0, axis.Count)
        .Select(axis.Label)
        .Select(period => new Proposal(period, ProposalKind.Value, axis.IsNumeric ? period : Literals.Quoted(period)));

    private IEnumerable<Proposal> Corrections()
    {
        var term = context.Before.Skip(1).Reverse().TakeWhile(token => !token.Is("+")).ToList();
        var earlier = context.Before.Skip(1).SkipLast(term.Count).Where(token => token.Role == Role.Correction)
            .Select(token => Catalogue.Called(context.Before, token)).OfType<CorrectionEntry>().ToList();
        var written = term is [var first] ? first.Value + " " : "";
        return Catalogue.Corrections
            .Where(entry => IsPossible(entry) && entry.Name.StartsWith(written, StringComparison.Ordinal))
            .Where(entry => earlier.All(other => other.Kind != entry.Kind && entry.Kind != TermKind.Whole))
            .Select(entry => Propose(entry) with { Label = entry.Name[written.Length..], Text = entry.Name[written.Length..] });
    }

    private IEnumerable<Proposal> Options()
    {
        var arguments = context.Before.Reverse().TakeWhile(token => !token.Is("(")).Reverse().ToList();
        var given = arguments.Zip(arguments.Skip(1)).Where(pair => pair.Second.Is("=")).Select(pair => pair.First.Value).ToList();
        var firstIsUnnamed = arguments is [_, { Value: "," }, ..] && context.Call is { TakesUnits: false };
        var hasEquals = context.Current is { } current
            && context.Statement!.Tokens.SkipWhile(token => token != current).Skip(1).FirstOrDefault()?.Is("=") == true;
        return (context.Call?.Options ?? []).Skip(firstIsUnnamed ? 1 : 0)
            .Where(option => !given.Contains(option.Name))
            .Select(option => new Proposal(option.Name, ProposalKind.Option, hasEquals ? option.Name : option.Name + "=")
            {
                Detail = option.DefaultText,
                Documentation = Prose.Of(option),
            });
    }

    private IEnumerable<Proposal> GridNames() =>
        context.Call is not null && context.Option is null ? [] : scope.Statements.OfType<VaryStatement>()
        .SelectMany(vary => vary.Names.Select(name =>
        new Proposal(name.Value, ProposalKind.Let, name.Value) { Detail = spec.Source.Slice(vary.Span) }));

    private IEnumerable<Proposal> Values() => context.Option switch
    {
        null => context.Call is { TakesUnits: true } ? Units() : [],
        { Type: OptionType.Flag } => [new("true", ProposalKind.Value, "true"), new("false", ProposalKind.Value, "false")],
        var option => option.Choices.Select(choice =>
            new Proposal(choice, ProposalKind.Value, option.Type == OptionType.Choice ? choice : Literals.Quoted(choice))),
    };
}
