using Pupl.Estimation;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Simulation;

namespace Pupl.Studies;

internal sealed record Settings(int Replications, int Draws, int Seed)
{
    /// <summary>The paper's Table 2 design with no effect, so that an interval covers when it holds zero.</summary>
    public static SimulationDesign Table2 { get; } = SimulationDesign.Factor with { Effect = [0] };

    public static Work Cores { get; } = new(Environment.ProcessorCount);

    /// <summary>Runs an analysis, given a panel and a seed, on each of the panels that <c>simulate</c> would draw.</summary>
    public T[] Replicate<T>(SimulationDesign design, Func<Panel, long, T> analyse)
    {
        var generator = new Generator(design, Seed);
        var results = new T[Replications];
        Cores.For(Replications, index =>
        {
            var replication = generator.Draw(index);
            results[index] = analyse(replication.ToPanel(), replication.Seed);
        });
        return results;
    }
}
