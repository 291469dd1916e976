using Pupl.Language.Diagnostics;
using Pupl.Language.Plans;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Runtime.Panels;

/// <summary>The part of a table's calendar that one panel covers.</summary>
/// <param name="First">The table's period that is the panel's first.</param>
/// <param name="Step">How many of the table's periods make one of the panel's.</param>
internal sealed record PanelCalendar(ITimeAxis Axis, int First, int Step, int Count)
{
    public string Range => Between(0, Count - 1);

    public static PeriodMatch Locate(ITimeAxis axis, PeriodName name) =>
        axis.Locate(name.Text) ?? throw PanelFaults.NotAPeriod(name.Span, name.Text, axis.Label(0));

    public string Label(int period) => Axis.Label(First + (period * Step));

    public string Between(int first, int last) => first == last ? Label(first) : $"{Label(first)} to {Label(last)}";

    /// <summary>The panel's first period that is not before this one of the table. It may lie beyond either end.</summary>
    public int AtOrAfter(int tablePeriod) => (int)Math.Ceiling(((double)tablePeriod - First) / Step);

    public int AtOrAfter(PeriodName name) => AtOrAfter(Locate(Axis, name).Period);

    public int AtOrBefore(PeriodName name)
    {
        var match = Locate(Axis, name);
        return (int)Math.Floor(((double)match.Period - (match.IsExact ? 0 : 1) - First) / Step);
    }

    /// <summary>
    /// The panel's periods in a window, which must hold one of those from <paramref name="from"/> to <paramref name="to"/>.
    /// </summary>
    /// <param name="wanted">Those periods, in words.</param>
    public PeriodWindow Window(PeriodRange range, int from, int to, string wanted, List<Diagnostic> warnings)
    {
        int first = AtOrAfter(range.First), last = AtOrBefore(range.Last);
        var span = TextSpan.FromBounds(range.First.Span.Start, range.Last.Span.End);
        if (Math.Max(first, from) > Math.Min(last, to))
        {
            throw PanelFaults.PeriodOutside(span, Spelling(range), wanted, Between(from, to));
        }

        if (first < 0 || last >= Count)
        {
            warnings.Add(PanelFaults.WindowCut(span, Spelling(range), Range));
        }

        return new PeriodWindow(Math.Max(first, 0), Math.Min(last, Count - 1));
    }

    public static string Spelling(PeriodRange range) =>
        range.First.Text == range.Last.Text ? range.First.Text : $"{range.First.Text}..{range.Last.Text}";
}

/// <summary>Periods of a panel. Both ends are included.</summary>
internal sealed record PeriodWindow(int First, int Last);
