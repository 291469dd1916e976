using Pupl.Estimation;
using Pupl.Estimation.Checks;
using Pupl.Estimation.Corrections;
using Pupl.Estimation.Inference;
using Pupl.Estimation.Models;

namespace Pupl.Studies;

/// <summary>How often tests at 5% reject a true null.</summary>
internal sealed class TestSize(Settings settings)
{
    public void Run()
    {
        Tally.Header("T0", "Controls", "H_B, none", "H_B, serial", "H_B, both", "LM serial", "LM cross", "LM joint", "LM cross at AR 0.6");
        foreach (var world in (World[])[new(50, 8), new(50, 20), new(50, 100), new(20, 38)])
        {
            var independent = Diagnoses(world with { Ar = [] });
            Tally.Row(
                world.Pre,
                world.Controls,
                Joint(world, Correction.None),
                Joint(world, new Correction(SerialTerm.Iterated(1), null)),
                Joint(world, new Correction(SerialTerm.Iterated(1), CrossTerm.Lasso())),
                Rejections(independent, "serial"),
                Rejections(independent, "cross"),
                Rejections(independent, "joint"),
                Rejections(Diagnoses(world), "cross"));
        }
    }

    private static string Rejections(Diagnosis[] diagnoses, string name) =>
        Tally.Percent(diagnoses.Select(diagnosis => diagnosis.Tests.Single(test => test.Name == name).P <= 0.05));

    private string Joint(World world, Correction correction) => Tally.Percent(settings.Replicate(index => (Plain(index) with
    {
        Correction = correction,
        Inference = InferenceMethod.Bootstrap(settings.Draws),
        Tests = [new Test(Hypothesis.B)],
    }).Run(world.Draw(settings.Seed, index), Work.Serial).Tests[0].P <= 0.05));

    private Diagnosis[] Diagnoses(World world) => settings.Replicate(index =>
        (Plain(index) with { Checks = new CheckRequests { Diagnose = new DiagnoseRequest() } })
        .Run(world.Draw(settings.Seed, index), Work.Serial).Details!.Checks.Diagnoses[0]);

    private static Analysis Plain(int seed) => new(new Pca { Factors = 2 }) { Inference = InferenceMethod.Normal, Seed = seed };
}
