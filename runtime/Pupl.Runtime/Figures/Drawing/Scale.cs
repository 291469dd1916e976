using System.Globalization;

namespace Pupl.Runtime.Figures.Drawing;

internal sealed record Tick(double At, string Text);

/// <summary>The range of an axis, and ticks for it whose labels do not touch.</summary>
internal sealed record Scale(Axis Axis, double Low, double High)
{
    public const float TextSize = 12;
    private const float RowGap = 13;

    public static Scale Of(Chart chart, bool upright)
    {
        var axis = upright ? chart.Y : chart.X;
        double[] covered = (axis as NumberAxis)?.Covers ?? [];
        double[] values =
            [.. chart.Marks.SelectMany(mark => Values(mark, upright)).Concat(covered).Where(double.IsFinite).DefaultIfEmpty()];
        double low = values.Min(), high = values.Max(), size = Math.Max(Math.Abs(low), Math.Abs(high));
        double margin = high - low > 1e-12 * size ? (high - low) * (upright ? 0.06 : 0.03) : size > 0 ? size / 10 : 1;
        return axis switch
        {
            RowAxis rows => new(axis, -0.6, rows.Names.Count - 0.4),
            NumberAxis { IsShare: true } when high - low < 0.1 =>
                new(axis, Math.Max(-0.01, low - 0.05), Math.Min(1.01, high + 0.05)),
            PeriodAxis or NumberAxis { IsWhole: true } => new(axis, low - Around(low, high), high + Around(low, high)),
            _ => new(axis, low - margin, high + margin),
        };

        static double Around(double low, double high) => Math.Max(0.5, (high - low) * 0.02);
    }

    public double Clamp(double value) => Math.Clamp(value, Low, High);

    /// <summary>From 0 at the low end to 1 at the high one.</summary>
    public float Share(double value) => (float)((value - Low) / (High - Low));

    public List<Tick> Ticks(float length, bool upright)
    {
        if (Axis is RowAxis rows)
        {
            int stride = (int)Math.Ceiling(RowGap * (High - Low) / length);
            return [.. rows.Names.Select((name, row) => new Tick(row, name)).Where((_, row) => row % stride == 0)];
        }

        bool Fit(List<Tick> ticks) => ticks.Zip(ticks.Skip(1)).All(pair => (Share(pair.Second.At) - Share(pair.First.At)) * length
            >= (upright ? 27 : Math.Max(30, 16 + Lettering.Width(pair.Second.Text, TextSize))));

        var choices = Axis is PeriodAxis periods
            ? PeriodTicks.Choices(periods.Labels, Low, High)
            : NumberChoices((NumberAxis)Axis);
        return choices.FirstOrDefault(ticks => ticks.Count is > 0 and <= 13 && Fit(ticks)) ?? [];
    }

    /// <summary>1, 2, 5, 10, 20 and so on.</summary>
    public static IEnumerable<double> RoundSteps(int exponent) =>
        Enumerable.Range(0, 30).Select(i => Math.Pow(10, exponent + (i / 3)) * (i % 3) switch { 0 => 1, 1 => 2, _ => 5 });

    private IEnumerable<List<Tick>> NumberChoices(NumberAxis axis)
    {
        int exponent = (int)Math.Floor(Math.Log10((High - Low) / 13));
        foreach (double step in RoundSteps(axis.IsWhole ? Math.Max(0, exponent) : exponent))
        {
            double first = Math.Ceiling(Low / step);
            yield return [.. Enumerable.Range(0, (int)(Math.Floor(High / step) - first) + 1)
                .Select(i => ((first + i) * step) + 0.0)
                .Select(value => new Tick(value, axis.IsShare ? Text(100 * value, 100 * step) + "%" : Text(value, step)))];
        }
    }

    private string Text(double value, double step)
    {
        int last = (int)Math.Floor(Math.Log10(step) + 1e-9), first = (int)Math.Floor(Math.Log10(Math.Max(-Low, High)));
        string decimals = Math.Max(0, -last).ToString(CultureInfo.InvariantCulture);
        string format = first < 10 && last > -7 ? (first >= 4 ? "N" : "F") + decimals
            : value == 0 ? "0"
            : $"0.{new string('#', Math.Max(0, first - last))}e0";
        return value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
    }

    private static IEnumerable<double> Values(Mark mark, bool upright) => mark switch
    {
        Line line => upright ? line.Y : line.X,
        Band band => upright ? [.. band.Lower, .. band.Upper] : band.X,
        Whiskers whiskers => upright == whiskers.Across ? whiskers.At : [.. whiskers.Lower, .. whiskers.Upper],
        Boxes boxes => boxes.All.SelectMany(box => upright ? new[] { box.Bottom, box.Top } : [box.Left, box.Right]),
        Rule rule when rule.IsUpright != upright => [rule.At],
        _ => [],
    };
}
