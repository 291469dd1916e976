using System.Globalization;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Tables;

namespace Pupl.Language.Binding;

/// <summary>Finds what a covariate's name stands for: numbers, categories or a part of the calendar.</summary>
internal sealed class CovariateColumns(Names names, DiagnosticBag bag)
{
    /// <summary>Enough for the days of a year.</summary>
    private const int MostCategories = 400;

    /// <summary>With more values than this, cells that start like numbers are amounts with a unit, not codes.</summary>
    private const int MostCodes = 24;

    /// <summary>Null after an error. The window is left to the caller.</summary>
    public CovariatePlan? Find(Token token)
    {
        if (CalendarPart.Named(token.Value) is { } part && names.Axis is { } axis && IsFree(token))
        {
            if (part.VariesOn(axis))
            {
                return new(new(token.Value.ToLowerInvariant(), token.Span), null) { Calendar = part };
            }

            bag.Add(ExperimentErrors.NotOnCalendar(token, part, axis));
            return null;
        }

        if (names.Column(token) is not { } column)
        {
            return null;
        }

        var cells = names.TypeOf(column) == ColumnType.Text && names.Let(column.Text) is null
            ? names.Table!.Column(column.Text)
            : null;
        if (names.TypeOf(column) != ColumnType.Text || (cells is not null && IsMeantAsNumbers(cells)))
        {
            return names.Numeric(column, "A covariate") is null ? null : new(column, null);
        }

        if (cells?.Labels.Distinct.Count is > MostCategories and var count)
        {
            bag.Add(ExperimentErrors.TooManyCategories(column, count, MostCategories));
            return null;
        }

        return new(column, null);
    }

    /// <summary>A column of that name wins, unless it is the column of periods, which holds no amounts.</summary>
    private bool IsFree(Token token) => !names.Has(token.Value)
        || (string.Equals(token.Value, names.TimeColumn, StringComparison.OrdinalIgnoreCase)
            && names.Axis is { IsNumeric: false }
            && names.TypeOf(new(names.TimeColumn!, default)) is ColumnType.Text or ColumnType.Date);

    /// <summary>One stray cell must not turn a column of prices into hundreds of dummies.</summary>
    private static bool IsMeantAsNumbers(IColumn column)
    {
        var values = column.Labels.Distinct;
        var numbers = values.Count(text => double.TryParse(text, NumberStyles.Any, CultureInfo.InvariantCulture, out _));
        var amounts = values.Count(StartsLikeNumber);
        var hasUnits = values.Count > MostCodes || values.Any(text => StartsLikeNumber(text) && text.Contains('.'));
        return column.FirstNonNumber?.Help is not null || 2 * numbers >= values.Count
            || (hasUnits && 2 * amounts >= values.Count);
    }

    private static bool StartsLikeNumber(string text) => text.FirstOrDefault(char.IsLetterOrDigit) is >= '0' and <= '9';
}
