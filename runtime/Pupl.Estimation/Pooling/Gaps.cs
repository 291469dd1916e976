using Pupl.Estimation.Numerics;

namespace Pupl.Estimation.Pooling;

internal static class Gaps
{
    /// <summary>
    /// Fills what is missing in some periods from those periods alone: by a straight line, or at
    /// either end by the nearest value.
    /// </summary>
    /// <param name="periods">Ascending; null stands for all.</param>
    public static void Fill(Span<double> series, int[]? periods = null)
    {
        if (!Vectors.HasNaN(series))
        {
            return;
        }

        periods ??= Indices.Range(series.Length);
        int before = -1;
        for (int k = 0; k <= periods.Length; k++)
        {
            bool isEnd = k == periods.Length;
            if (isEnd ? before < 0 : double.IsNaN(series[periods[k]]))
            {
                continue;
            }

            int from = periods[before < 0 ? k : before];
            int to = isEnd ? from : periods[k];
            double slope = to > from ? (series[to] - series[from]) / (to - from) : 0;
            for (int gap = before + 1; gap < k; gap++)
            {
                series[periods[gap]] = series[from] + (slope * (periods[gap] - from));
            }

            before = k;
        }
    }
}
