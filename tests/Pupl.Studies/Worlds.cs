using Pupl.Estimation.Panels;
using Pupl.Estimation.Solvers;

namespace Pupl.Studies;

internal sealed record World(int Pre = 50, int Controls = 20)
{
    public double[] Ar { get; init; } = [0.6];
    public double Ma { get; init; }
    public bool Heavy { get; init; }
    public double Partner { get; init; }
    public double Shared { get; init; }
    public int[] Delays { get; init; } = [0];

    public Panel Draw(int seed, int index)
    {
        var r = new RandomStream(seed, RandomPurpose.Simulation, index);
        int n = Delays.Length + Controls, T = Pre + 10, B = 100;
        double Shock() { double z = r.NextNormal(); if (!Heavy) return z; double c = 0; for (int k = 0; k < 3; k++) { double u = r.NextNormal(); c += u * u; } return z / Math.Sqrt(c); }
        double[] Path(double[] ar, double ma, Func<int, double> v) { var e = new double[T + B]; double last = 0; for (int t = 0; t < T + B; t++) { double s = v(t); e[t] = s + ma * last; last = s; for (int j = 0; j < ar.Length && j < t; j++) e[t] += ar[j] * e[t - 1 - j]; } return e[B..]; }
        var f1 = Path([0.8], 0, _ => Math.Sqrt(.5) * r.NextNormal()); var f2 = Path([0.5], 0, _ => Math.Sqrt(.3) * r.NextNormal());
        double[] common = [.. Enumerable.Range(0, T + B).Select(_ => Shock())];
        var y = new Matrix(n, T);
        double[] partner = [];
        for (int i = n - 1; i >= 0; i--)
        {
            double a = r.NextNormal(), b = r.NextNormal();
            var e = i < Delays.Length ? Path(Ar, Ma, t => .5 * (Math.Sqrt(1 - Shared) * Shock() + Math.Sqrt(Shared) * common[t])) : Path([], 0, _ => .5 * Shock());
            if (i == n - 1) partner = e;
            for (int t = 0; t < T; t++) y[i, t] = a * f1[t] + b * f2[t] + e[t] + (i < Delays.Length ? Partner * partner[t] : 0);
        }
        return new Panel([.. Enumerable.Range(0, n).Select(i => $"u{i}")], [.. Enumerable.Range(0, T).Select(i => $"{i}")], y, [.. Delays.Select(d => Pre + d), .. Enumerable.Repeat(Panel.Never, Controls)], []);
    }
}
