using System.Globalization;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>
/// Looks up columns, units and periods in the data. Where that part of the data is unknown, a name is taken as written.
/// </summary>
internal sealed class Names(OpenedTable data, DiagnosticBag bag)
{
    private readonly Dictionary<string, LetSymbol> lets = [];
    private ILookup<string, string>? columnsIgnoringCase;
    private HashSet<string>? units;
    private ILookup<string, string>? unitsByNumber;

    public ITable? Table => data.Table;

    public bool IsWide => data.Request?.WideBy is not null;

    public ITimeAxis? Axis { get; set; }

    public string? UnitColumn { get; set; }

    public string? TimeColumn { get; set; }

    /// <summary>A row that has been reported for its period, such as a second header.</summary>
    public int? FaultyRow { get; set; }

    private IEnumerable<string> All => lets.Keys.Concat(Table?.ColumnNames ?? []);

    public AnalysisScope Describe(Variant variant) => new(variant.Name, variant.Span.Start, variant.Statements)
    {
        Request = data.Request,
        Table = Table,
        Axis = Axis,
        UnitColumn = UnitColumn,
        TimeColumn = TimeColumn,
        Lets = [.. lets.Values],
    };

    /// <summary>Every <c>let</c> is defined before any column is looked up.</summary>
    public void Define(LetSymbol let) => lets[let.Name] = let;

    public LetSymbol? Let(string name) => lets.GetValueOrDefault(name);

    /// <summary>Whether <see cref="Column(string, TextSpan)"/> would find anything of that name.</summary>
    public bool Has(string name) => Table is null || Matches(name).Count > 0;

    public ColumnName? Column(Token token) => Column(ComposedText.Of(token.Value), token.Span);

    /// <summary>An exact match wins, and then one that is unique when case is ignored.</summary>
    public ColumnName? Column(string name, TextSpan span)
    {
        var matches = Matches(name);
        if (matches.Contains(name) || (Table is null && !string.IsNullOrWhiteSpace(name)))
        {
            return new(name, span);
        }

        if (matches is [var only])
        {
            return new(only, span);
        }

        bag.Add(Table is null ? StructureErrors.BlankName(span)
            : matches.Count > 1 ? NameErrors.AmbiguousColumn(name, span, matches)
            : NameErrors.UnknownColumn(name, span, Table, bag.IsFull ? [] : Nearest.Names(name, All), IsWide));
        return null;
    }

    /// <summary>A column of numbers; a condition counts as 0 and 1.</summary>
    /// <param name="use">What it serves as: "The outcome".</param>
    public ColumnName? Numeric(ColumnName? name, string use)
    {
        if (name is null || TypeOf(name) is not (ColumnType.Text or ColumnType.Date))
        {
            return name;
        }

        var column = Let(name.Text) is null && TypeOf(name) == ColumnType.Text ? Table!.Column(name.Text) : null;
        if (FaultyRow is { } reported && column?.FirstNonNumber?.Row == reported)
        {
            return null;
        }

        bag.Add(column?.FirstNonNumber is { } cell
            ? NameErrors.TextInNumbers(use, name, cell, Where(cell.Row), column.Labels.Distinct)
            : NameErrors.NotNumeric(use, name, TypeOf(name)!.Value));
        return null;
    }

    public ColumnType? TypeOf(ColumnName name) => Let(name.Text) is { } let ? let.Type : Table?.Column(name.Text).Type;

    /// <summary>The row's file, line, unit and period, in words.</summary>
    public string Where(int row)
    {
        var about = new List<string>();
        if (UnitColumn is not null && Table!.Column(UnitColumn).Labels is var labels
            && labels.Codes.Span[row] is >= 0 and var code)
        {
            about.Add(Printable.Quote(labels.Distinct[code]));
        }

        if (Axis?.RowPeriods.Span[row] is >= 0 and var period)
        {
            about.Add(Axis.Label(period));
        }

        return $"{Table!.PlaceOf(row)} of {Table.Name}{(about.Count > 0 ? $" ({string.Join(", ", about)})" : "")}";
    }

    /// <summary>A bare number also finds the one code of that value, so 1001 finds "01001".</summary>
    public UnitName? Unit(Token token)
    {
        var name = ComposedText.Of(token.Value);
        if (Table is null || UnitColumn is null)
        {
            return new(name, token.Span);
        }

        var known = Table.Column(UnitColumn).Labels.Distinct;
        if ((units ??= [.. known]).Contains(name))
        {
            return new(name, token.Span);
        }

        if (token.Kind == TokenKind.Number
            && (unitsByNumber ??= known.ToLookup(Canonical))[Canonical(name)].ToList() is [var code])
        {
            return new(code, token.Span);
        }

        bag.Add(NameErrors.UnknownUnit(name, token.Span, UnitColumn, known, bag.IsFull ? [] : Nearest.Names(name, known)));
        return null;
    }

    /// <summary>Null without data, and after reporting text that is no period.</summary>
    public PeriodMatch? Locate(Token token)
    {
        var match = Axis?.Locate(token.Value);
        if (Axis is not null && match is null)
        {
            bag.Add(NameErrors.NotAPeriod(token, Axis));
        }

        return match;
    }

    /// <summary>The period in which something starts: the next one, if it falls between two.</summary>
    public int? Start(Token token)
    {
        var match = Locate(token);
        if (match is { IsExact: false, Period: var next } && next > 0 && next < Axis!.Count)
        {
            bag.Add(NameErrors.BetweenPeriods(token, Axis, next));
        }
        else if (match is { IsExact: true, IsMidway: true, Period: var own })
        {
            bag.Add(NameErrors.WithinPeriod(token, Axis!, own));
        }

        return match?.Period;
    }

    /// <summary>One of the data's own periods.</summary>
    /// <param name="mayLieAhead">Whether it may come after the last.</param>
    public int? Exact(Token token, bool mayLieAhead)
    {
        if (Locate(token) is not { } match)
        {
            return null;
        }

        if (match.IsExact && match.Period >= 0 && (mayLieAhead || match.Period < Axis!.Count))
        {
            return match.Period;
        }

        bag.Add(NameErrors.UnknownPeriod(token, Axis!, match.Period));
        return null;
    }

    /// <summary>Null without data, and after an error.</summary>
    public LocatedRange? Range(RangeSyntax range, bool mayLieAhead = false)
    {
        var (first, last) = (Exact(range.First, mayLieAhead), Exact(range.Last, mayLieAhead));
        var areNumbers = Axis is null && range is { First.Kind: TokenKind.Number, Last.Kind: TokenKind.Number };
        if (first > last || (areNumbers && Literals.NumberOf(range.First) > Literals.NumberOf(range.Last)))
        {
            bag.Add(NameErrors.Backwards(range));
            return null;
        }

        return first is null || last is null ? null : new(first.Value, last.Value);
    }

    public static PeriodName Period(Token token) => new(token.Value, token.Span);

    public static PeriodRange Periods(RangeSyntax range) => new(Period(range.First), Period(range.Last));

    private static string Canonical(string code) =>
        decimal.TryParse(code, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value.ToString("G29", CultureInfo.InvariantCulture)
            : code;

    private List<string> Matches(string name) =>
        [.. (columnsIgnoringCase ??= All.ToLookup(column => column, StringComparer.OrdinalIgnoreCase))[name]];
}

internal sealed record LocatedRange(int First, int Last);
