using System.Text.RegularExpressions;
using Pupl.Language.Catalog;
using Pupl.Language.Diagnostics;
using Pupl.Language.Expressions;
using Pupl.Language.Lexing;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;

namespace Pupl.Language.Binding;

/// <param name="Key">The same for variants that read the same file in the same way.</param>
/// <param name="Request">Null if the <c>data</c> statement has an error.</param>
internal sealed record OpenedTable(string Key, TableRequest? Request, ITable? Table);

/// <summary>Opens each file once, for just the columns that the analyses on it mention.</summary>
internal sealed partial class TableOpener(IReadOnlyList<Variant> variants, ITableSource? source, DiagnosticBag bag)
{
    private readonly Dictionary<string, OpenedTable> opened = [];

    public OpenedTable Open(Variant variant)
    {
        var key = KeyOf(variant);
        if (opened.TryGetValue(key, out var known))
        {
            return known;
        }

        var request = Request(variant, [.. variants.Where(other => KeyOf(other) == key)]);
        var result = request is null ? null : source?.Open(request);
        var misspelt = result is { Table: null, Diagnostics.Count: > 0 } ? MisspeltWideColumn(variant, request!) : null;
        bag.AddRange(misspelt is null ? AtOption(variant, result) : [misspelt]);
        return opened[key] = new(key, request, result?.Table);
    }

    private static IEnumerable<Diagnostic> AtOption(Variant variant, TableResult? result)
    {
        var option = variant.Single<DataStatement>()?.Arguments
            .FirstOrDefault(given => given.Name?.Value == result?.FaultyOption);
        return (result?.Diagnostics ?? []).Select(found => option?.Name is null ? found : found with { Span = option.Span });
    }

    private static string KeyOf(Variant variant) => IsObscured(variant)
        ? "?"
        : string.Join('\n', (variant.Single<DataStatement>()?.Tokens ?? []).Select(token => token.Value)
            .Concat(ShapeOf(variant)));

    private static IEnumerable<string> ShapeOf(Variant variant) =>
        variant.Single<LayoutStatement>() is { } layout && (layout.IsWide || layout.Times.Count == 0)
            ? layout.Tokens.Select(token => token.Value)
            : [];

    /// <summary>The names that an expression compares with a text, or calls a text's method on.</summary>
    private static IEnumerable<string> UsedAsText(string text) => ExpressionScanner.Names(text, 0).Where(name =>
        TextAfter().IsMatch(text.AsSpan(name.Span.End)) || TextBefore().IsMatch(text.AsSpan(0, name.Span.Start)))
            .Select(name => name.Text);

    /// <summary>A <c>let</c> that is used as a text, and writes none itself, hands that use on to the names in it.</summary>
    private static IEnumerable<string> WithSources(List<string> texts, List<Variant> readers)
    {
        var aliases = readers.SelectMany(reader => reader.Statements).OfType<LetStatement>()
            .Where(let => let.Expression.Value.Length <= ExpressionLimits.MostCharacters && !let.Expression.Value.Contains('"'))
            .ToLookup(let => let.Name.Value, let => let.Expression.Value, StringComparer.OrdinalIgnoreCase);
        var found = new HashSet<string>();
        var waiting = new Queue<string>(texts);
        while (waiting.TryDequeue(out var name))
        {
            if (!found.Add(name))
            {
                continue;
            }

            yield return name;
            foreach (var source in aliases[name].SelectMany(expression => ExpressionScanner.Names(expression, 0)))
            {
                waiting.Enqueue(source.Text);
            }
        }
    }

    [GeneratedRegex("""\A\s*(\.(?!Year|Month|Day|Add)|switch\b|(==|!=|\+|is\s(\s*not)?)\s*["'])""")]
    private static partial Regex TextAfter();

    [GeneratedRegex("""["']\s*(==|!=|\+)\s*\z""", RegexOptions.RightToLeft)]
    private static partial Regex TextBefore();

    /// <summary>Reading the wrong file, or a wide one as long, would make every name look wrong.</summary>
    private static bool IsObscured(Variant variant) => variant.Statements.OfType<BrokenStatement>().Any(broken =>
        broken.Meant == "data"
            || (broken.Meant == "panel" && broken.Tokens.Any(token => token.Is("wide")) && broken.Tokens.Count > 3));

    private static string? WideBy(Variant variant) =>
        variant.Single<LayoutStatement>() is { IsWide: true } layout ? ComposedText.Of(layout.Times[0].Value) : null;

    /// <summary>Wide data cannot be read without its column of periods, but its header can, to suggest the nearest.</summary>
    private Diagnostic? MisspeltWideColumn(Variant variant, TableRequest request)
    {
        if (request.WideBy is not { } name
            || source!.Open(request with { WideBy = null, Columns = [], LabelColumns = [] }).Table is not { } table
            || table.ColumnNames.Contains(name, StringComparer.OrdinalIgnoreCase)
            || table.ColumnNames.Count(column => column.Any(char.IsAsciiDigit)) > Math.Max(1, table.ColumnNames.Count / 3)
                && Nearest.Name(name, table.ColumnNames) is null)
        {
            return null;
        }

        var span = variant.Single<LayoutStatement>()!.Times[0].Span;
        return NameErrors.UnknownColumn(name, span, table, Nearest.Names(name, table.ColumnNames), isWide: false);
    }

    private TableRequest? Request(Variant variant, List<Variant> readers)
    {
        var data = variant.Single<DataStatement>();
        var options = new Dictionary<string, string>();
        if (IsObscured(variant) || (data is not null && !ReadOptions(data, options)))
        {
            return null;
        }

        var labels = new List<string>();
        var columns = new List<string>();
        foreach (var reader in readers)
        {
            var layout = reader.Single<LayoutStatement>();
            labels.AddRange(layout is null ? ["unit", "time"] : layout.IsWide ? ["unit"] : []);
            columns.AddRange(reader.Single<OutcomeStatement>() is null ? ["outcome"] : []);
            var treats = reader.Statements.Any(statement => statement is TreatFromStatement or TreatWhenStatement);
            columns.AddRange(treats ? [] : ["treated"]);
        }

        List<string> texts = [], units = [], lets = [];
        foreach (var statement in readers.SelectMany(reader => reader.Statements).DistinctBy(statement => statement.Keyword))
        {
            foreach (var token in statement.Tokens)
            {
                if (token.Role == Role.Column)
                {
                    (statement.Keyword.Value is "panel" or "series" or "each" ? labels : columns).Add(token.Value);
                }
                else if (token.Role == Role.Expression)
                {
                    columns.AddRange(ExpressionScanner.Names(token.Value, 0).Select(name => name.Text));
                    texts.AddRange(token.Value.Length > ExpressionLimits.MostCharacters ? [] : UsedAsText(token.Value));
                }
                else if (WideBy(variant) is not null && token.Role is Role.Unit or Role.LetName)
                {
                    (token.Role == Role.Unit ? units : lets).Add(ComposedText.Of(token.Value));
                }
            }
        }

        var own = variant.Single<LayoutStatement>();
        return new(data?.Path.Value, options, data?.Path.Span ?? default)
        {
            Columns = [.. labels.Concat(columns).Select(ComposedText.Of).Distinct()],
            LabelColumns = [.. labels.Select(ComposedText.Of).Distinct()],
            SpareColumns = TreatmentMarks.Names,
            WideBy = WideBy(variant),
            WideUnit = own is { IsWide: true, Unit: { } unit } ? ComposedText.Of(unit.Value) : null,
            IsSeries = own is { IsWide: true, IsSeries: true },
            NumbersRows = own is { Times.Count: 0 },
            NamedUnits = units,
            Lets = lets,
            TextColumns = [.. WithSources(texts, readers)],
        };
    }

    private bool ReadOptions(DataStatement data, Dictionary<string, string> options)
    {
        if (string.IsNullOrWhiteSpace(data.Path.Value))
        {
            bag.Add(StructureErrors.BlankName(data.Path.Span));
            return false;
        }

        if (data.Arguments.Count == 0)
        {
            return true;
        }

        var call = new CallBinder(bag).Bind(Catalogue.Data, data.Arguments, data.Span);
        foreach (var option in call?.Options ?? [])
        {
            options[option.Name] = option.Value is double number ? Literals.Number(number) : (string)option.Value;
        }

        return call is not null;
    }
}
