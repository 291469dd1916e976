using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
namespace Pupl.Estimation.Covariance;

/// <summary>
/// The <see cref="LagRegression"/> on one lag for every step at once, from running sums and one
/// pass over the lagged products. For a long series that is some twenty times as quick.
/// </summary>
internal static class LagProducts
{
    private const int Together = 8;

    /// <summary>Below this many products, a regression for each step is quick enough.</summary>
    private const long Worthwhile = 200_000;

    public static bool Pays(int periods, int steps) => steps >= Together && (long)periods * steps >= Worthwhile;

    /// <summary>For the steps 1, 2 and so on.</summary>
    public static LagRegression[] Regressions(ReadOnlySpan<double> series, int steps)
    {
        int length = series.Length;
        var values = new double[length + steps + (2 * Together)];
        var totals = new double[length + 1];
        List<int> gaps = [];
        for (int t = 0; t < length; t++)
        {
            if (double.IsNaN(series[t]))
            {
                gaps.Add(t);
            }
            else
            {
                values[t] = series[t];
            }

            totals[t + 1] = totals[t] + (values[t] * values[t]);
        }

        var products = new double[steps + Together];
        for (int first = 1; first <= steps; first += Together)
        {
            Multiply(values, length, first, products.AsSpan(first - 1));
        }

        var fits = new LagRegression[steps];
        for (int step = 1; step <= steps; step++)
        {
            int rows = Math.Max(0, length - step);
            double lagged = totals[rows];
            double current = totals[length] - totals[length - rows];

            // A row that touches a gap is taken out again, once.
            foreach (int gap in gaps)
            {
                if (gap + step < length)
                {
                    current -= values[gap + step] * values[gap + step];
                    rows--;
                }

                if (gap >= step && !double.IsNaN(series[gap - step]))
                {
                    lagged -= values[gap - step] * values[gap - step];
                    rows--;
                }
            }

            double slope = rows > 0 && lagged > 0 ? products[step - 1] / lagged : 0;
            fits[step - 1] = new([slope], Math.Max(0, current - (slope * products[step - 1])) / rows, rows);
        }

        return fits;
    }

    /// <summary>Eight lags from the first, each summed in a fixed order. The values end in zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(double[] values, int length, int first, Span<double> products)
    {
        ref double x = ref MemoryMarshal.GetArrayDataReference(values);
        ref double y = ref values[first];
        Vector256<double> a = default, b = default, c = default, d = default;
        Vector256<double> e = default, f = default, g = default, h = default;
        for (nuint t = 0; t < (nuint)length; t += 4)
        {
            var now = Vector256.LoadUnsafe(ref x, t);
            a += now * Vector256.LoadUnsafe(ref y, t);
            b += now * Vector256.LoadUnsafe(ref y, t + 1);
            c += now * Vector256.LoadUnsafe(ref y, t + 2);
            d += now * Vector256.LoadUnsafe(ref y, t + 3);
            e += now * Vector256.LoadUnsafe(ref y, t + 4);
            f += now * Vector256.LoadUnsafe(ref y, t + 5);
            g += now * Vector256.LoadUnsafe(ref y, t + 6);
            h += now * Vector256.LoadUnsafe(ref y, t + 7);
        }

        ReadOnlySpan<Vector256<double>> sums = [a, b, c, d, e, f, g, h];
        for (int k = 0; k < Together; k++)
        {
            products[k] = (sums[k][0] + sums[k][1]) + (sums[k][2] + sums[k][3]);
        }
    }
}
