using System.Globalization;

namespace Pupl.Estimation.Corrections;

internal static class CorrectionText
{
    public const string None = "none";

    /// <summary>
    /// A correction's terms as a spec names them, without the cross term's options.
    /// </summary>
    public static string Of(Correction correction) => correction switch
    {
        { Kind: CorrectionKind.Auto } => "auto",
        { Kind: CorrectionKind.Blup } => "blup",
        { Kind: CorrectionKind.Pooled } => "pooled",
        { Serial: { } serial, Cross: { } cross } => $"{Of(serial)} + {Of(cross)}",
        { Serial: { } serial } => Of(serial),
        { Cross: { } cross } => Of(cross),
        _ => None,
    };

    private static string Of(SerialTerm term)
    {
        string kind = term.IsDirect ? "direct" : "iterated";
        return string.Create(CultureInfo.InvariantCulture, $"{kind} ar({term.Order})");
    }

    private static string Of(CrossTerm term) => term.Method switch
    {
        CrossMethod.Lasso => "cross lasso",
        CrossMethod.Ridge => "cross ridge",
        _ => "cross ols",
    };
}
