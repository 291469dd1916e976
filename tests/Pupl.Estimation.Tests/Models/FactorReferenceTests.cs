using System.Globalization;
using System.Text.Json;
using Pupl.Estimation.Models;
using Pupl.Estimation.Panels;
using Pupl.Estimation.Tests.Solvers;
using static Pupl.Estimation.Tests.References;

namespace Pupl.Estimation.Tests.Models;

/// <summary>The factor models against published implementations, to a millionth of the outcome's standard deviation.</summary>
public class FactorReferenceTests
{
    private static readonly Dictionary<string, Model> Peers = new()
    {
        ["twfe_imputation"] = new DifferenceInDifferences { OnUntreated = true },
        ["fect_fe"] = new InteractiveFixedEffects { Factors = 0, OnUntreated = true },
        ["tw_apc_r2_raw"] = new TallWide { Factors = 2 },
        ["tw_apc_r2_raw_reestimate"] = new TallWide { Factors = 2, Reestimate = true },
        ["tw_apc_r2_center"] = new TallWide { Factors = 2, Center = true },
        ["tw_apc_r2_center_reestimate"] = new TallWide { Factors = 2, Center = true, Reestimate = true },
        ["tw_apc_r2_standardize"] = new TallWide { Factors = 2, Standardize = true },
        ["tw_apc_r2_standardize_reestimate"] = new TallWide { Factors = 2, Center = true, Standardize = true, Reestimate = true },
        ["gsynth_r2"] = new InteractiveFixedEffects { Factors = 2 },
        ["fect_ife_r2_tight"] = new InteractiveFixedEffects { Factors = 2, OnUntreated = true },
    };

    public static TheoryData<string, string> Entries()
    {
        TheoryData<string, string> entries = [];
        foreach (string entry in Peers.Keys)
        {
            entries.Add("prop99", entry);
            entries.Add("turnout", entry);
        }

        return entries;
    }

    [ClassicTheory]
    [MemberData(nameof(Entries))]
    public void Paths_match_the_peer(string dataset, string entry) =>
        Assert.Empty(AssertPaths(TestPanels.Classic(dataset).Build(), Peers[entry], Peer($"{dataset}/{entry}")).Warnings);

    [ClassicTheory]
    [InlineData("twfe_imputation")]
    [InlineData("gsynth_r2")]
    public void Paths_and_slopes_match_the_peer_with_covariates(string entry)
    {
        var values = Peer($"turnout/{entry}_covariates");
        var fit = AssertPaths(TestPanels.Classic("turnout", "policy_mail_in", "policy_motor").Build(), Peers[entry], values);
        var slopes = fit.Describe().Estimates.Single(set => set.Kind == EstimateKind.Coefficients);
        Dense.AssertClose(
            [.. slopes.Names.Select(name => values.GetProperty("beta").GetProperty(name).GetDouble())], [.. slopes.Values], 1e-6);
        Assert.Empty(fit.Warnings);
    }

    [ClassicTheory]
    [InlineData("prop99")]
    [InlineData("turnout")]
    public void Matrix_completion_matches_fect_run_to_convergence(string dataset)
    {
        var (panel, values) = (TestPanels.Classic(dataset).Build(), Peer($"{dataset}/fect_mc_tight"));
        var fit = AssertPaths(panel, new MatrixCompletion { Lambda = values.GetProperty("lambda").GetDouble() }, values);
        var singularValues = fit.Describe().Estimates.Single(set => set.Kind == EstimateKind.SingularValues);
        Assert.Equal(values.GetProperty("rank").GetInt32(), singularValues.Values.Count);
        Assert.Empty(fit.Warnings);
        var largest = new MatrixCompletion().Fit(panel, 1, Work.Serial).Describe().Tuning.Single().Candidates[0];
        Assert.Equal(values.GetProperty("lambda_max").GetDouble(), largest.Value, 1e-9);
    }

    [ClassicTheory]
    [InlineData("prop99")]
    [InlineData("turnout")]
    public void Cross_validation_on_controls_matches_gsynth(string dataset)
    {
        var (panel, values) = (TestPanels.Classic(dataset).Build(), Peer($"{dataset}/gsynth_cv"));
        var tuning = AssertPaths(panel, new InteractiveFixedEffects(), Peer($"{dataset}/gsynth_r2")).Describe().Tuning.Single();
        Assert.Equal(values.GetProperty("r_chosen").GetInt32(), tuning.Value);
        Dense.AssertClose(
            [.. values.GetProperty("mspe_by_r").EnumerateObject().Select(score => score.Value.GetDouble())],
            [.. tuning.Candidates.Select(candidate => candidate.Score)],
            1e-8);
    }

    [Theory]
    [InlineData("pca(r=2)")]
    [InlineData("did")]
    public void Imputations_for_California_match_the_independent_implementation(string name)
    {
        var expected = Read("paper.json").EnumerateArray()
            .First(entry => entry.GetProperty("spec").GetString()!
                .Contains($"model {name} on controls", StringComparison.Ordinal));
        var panel = TestPanels.Cigarettes().Build();
        Model model = name == "did" ? new DifferenceInDifferences() : new Pca { Factors = 2 };
        int first = Array.IndexOf(panel.Periods,
            expected.GetProperty("time")[0].GetInt32().ToString(CultureInfo.InvariantCulture));
        Dense.AssertClose(
            Numbers(expected.GetProperty("standard")), model.Fit(panel, 1, Work.Serial).Paths.Row(0)[first..], 1e-9);
    }

    private static Fit AssertPaths(Panel panel, Model model, JsonElement values)
    {
        var fit = model.Fit(panel, 1, Work.Serial);
        double spread = MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation(panel.Outcomes.Data);
        foreach (int unit in panel.Treated)
        {
            Dense.AssertClose(
                Numbers(values.GetProperty("y0_hat").GetProperty(panel.Units[unit])), fit.Paths.Row(unit), 1e-6 * spread);
        }

        Assert.All(fit.Describe().Solvers, report => Assert.True(report.Converged && report.Unique));
        return fit;
    }
}
