using Pupl.Language.Lexing;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>
/// The statements that make one analysis: those above the first <c>analysis</c> that it does not restate, and its own.
/// </summary>
/// <param name="Header">Null for a spec without variants.</param>
internal sealed record Variant(string Name, Statement? Header, IReadOnlyList<Statement> Statements)
{
    public TextSpan Span => Header?.Span ?? default;

    /// <summary>Always at least one.</summary>
    /// <param name="unused">Shared statements that every variant restates.</param>
    public static List<Variant> Split(SyntaxTree syntax, DiagnosticBag bag, out List<Statement> unused)
    {
        List<List<Statement>> sections = [[]];
        var headers = new List<Statement>();
        foreach (var statement in syntax.Statements)
        {
            if (statement is not (AnalysisStatement or BrokenStatement { Meant: "analysis" }))
            {
                sections[^1].Add(statement);
            }
            else if (headers.Count < SpecLimits.Analyses)
            {
                headers.Add(statement);
                sections.Add([]);
            }
            else
            {
                bag.Add(StructureErrors.TooManyAnalyses(statement.Span));
                break;
            }
        }

        var shared = WithoutRepeats(sections[0], bag);
        if (headers.Count == 0)
        {
            unused = [];
            return [new("main", null, shared)];
        }

        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var inheritedKinds = new HashSet<string?>();
        var sharedKinds = shared.ConvertAll(KindOf);
        var variants = new List<Variant>();
        var tokens = 0;
        for (var i = 0; i < headers.Count; i++)
        {
            var own = WithoutRepeats(sections[i + 1], bag);
            var restated = own.Select(KindOf).Where(kind => kind is not null).ToHashSet();
            inheritedKinds.UnionWith(sharedKinds.Where(kind => !restated.Contains(kind)));
            List<Statement> statements = [.. shared.Where((_, at) => !restated.Contains(sharedKinds[at])), .. own];
            variants.Add(new(NameOf(headers[i], names, bag), headers[i], statements));
            tokens += statements.Sum(statement => statement.Tokens.Count);
            if (tokens > SpecLimits.Tokens)
            {
                bag.Add(StructureErrors.TooManyTokens(headers[i].Span));
                break;
            }
        }

        unused =
            [.. shared.Where((statement, at) => statement is not BrokenStatement && !inheritedKinds.Contains(sharedKinds[at]))];
        return variants;
    }

    /// <summary>The name that a <c>let</c> defines, even if the rest of it is broken.</summary>
    public static Token? LetName(Statement statement) => statement switch
    {
        LetStatement let => let.Name,
        BrokenStatement { Meant: "let", Tokens: [{ Role: Role.None } name, { Value: "=" }, ..] } => name,
        BrokenStatement { Meant: "let", Tokens: [_, var name, ..] }
            when name.Kind is TokenKind.Word or TokenKind.Backticked or TokenKind.Quoted => name,
        _ => null,
    };

    public T? Single<T>()
        where T : Statement => Statements.OfType<T>().FirstOrDefault();

    /// <summary>Whether a syntax error may hide such a statement, whose absence is then no second mistake.</summary>
    public bool MayHide(string keyword) => Statements.OfType<BrokenStatement>().Any(broken =>
        broken.Meant is null || broken.Meant == keyword || broken.Tokens.Any(token =>
            token.IsClosed
                ? token.Role == Role.None && token.Is(keyword)
                : token.Value.Contains(keyword + " ", StringComparison.Ordinal)));

    /// <summary>Statements of one kind replace one another in a variant.</summary>
    private static string? KindOf(Statement statement) => statement switch
    {
        _ when LetName(statement) is { } name => "let " + ComposedText.Of(name.Value),
        LayoutStatement or BrokenStatement { Meant: "series" } => "panel",
        DesignStatement or BrokenStatement { Meant: "design" } => "treat",
        BrokenStatement broken => broken.Meant,
        CheckStatement check => check.Call.Name,
        SimulationStatement simulation => simulation.Kind,
        _ => statement.Keyword.Value,
    };

    private static List<Statement> WithoutRepeats(List<Statement> section, DiagnosticBag bag)
    {
        var firsts = new Dictionary<string, Statement>();
        var kept = new List<Statement>();
        foreach (var statement in section)
        {
            var mayRepeat = statement is BrokenStatement or KeepStatement or TreatFromStatement or TreatWhenStatement
                or ControlsStatement or TestStatement or CheckStatement { From: not null }
                or AcceptStatement
                or SimulationStatement { MayRepeat: true };
            if (mayRepeat || firsts.TryAdd(KindOf(statement)!, statement))
            {
                kept.Add(statement);
            }
            else
            {
                bag.Add(StructureErrors.Repeated(statement, firsts[KindOf(statement)!]));
            }
        }

        return kept;
    }

    private static string NameOf(Statement header, HashSet<string> taken, DiagnosticBag bag)
    {
        if (header is not AnalysisStatement { Name: var token })
        {
            return "";
        }

        var name = ComposedText.Of(token.Value);
        if (string.IsNullOrWhiteSpace(name))
        {
            bag.Add(StructureErrors.BlankName(token.Span));
        }
        else if (!taken.Add(name))
        {
            bag.Add(StructureErrors.RepeatedAnalysis(name, token.Span));
        }

        return name;
    }
}
