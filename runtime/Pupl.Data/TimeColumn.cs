using Pupl.Data.Columns;
using Pupl.Data.Grids;
using Pupl.Data.Periods;
using Pupl.Data.Text;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Data;

/// <summary>Works out the calendar of a column from its distinct cells, so that row order cannot matter.</summary>
internal sealed partial class TimeColumn(Column column, Reading reading, Func<int, int> lineOf)
{
    private readonly Labels labels = column.Labels;
    private readonly string? calendar = reading.Options.Calendar;

    public List<DataMessage> Notes { get; } = [];

    /// <summary>Whether a row without a period stands for a whole year, and is left out.</summary>
    public bool MayLeaveOut { get; init; }

    private string Subject => $"{Quote(column.Name)} of {reading.Name}";

    public TimeAxis ToAxis()
    {
        var spelling = PeriodSpelling.Find(labels.Distinct, calendar);
        var list = ReadPeriods(spelling?.RewriteAll(labels.Distinct) ?? labels.Distinct);
        if (spelling is not null)
        {
            Note($"Column {Subject} was read as {spelling.Description}: " +
                $"{Quote(labels.Distinct[0])} is {spelling.Rewrite(labels.Distinct[0])}.",
                "If that is wrong, write the periods as numbers or in ISO form.");
        }

        var periods = list.Periods!;
        var coding = periods[0].Kind != PeriodKind.Number || calendar == "numbers" ? null
            : column.Coding ?? NumberCoding.Find(periods, calendar, reading.CountsFrom1904);
        if (coding?.Formerly is { } formerly)
        {
            reading.Corrected($"column {Subject} holds {coding.Description}, which were read as {formerly}.");
        }

        if (reading.Options.Zone is null && LocalMidnights.Doubt(labels.Distinct, periods, Subject) is { } doubt)
        {
            Notes.Add(doubt);
        }

        if (coding is not null)
        {
            var numbers = periods;
            periods = new Period[numbers.Length];
            for (var i = 0; i < periods.Length; i++)
            {
                periods[i] = coding.Decode(numbers[i].Number) ?? throw Misfit(i);
            }

            Note($"The numbers in column {Subject} were read as {coding.Description}: " +
                $"{labels.Distinct[0]} begins on {periods[0].Date:O}.",
                "To take them as they are, add (calendar=numbers) to the data statement.");
        }

        var scale = ScaleOf(periods);
        var ticks = new long[periods.Length];
        long first = long.MaxValue, last = long.MinValue, step = 0;
        for (var i = 0; i < ticks.Length; i++)
        {
            ticks[i] = scale.Of(periods[i]);
            (first, last) = (Math.Min(first, ticks[i]), Math.Max(last, ticks[i]));
            step = CommonDivisor(step, Math.Abs(ticks[i] - ticks[0]));
        }

        step = calendar switch
        {
            "weeks" when scale.Tick == Tick.Day => 7,
            "quarters" when scale.Tick == Tick.Month => 3,
            null or "numbers" or "excel" or "observed" when scale.Tick != Tick.Weekday && step > 0 => step,
            _ => scale.PerUnit,
        };
        var observed = calendar == "observed" ? InOrder(ticks) : null;
        var count = observed?.Length ?? ((last - first) / step) + 1;
        var name = observed is null ? scale.Describe(step, first >= 1000 && last <= 2999) : "observed";
        RefuseSparse(count, ticks, $"{name} from {scale.Label(first)} to {scale.Label(last)}");

        var places = new int[ticks.Length];
        for (var i = 0; i < places.Length; i++)
        {
            places[i] = observed is not null ? Array.BinarySearch(observed, ticks[i])
                : (ticks[i] - first) % step == 0 ? (int)((ticks[i] - first) / step) : throw Misfit(i);
        }

        var rows = labels.Codes.ToArray();
        LabelSet.Recode(rows, places);
        return new TimeAxis
        {
            Scale = scale,
            First = first,
            Step = step,
            Observed = observed,
            Order = list.Order ?? reading.Options.Dates,
            Spelling = spelling,
            Coding = coding,
            Spelled = periods,
            Calendar = name,
            Count = (int)count,
            RowPeriods = rows,
        };
    }

    private static long[] InOrder(long[] ticks) => [.. ticks.Distinct().Order()];

    private static long CommonDivisor(long first, long second) => second == 0 ? first : CommonDivisor(second, first % second);

    private static PeriodKind Family(Period period) => period.Kind switch
    {
        PeriodKind.Instant => PeriodKind.Day,
        PeriodKind.StataWeek => PeriodKind.Week,
        _ => period.Kind,
    };

    private PeriodList ReadPeriods(IReadOnlyList<string> texts)
    {
        var first = labels.Codes.Span.IndexOfAnyExcept(-1);
        if (MayLeaveOut && labels.Codes.Span.Count(-1) is > 0 and var years)
        {
            Notes.Add(new DataMessage(DataCode.Skipped, Severity.Note,
                $"Left out {Count(years)} of the rows of {reading.Name}, "
                    + "which stand for a whole year among its parts, as M13 does."));
        }
        else if (labels.Codes.Span.IndexOf(-1) is >= 0 and var blank)
        {
            throw new DataFault(DataCode.NotAPeriod, $"The period is missing at {reading.Place(lineOf(blank), column.Name)}.",
                "Give every row its period, or remove the row.")
            { Row = blank };
        }

        var list = PeriodList.Read(texts, reading.Options.Dates);
        if (list.Periods is not { } periods)
        {
            throw Unreadable(list);
        }

        var usual = Family(periods[labels.Codes.Span[first]]);
        if (Array.Exists(periods, period => Family(period) != usual))
        {
            throw new DataFault(DataCode.MixedPeriods,
                $"{Show(code => Family(periods[code]) != usual)} is another kind of period than " +
                $"{Quote(texts[labels.Codes.Span[first]])} " +
                $"at {reading.RowWord} {lineOf(first)}.", "Write every period in the same way.");
        }

        if (list.IsByCustom)
        {
            Note($"Dates in column {Subject} were read as day.month.year.",
                "If the month comes first, add (dates=mdy) to the data statement.");
        }

        if (Array.Exists(periods, period => period.HasShortYear))
        {
            int low = periods.Min(period => period.Date.Year), high = periods.Max(period => period.Date.Year);
            Note(low < 1900 + PeriodText.CenturyPivot + 5 && high >= 2000 + PeriodText.CenturyPivot - 5
                ? throw new DataFault(DataCode.AmbiguousDates,
                    $"The two-digit years in column {Subject} leave the century in doubt.", "Write years in full.")
                : $"The two-digit years in column {Subject} were read as {low} to {high}.",
                "If that is wrong, write years in full.");
        }

        // A week 53 shows that weeks written like Stata's are ISO's.
        return usual == PeriodKind.Week && Array.Exists(periods, period => period.Kind == PeriodKind.Week)
            ? PeriodList.Read([.. texts.Select(text => text.ToUpperInvariant())], null)
            : list;
    }

    private DataFault Unreadable(PeriodList list)
    {
        var texts = labels.Distinct;
        if (list.Rival is { } rival)
        {
            var cell = Show(code => PeriodText.Parse(texts[code], list.Order) != PeriodText.Parse(texts[code], rival));
            return new DataFault(DataCode.AmbiguousDates,
                $"{cell} can be read as {list.Order} or as {rival}, and no row settles which.",
                $"Say which, with data \"...\" (dates=\"{list.Order}\") or (dates=\"{rival}\").");
        }

        bool IsBad(int code) =>
            PeriodText.Parse(texts[code], list.Order) is null && (list.Order is not null || !PeriodText.NeedsOrder(texts[code]));
        var bad = Column.FirstCell(labels, IsBad);
        var text = bad?.Text ?? "";
        return new DataFault(DataCode.NotAPeriod,
            $"{Show(IsBad)} is not a period{(PeriodText.NeedsOrder(text) ? $" in the order {list.Order}" : "")}.",
            NumberText.IsMissing(text, reading.Options.Missing) ? "Give every row its period, or remove the row."
            : text == column.Name ? "The row repeats the header, as when files are joined. Remove it."
            : !text.Any(char.IsDigit) && texts.Any(Grid.IsValue) ? "If the row holds units of measure or a note, remove it."
            : "Periods are numbers or dates, such as 1990, 1990Q1, 1990-03, 2024-W05 or 1990-03-31.")
        {
            Row = bad?.Row,
        };
    }

    private void RefuseSparse(long count, long[] ticks, string range)
    {
        if (count > DataLimits.Periods || (count > 1000 && count > 20L * ticks.Length))
        {
            var middle = ticks.Order().ElementAt(ticks.Length / 2);
            var furthest = ticks.MaxBy(tick => Math.Abs(tick - middle));
            var limit = count > DataLimits.Periods ? $", past the limit of {Printable.Count(DataLimits.Periods)}" : "";
            throw new DataFault(DataCode.NotACalendar,
                $"Column {Subject} has {Printable.Count(ticks.Length)} different values, " +
                $"but as {range} they span {Printable.Count(count)} periods{limit}. " +
                $"The furthest from the rest is {Show(code => ticks[code] == furthest)}.",
                "If it is a timestamp or holds a mistyped period, mend that. " +
                "To count only the periods that occur, add (calendar=observed) to the data statement.");
        }
    }

    private string Show(Func<int, bool> matches) => Column.FirstCell(labels, matches) is { } cell
        ? $"{Quote(cell.Text)} at {reading.Place(lineOf(cell.Row), column.Name)}"
        : $"A cell in column {Subject}";

    private DataFault Misfit(int misfit) => new(DataCode.MixedPeriods,
        $"{Show(code => code == misfit)} does not fit calendar={calendar}.",
        "Leave the option out to have the calendar detected.");

    private void Note(string text, string help) => Notes.Add(new DataMessage(DataCode.AssumedPeriods, Severity.Note, text, help));
}
