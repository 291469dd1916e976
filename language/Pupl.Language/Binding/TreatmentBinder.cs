using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Tables;

namespace Pupl.Language.Binding;

/// <summary>Binds <c>treat</c>, <c>anticipate</c> and <c>controls</c>.</summary>
/// <param name="isLayoutHidden">A syntax error leaves it open whether the data is a panel or a series.</param>
internal sealed class TreatmentBinder(
    Binder binder, Variant variant, Names names, BoundBraces braces, bool isSeries, bool isLayoutHidden)
{
    private readonly HashSet<string> treated = [];
    private readonly HashSet<string> listed = [];
    private readonly bool mayBePlanned = DataBinder.MayBePlanned(variant);
    private bool listsAllControls;
    private bool listsExceptions;

    public Adoptions? Adoptions { get; private set; }

    private DiagnosticBag Bag => binder.Bag;

    public string? WhyNoControl(string unit) =>
        treated.Contains(unit) ? "it is treated"
        : (listsAllControls && !listed.Contains(unit)) || (listsExceptions && listed.Contains(unit)) ? "`controls` leaves it out"
        : null;

    public List<TreatPlan> Treatments()
    {
        var statements = variant.Statements.Where(statement => statement is TreatFromStatement or TreatWhenStatement).ToList();
        if (statements.Count == 0)
        {
            return Default() is { } marked ? [marked] : [];
        }

        var before = Bag.ErrorsMet;
        var plans = new List<TreatPlan>();
        foreach (var statement in statements)
        {
            if (!ReferenceEquals(statement, statements[0]) && !(NamesUnits(statement) && NamesUnits(statements[0])))
            {
                Bag.Add(StructureErrors.MixedTreatments(statement));
            }
            else if (Treatment(statement) is { } plan)
            {
                plans.Add(plan);
            }
        }

        if (Bag.ErrorsMet > before || variant.MayHide("treat"))
        {
            Adoptions = null;
        }
        else if (Adoptions is { Last: <= 0 })
        {
            Bag.Add(NameErrors.NoPrePeriod(((TreatFromStatement)statements[0]).From, names.Axis!));
            Adoptions = null;
        }

        return plans;
    }

    /// <summary>Only the panel knows how long a period is, so the starts are no longer known here.</summary>
    public int Anticipation()
    {
        if (variant.Single<AnticipateStatement>() is not { Periods: var token })
        {
            return 0;
        }

        var periods = Literals.NumberOf(token);
        if (periods is not (>= 0 and <= EventErrors.MostAnticipated) || !double.IsInteger(periods))
        {
            Bag.Add(EventErrors.BadAnticipation(token.Span));
            return 0;
        }

        Adoptions = periods > 0 ? null : Adoptions;
        return (int)periods;
    }

    public ControlsPlan? Controls()
    {
        var statements = variant.Statements.OfType<ControlsStatement>().ToList();
        if (statements is not [var first, ..])
        {
            return null;
        }

        var before = Bag.ErrorsMet;
        var units = new List<UnitName>();
        foreach (var statement in statements)
        {
            if (isSeries || statement.Except != first.Except)
            {
                Bag.Add(isSeries
                    ? StructureErrors.UnitsInSeries(statement.Span, statement.Span)
                    : StructureErrors.MixedControls(statement));
                continue;
            }

            foreach (var unit in Distinct(statement.Units, listed))
            {
                units.Add(unit);
                if (!first.Except && treated.Contains(unit.Text))
                {
                    Bag.Add(NameErrors.NotAControl(unit, "it is treated"));
                }
            }
        }

        (listsAllControls, listsExceptions) =
            (!first.Except && Bag.ErrorsMet == before && !variant.MayHide("controls"), first.Except);
        return new(units, first.Except, first.Span);
    }

    private static bool NamesUnits(Statement statement) => statement is TreatFromStatement { Units.Count: > 0 };

    private static bool IsStatus(string text) =>
        text.Trim().ToUpperInvariant() is "0" or "1" or "YES" or "NO" or "TRUE" or "FALSE" or "Y" or "N" or "T" or "F";

    private TreatWhen? Default()
    {
        if (variant.MayHide("treat") || ExperimentBinder.IsDesign(variant))
        {
            return null;
        }

        if (!names.Has("treated"))
        {
            Bag.Add(StructureErrors.NoTreatment(names, isSeries, binder.VacancyFor<TreatFromStatement>(variant)));
            return null;
        }

        return names.Column("treated", default) is { } column ? Marked(column, null) : null;
    }

    private TreatPlan? Treatment(Statement statement) => statement switch
    {
        TreatWhenStatement { Condition: { Kind: TokenKind.Braces } condition } =>
            braces[condition] is { } expression ? new TreatWhen(new ExpressionValue(expression), statement.Span) : null,
        TreatWhenStatement marked => names.Column(marked.Condition) is { } column ? Marked(column, statement) : null,
        TreatFromStatement { From.Role: Role.Column } adopted =>
            names.Column(adopted.From) is { } column ? Adopted(column, statement) : null,
        _ => Named((TreatFromStatement)statement),
    };

    private TreatWhen? Marked(ColumnName column, Statement? statement)
    {
        var type = names.TypeOf(column);
        var row = type is ColumnType.Number or ColumnType.Text && names.Let(column.Text) is null ? FirstNonStatus(column) : -1;
        if (row < 0 && type != ColumnType.Date)
        {
            return new(new ColumnValue(column), statement?.Span ?? default);
        }

        if (row == names.FaultyRow)
        {
            return null;
        }

        var cells = row < 0 ? null : names.Table!.Column(column.Text);
        var text = cells is null ? null
            : type == ColumnType.Number ? Literals.Number(cells.Values.Span[row])
            : cells.Labels.Distinct[cells.Labels.Codes.Span[row]];
        var isPeriod = text is null || names.Axis?.Locate(text) is { Period: > 0 } match && match.Period < names.Axis.Count;
        Bag.Add(
            NameErrors.NotAStatus(column, text, row < 0 ? null : names.Where(row), isPeriod ? statement?.Tokens[1].Span : null));
        return null;
    }

    /// <summary>Gives -1 also where a <c>keep</c> may remove the rows at fault: the panel's builder then decides.</summary>
    private int FirstNonStatus(ColumnName name)
    {
        var column = names.Table!.Column(name.Text);
        var isNumber = column.Type == ColumnType.Number;
        var values = column.Values.Span;
        var codes = isNumber ? [] : column.Labels.Codes.Span;
        var isStatus = isNumber ? [] : column.Labels.Distinct.Select(IsStatus).ToArray();
        if (!isNumber && !isStatus.Contains(false))
        {
            return -1;
        }

        var (first, anyStatus) = (-1, false);
        for (var row = 0; row < (isNumber ? values.Length : codes.Length); row++)
        {
            if (isNumber ? double.IsNaN(values[row]) : codes[row] < 0)
            {
                continue;
            }

            var fits = isNumber ? values[row] is 0 or 1 : isStatus[codes[row]];
            anyStatus |= fits;
            first = first < 0 && !fits ? row : first;
        }

        return anyStatus && (variant.Single<KeepStatement>() is not null || variant.MayHide("keep")) ? -1 : first;
    }

    private TreatFromColumn? Adopted(ColumnName column, Statement statement)
    {
        var type = names.TypeOf(column);
        var isStatus = type is ColumnType.Text or ColumnType.Number && names.Let(column.Text) is null
            && names.Table!.Column(column.Text).Labels.Distinct is { Count: > 0 } cells && cells.All(IsStatus);
        if (type != ColumnType.Condition && !isStatus)
        {
            return new(column, statement.Span);
        }

        Bag.Add(NameErrors.NotAdoptions(column, statement.Tokens[1].Span));
        return null;
    }

    private TreatUnits Named(TreatFromStatement statement)
    {
        if (isSeries && statement.Units.Count > 0)
        {
            var span = statement.Units[0].Span.To(statement.Units[^1].Span);
            Bag.Add(StructureErrors.UnitsInSeries(span, new(statement.Keyword.Span.End, span.End - statement.Keyword.Span.End)));
        }
        else if (!isSeries && statement.Units.Count == 0 && !isLayoutHidden
            && (variant.Single<LayoutStatement>() is not null || names.UnitColumn is not null))
        {
            Bag.Add(StructureErrors.NoUnitNamed(statement));
        }

        var units = isSeries ? [] : Distinct(statement.Units, treated);
        if (names.Start(statement.From) is { } period)
        {
            Adoptions = new(Math.Min(period, Adoptions?.First ?? period), Math.Max(period, Adoptions?.Last ?? period));
            if (period >= names.Axis!.Count && !mayBePlanned)
            {
                Bag.Add(NameErrors.AfterTheData(statement.From, names.Axis));
            }
        }

        return new(units, Names.Period(statement.From), statement.Span);
    }

    private List<UnitName> Distinct(IReadOnlyList<Token> tokens, HashSet<string> seen)
    {
        var units = new List<UnitName>();
        foreach (var unit in tokens.Select(names.Unit).OfType<UnitName>())
        {
            if (seen.Add(unit.Text))
            {
                units.Add(unit);
            }
            else
            {
                Bag.Add(NameErrors.RepeatedUnit(unit));
            }
        }

        return units;
    }
}
