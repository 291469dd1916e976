using System.Globalization;

namespace Pupl.Runtime.Figures.Drawing;

/// <summary>Ticks at round periods: whole decades, the turn of a year, the first of a month.</summary>
internal static class PeriodTicks
{
    /// <summary>The densest first.</summary>
    public static IEnumerable<List<Tick>> Choices(IReadOnlyList<string> labels, double low, double high)
    {
        List<Tick> all =
            [.. labels.Select((label, period) => new Tick(period, label)).Where(tick => tick.At >= low && tick.At <= high)];
        yield return all;
        var round = all.Count < 2 ? [] : IsDate(all[0].Text) ? Dates(all, labels) : Numbers(all);
        foreach (var ticks in round.Where(ticks => ticks.Count >= 3))
        {
            yield return ticks;
        }

        for (int stride = 2; stride <= all.Count; stride += 1 + (stride / 8))
        {
            yield return [.. all.Where((_, index) => index % stride == 0)];
        }
    }

    private static bool IsDate(string label) => label is [_, _, _, _, '-', _, _, ..];

    private static IEnumerable<List<Tick>> Numbers(List<Tick> all)
    {
        double spacing = Number(all[1].Text) - Number(all[0].Text);
        return spacing > 0
            ? Scale.RoundSteps((int)Math.Floor(Math.Log10(spacing)))
                .Select(step => all.FindAll(tick => Math.Abs(Math.IEEERemainder(Number(tick.Text), step)) < 1e-6 * spacing))
            : [];
    }

    private static IEnumerable<List<Tick>> Dates(List<Tick> all, IReadOnlyList<string> labels)
    {
        // The first period begins a month or year only if its label says so.
        List<Tick> Starts(int length) => [.. all
            .Where(tick => tick.At > 0
                ? !labels[(int)tick.At - 1].StartsWith(tick.Text[..length], StringComparison.Ordinal)
                : tick.Text[length..] is "" or "-01" or "-01-01" or "-Q1")
            .Select(tick => tick with { Text = tick.Text[..length] })];

        var (months, years) = (Starts(7), Starts(4));
        int[] monthSteps = char.IsAsciiDigit(all[0].Text[5]) ? [1, 2, 3, 6] : [];
        return monthSteps.Select(step => months.FindAll(tick => (Number(tick.Text[5..]) - 1) % step == 0))
            .Concat(Scale.RoundSteps(0).Select(step => years.FindAll(tick => Number(tick.Text) % step == 0)));
    }

    private static double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
