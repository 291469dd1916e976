using System.ComponentModel;

namespace Pupl.Estimation.Checks;

internal enum EventCheckCode
{
    [Description("A placebo in event time leaves out units that would have too few untreated periods left.")]
    UnitsLeftOut = 3520,

    [Description("So few clusters stand behind the leads that the textbook pre-trend test rejects too often.")]
    FewClusters = 3521,

    [Description("No unit is seen at some of the periods that a placebo or `pretrends` asks for.")]
    PeriodsUnseen = 3522,
}

internal static class EventCheckNotices
{
    public static Notice UnitsLeftOut(string check, IEnumerable<string> units) => Of(
        EventCheckCode.UnitsLeftOut,
        $"'{check}' leaves out {Notice.List(units)}, which would have too few untreated periods left.");

    public static Notice FewClusters(double size, double p) => Of(
        EventCheckCode.FewClusters,
        $"The leads rest on so few clusters that their textbook test at 5% rejects about {size * 100:0}% of true nulls. 'infer clustered(adjust=true)' allows for that, and gives p = {p:0.000}.");

    public static Notice PeriodsUnseen(string check, int seen, int asked) => Of(
        EventCheckCode.PeriodsUnseen, $"'{check}' asks for {asked} periods, and only {seen} of them could be imputed.");

    private static Notice Of(EventCheckCode code, FormattableString message) =>
        Notice.Of((int)code, Stage.Check, message);
}
