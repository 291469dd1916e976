using System.ComponentModel;

namespace Pupl.Estimation.Inference;

internal enum TestCode
{
    [Description("A test's window of horizons runs past the last one at which any unit is seen.")]
    HorizonsCut = 3450,

    [Description("There is no test that the subgroups' effects are equal.")]
    NoEqualityTest = 3451,
}

internal static class TestNotices
{
    public static EstimationException NothingToTest(Test test, int longest) => new(Notice.Of(
        (int)InferenceCode.NothingToTest, Stage.Test, test switch
        {
            { Balanced: true } =>
                (FormattableString)$"No unit is seen at all the horizons of the test of H_{test.Hypothesis}. The last that any reaches is {longest}.",
            { FirstHorizon: not null } or { LastHorizon: not null } =>
                $"The horizons of the test of H_{test.Hypothesis} hold no treated cell with an effect. The last that any unit reaches is {longest}.",
            _ => $"The periods of the test of H_{test.Hypothesis} hold no treated cell with an effect. Choose periods after treatment starts.",
        }));

    public static Notice HorizonsCut(int last, int longest) => Of(
        TestCode.HorizonsCut,
        $"A test's horizons run to {last}, but no unit is seen past {longest}, so it ends there.");

    public static Notice NoEqualityTest(string method, string supported) => Of(
        TestCode.NoEqualityTest,
        $"'infer {method}' tests one effect at a time, so there is no test that the subgroups are equal. Use {supported}.");

    public static Notice EqualityUndefined(int most) => Of(
        TestCode.NoEqualityTest,
        $"A test that the subgroups are equal is missing: it needs an interval for each, a covariance between them that the data can settle, and at most {most} of them. Join the smallest.");

    private static Notice Of(TestCode code, FormattableString message) =>
        Notice.Of((int)code, Stage.Test, message);
}
