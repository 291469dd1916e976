using Pupl.Data.Columns;
using Pupl.Language.Lexing;
using Pupl.Language.Tables;

namespace Pupl.Data.Starter;

/// <summary>For a file that holds several series, guesses the column of units and the values that pick one series.</summary>
internal sealed class SeriesChoice
{
    private const string SeriesWords = "series indicator indic measure variable item element subject unit units "
        + "freq frequency sex age "
        + "adj adjustment metric statistic description linecode transaction flow";

    private const string PlaceWords = "country geo area region state county city province district market store location entity "
        + "fips geography geoname regionname areaname countryname economy firm company metro";

    private readonly ReadOnlyMemory<int> periods;
    private int[] rows;

    /// <param name="labels">The columns that describe a row.</param>
    /// <param name="periods">Each row's period; none where the periods lie across.</param>
    public SeriesChoice(List<Column> labels, int rowCount, ReadOnlyMemory<int> periods = default)
    {
        (this.periods, rows) = (periods, [.. Enumerable.Range(0, rowCount)]);
        var places = labels.FindAll(column => !IsSeriesLike(column) && Values(column) > 1);
        places = places.Count > 0 ? places : labels.FindAll(column => Values(column) > 1);
        foreach (var column in labels.Where(IsSeriesLike).Except(places)
            .OrderByDescending(column => Roles.Mentions(column, "code id")))
        {
            Keep(column);
        }

        // An id tells rows apart where names do not, but between equals a name reads better.
        var ranked = places.OrderByDescending(IsPlaceLike)
            .ThenByDescending(column => column.Type == ColumnType.Text)
            .ThenByDescending(column => Roles.Mentions(column, "name"))
            .ToList();
        var unique = ranked.FindAll(column => Repeats(column) == 0);
        Unit = ranked.Count == 0 || unique.Contains(ranked[0]) ? ranked.FirstOrDefault()
            : unique.Find(column => Roles.Mentions(column, "id fips") && (IsPlaceLike(column) || !IsPlaceLike(ranked[0])))
                ?? unique.Find(column => IsPlaceLike(column) || !IsPlaceLike(ranked[0]))
                ?? ranked[0];
        foreach (var column in labels.Where(column => Unit is not null && column != Unit).OrderBy(Values))
        {
            // Only a column that varies within units can part their rows.
            if (Repeats(Unit!) > 0 && rows.DistinctBy(row => (Code(Unit!, row), Code(column, row))).Count() > Values(Unit!))
            {
                Keep(column);
            }
        }
    }

    /// <summary>Null if the file has one row.</summary>
    public Column? Unit { get; }

    /// <summary>Each column that picks the series, with the value that is kept and the others.</summary>
    public List<(Column Column, string Value, List<string> Others)> Keeps { get; } = [];

    public bool IsComplete => Unit is not null && Repeats(Unit) == 0;

    public List<string> Units =>
        [.. rows.Select(row => Code(Unit!, row)).Where(code => code >= 0).Distinct()
            .Select(code => Unit!.Spelling.Distinct[code])];

    /// <param name="nameOf">What the spec calls a column.</param>
    public IEnumerable<string> Lines(Func<string, string> nameOf)
    {
        foreach (var (column, value, others) in Keeps)
        {
            var name = nameOf(column.Name);
            yield return $"# The file holds several series. Instead of {Quote(value)}, "
                + $"keep {List(others.Select(Quote), "or", 5)}; "
                + $"or run all with: each {Literals.Column(name)}";
            yield return $"keep {{ {ExpressionScanner.Spell(name)} "
                + $"== {(column.Type == ColumnType.Text ? ExpressionScanner.Literal(value) : value)} }}";
        }
    }

    private static bool IsSeriesLike(Column column) => Roles.Mentions(column, SeriesWords) && !IsPlaceLike(column);

    private static bool IsPlaceLike(Column column) => Roles.Mentions(column, PlaceWords);

    private static int Code(Column column, int row) => column.Spelling.Codes.Span[row];

    private int Values(Column column) => rows.DistinctBy(row => Code(column, row)).Count();

    private int Repeats(Column unit) =>
        rows.Length - rows.DistinctBy(row => (Code(unit, row), periods.IsEmpty ? 0 : periods.Span[row])).Count();

    /// <summary>The total, or else the value with the most rows, and of those the first.</summary>
    private void Keep(Column column)
    {
        var values = rows.GroupBy(row => Code(column, row)).Where(same => same.Key >= 0)
            .OrderByDescending(same => column.Spelling.Distinct[same.Key] is "T" or "TOTAL" or "Total")
            .ThenByDescending(same => same.Count())
            .ToList();
        if (values.Count > 1 && column.Type is ColumnType.Text or ColumnType.Number)
        {
            rows = [.. values[0]];
            var texts = values.ConvertAll(same => column.Spelling.Distinct[same.Key]);
            Keeps.Add((column, texts[0], texts[1..]));
        }
    }
}
