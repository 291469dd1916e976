using System.Globalization;
using Pupl.Estimation.Numerics;
using Pupl.Estimation.Panels;

namespace Pupl.Runtime.Screening;

/// <param name="Usual">The level of the unit's neighbouring cells.</param>
internal sealed record OddCell(int Unit, int Period, double Value, double Usual, bool IsCode);

/// <summary>
/// Searches one variable for cells that lie far from the rest of their unit. Distance is counted in steps: the unit's median
/// change from one period to the next.
/// </summary>
internal sealed class CellSearch(Panel panel, Matrix values, int[] skipped)
{
    private const double CodeSteps = 8, OutlierSteps = 15, GrossRatio = 4;

    /// <summary>A shorter path cannot tell its own step, and borrows that of the other units.</summary>
    private const int ShortPath = 8;
    private const int UnitsSampled = 60, PeriodsSampled = 120;

    private readonly int[] sample = Robust.Spread(Robust.AllUnits(panel), UnitsSampled);
    private double[] sampleSteps = [];

    /// <summary>The typical unit's step, and its step as a share of its level.</summary>
    private double pooledStep, relativeStep;

    /// <param name="onlyCodes">For a covariate, which may well have spikes and zeros.</param>
    public List<OddCell> Run(bool onlyCodes)
    {
        sampleSteps = Robust.Each(sample.Length, i => OwnStep(values.Row(sample[i])[..Math.Min(values.Columns, PeriodsSampled)]));
        pooledStep = Robust.Median(sampleSteps);
        relativeStep = Robust.Median(Robust.Each(sample.Length,
            i => sampleSteps[i] / Math.Abs(Robust.Median(values.Row(sample[i])[..Math.Min(values.Columns, PeriodsSampled)]))));
        List<OddCell> found = [];
        for (int unit = 0; unit < values.Rows; unit++)
        {
            if (!HasJump(values.Row(unit)))
            {
                continue;
            }

            double[] path = values.Row(unit).ToArray();
            foreach (int period in skipped)
            {
                path[period] = double.NaN;
            }

            Codes(unit, path, onlyCodes, found);
            if (!onlyCodes)
            {
                Outliers(unit, path, found);
            }
        }

        DropCommonplace(found);
        return found;
    }

    /// <summary>Where spikes are frequent, or rise from zero, only those beyond all ordinary values stand out.</summary>
    private void DropCommonplace(List<OddCell> found)
    {
        var spikes = found.FindAll(cell => !cell.IsCode);
        bool areFrequent = spikes.Count > 5 + (values.Data.Length / 1000);
        if (areFrequent || spikes.Exists(cell => cell.Usual == 0))
        {
            double[] rest = [.. values.Data];
            found.ForEach(cell => rest[(cell.Unit * values.Columns) + cell.Period] = double.NaN);
            var (low, high) = Robust.Range(rest);
            found.RemoveAll(cell => !cell.IsCode && (areFrequent || cell.Usual == 0) && cell.Value >= low && cell.Value <= high);
        }
    }

    /// <summary>Runs of nines, eights or sevens such as 9999, -88, 999.9 and 9998, and the -1 and 0 of many exports.</summary>
    public static bool IsCode(double value)
    {
        double size = Math.Abs(value);
        if (!(size is >= 7 and <= 1e12) || Math.Abs((size * 100) - Math.Round(size * 100)) > 1e-6)
        {
            return value is 0 or -1 or -2 or -3;
        }

        // Most numbers end in other digits, and need not be spelt.
        long hundredths = (long)Math.Round(size * 100);
        if ((hundredths % 100 == 0 ? hundredths / 100 : hundredths % 10 == 0 ? hundredths / 10 : hundredths) % 10 < 5)
        {
            return false;
        }

        string digits = size.ToString("0.##", CultureInfo.InvariantCulture).Replace(".", "", StringComparison.Ordinal);
        bool isRun = digits[0] >= '6' && !digits.AsSpan(0, digits.Length - 1).ContainsAnyExcept(digits[0])
            && (digits[^1] == digits[0] || (digits[0] == '9' && digits[^1] >= '6'));
        return (isRun && (size >= 66 || (value < 0 && digits.Length == 1))) || size is 32767 or 32768 or 65535 or int.MaxValue;
    }

    /// <summary>Whether the largest change is several times most others. This spares nearly all units any sorting.</summary>
    private bool HasJump(ReadOnlySpan<double> path)
    {
        double largest = 0, least = double.MaxValue, previous = double.NaN;
        int changes = 0;
        foreach (double value in path)
        {
            double change = Math.Abs(value - previous);
            largest = change > largest ? change : largest;
            least = Math.Abs(value) < least ? Math.Abs(value) : least;
            changes += change > 0 ? 1 : 0;
            previous = double.IsNaN(value) ? previous : value;
        }

        if (changes == 0)
        {
            return Math.Abs(previous) >= 999 && IsCode(previous);
        }

        bool isCalm = largest < (CodeSteps - 1) * ShortStep(least);
        if (isCalm || changes < ShortPath)
        {
            return !isCalm;
        }

        double small = largest / (CodeSteps - 1);
        int quiet = 0;
        previous = double.NaN;
        foreach (double value in path)
        {
            double change = Math.Abs(value - previous);
            quiet += (change > 0) & (change < small) ? 1 : 0;
            previous = double.IsNaN(value) ? previous : value;
        }

        return 2 * quiet >= changes - 4;
    }

    private double ShortStep(double level) => Math.Min(pooledStep, relativeStep * Math.Abs(level));

    private static double OwnStep(ReadOnlySpan<double> path)
    {
        var changes = new double[path.Length];
        double previous = double.NaN;
        for (int t = 0; t < path.Length; t++)
        {
            changes[t] = path[t] == previous ? double.NaN : Math.Abs(path[t] - previous);
            previous = double.IsNaN(path[t]) ? previous : path[t];
        }

        return Robust.Median(changes);
    }

    /// <summary>A unit that happens to be calm is held to the step that its size would give it among the others.</summary>
    private double Step(double[] path)
    {
        double level = Math.Abs(Robust.Median(path));
        return path.Length - path.AsSpan().Count(double.NaN) > ShortPath || values.Rows < 5
            ? double.MaxNumber(OwnStep(path), ShortStep(level))
            : Math.Max(pooledStep, relativeStep * level);
    }

    private void Codes(int unit, double[] path, bool onlyCodes, List<OddCell> found)
    {
        double[] plain = Robust.Each(path.Length, t => IsCode(path[t]) ? double.NaN : path[t]);
        var (low, high) = Robust.Range(plain);
        if (double.IsNaN(low))
        {
            WholeUnit(unit, path, found);
            return;
        }

        double step = double.NaN;
        int first = found.Count;
        for (int t = 0; t < path.Length; t++)
        {
            double value = path[t];
            if (double.IsNaN(value) || !double.IsNaN(plain[t]) || (value >= low && value <= high))
            {
                continue;
            }

            step = double.IsNaN(step) ? Step(plain) : step;
            double usual = Robust.Median(Neighbours(plain, t, _ => true));
            double outside = Math.Max(low - value, value - high);
            bool isFar = Math.Abs(value - usual) > CodeSteps * step && outside > CodeSteps / 2 * step;

            // Small numbers are ordinary values, except among large positive ones. Closed days give zeros time and again.
            bool isSmall = Math.Abs(value) < 10;
            bool isLikely = isSmall
                ? low >= 5 && !(onlyCodes && value == 0) && Runs(path, value) <= 3 + (path.Length / 50)
                : outside > Math.Min(high - low, Math.Abs(usual)) / 2 && outside > Math.Abs(value) / 5;
            if (isFar && isLikely)
            {
                found.Add(new OddCell(unit, t, value, usual, IsCode: true));
            }
        }

        foreach (var cell in found.GetRange(first, found.Count - first))
        {
            path[cell.Period] = double.NaN;
        }
    }

    private void WholeUnit(int unit, double[] path, List<OddCell> found)
    {
        int period = Array.FindIndex(path, value => Math.Abs(value) >= 999);
        double usual = Robust.Median(Robust.Each(sample.Length, i => Vectors.MeanOfPresent(values.Row(sample[i]))));
        if (period >= 0 && Math.Abs(path[period] - usual) > 2 * Math.Abs(usual))
        {
            found.Add(new OddCell(unit, period, path[period], usual, IsCode: true));
        }
    }

    private static int Runs(double[] path, double value) =>
        path.Where((own, t) => own == value && (t == 0 || path[t - 1] != value)).Count();

    private void Outliers(int unit, double[] path, List<OddCell> found)
    {
        double step = Step(path);
        List<OddCell> spikes = [];
        for (int t = 0; t < path.Length; t++)
        {
            double value = path[t];
            bool IsNear(int other) => other >= 0 && other < path.Length && Math.Abs(value - path[other]) <= OutlierSteps * step;
            if (double.IsNaN(value) || double.IsNaN(step) || IsNear(t - 1) || IsNear(t + 1))
            {
                continue;
            }

            // An effect is no outlier, so a cell is compared with those under the same treatment.
            bool isTreated = panel.Timing.IsTreated(unit, t);
            var near = Neighbours(path, t, other => panel.Timing.IsTreated(unit, other) == isTreated);
            double usual = Robust.Median(near);
            if (near.Length > 1 && Math.Abs(value - usual) > OutlierSteps * step
                && near.Count(other => Math.Abs(other - usual) < Math.Abs(value - usual) / 4) >= Math.Max(2, near.Length - 1))
            {
                spikes.Add(new OddCell(unit, t, value, usual, IsCode: false));
            }
        }

        // Spikes that come back are a season, or the nature of the series.
        if (spikes.Count == 0 || spikes.Count > 2 + (path.Length / 100))
        {
            return;
        }

        var (low, high) = Robust.Range(
            Robust.Each(path.Length, t => spikes.Exists(spike => spike.Period == t) ? double.NaN : path[t]));
        bool IsGross(OddCell cell) => Math.Max(low - cell.Value, cell.Value - high) > high - low
            || (low > 0 && (cell.Value > GrossRatio * cell.Usual || cell.Value < cell.Usual / GrossRatio));
        found.AddRange(spikes.Where(cell => IsGross(cell) && !IsShared(cell, step)));
    }

    /// <summary>The four nearest cells that have a value.</summary>
    private static double[] Neighbours(double[] path, int period, Func<int, bool> counts)
    {
        List<double> near = [];
        for (int distance = 1; distance < path.Length && near.Count < 4; distance++)
        {
            foreach (int t in (ReadOnlySpan<int>)[period - distance, period + distance])
            {
                if (t >= 0 && t < path.Length && !double.IsNaN(path[t]) && counts(t))
                {
                    near.Add(path[t]);
                }
            }
        }

        return [.. near];
    }

    /// <summary>Whether a quarter of the other units make a good part of the same move, as in a real shock.</summary>
    private bool IsShared(OddCell cell, double step)
    {
        double steps = (cell.Value - cell.Usual) / step;
        int others = 0, moved = 0;
        for (int i = 0; i < sample.Length; i++)
        {
            double[] path = values.Row(sample[i]).ToArray();
            double own = (path[cell.Period] - Robust.Median(Neighbours(path, cell.Period, _ => true))) / sampleSteps[i];
            if (sample[i] != cell.Unit && !double.IsNaN(own))
            {
                others++;
                moved += own / steps > 0.2 ? 1 : 0;
            }
        }

        return moved > 0 && 4 * moved >= others;
    }
}
