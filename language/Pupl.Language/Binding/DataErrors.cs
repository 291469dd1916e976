using System.ComponentModel;
using Pupl.Language.Diagnostics;
using Pupl.Language.Lexing;
using Pupl.Language.Text;
using static Pupl.Language.Text.Printable;

namespace Pupl.Language.Binding;

internal enum DataStatementCode
{
    [Description("`accept` is followed by something that is not the code of a message.")]
    NotACode = 1199,

    [Description("A `let` that gives the periods uses `Lag` or `Diff`, which need the periods first.")]
    PeriodsLookBack = 1198,
}

/// <summary>Mistakes in the statements that say how a file is laid out, and which warnings are accepted.</summary>
internal static class DataErrors
{
    public static Diagnostic NotACode(Token token)
    {
        var error = Error(DataStatementCode.NotACode, token.Span, $"{Code(token.Value)} is not the code of a warning.",
            "Copy it from the message, as in `accept PUPL2804`.");
        return token.Value.Length == 4 && token.Value.All(char.IsAsciiDigit) ? error.Suggest("PUPL" + token.Value) : error;
    }

    public static Diagnostic PeriodsLookBack(string name, TextSpan span) => Error(DataStatementCode.PeriodsLookBack, span,
        $"{Code(name)} gives the periods, so it cannot use `Lag` or `Diff`, "
            + $"which count in them.", "Compute it from its own row.");

    private static Diagnostic Error(DataStatementCode code, TextSpan span, string message, string help) =>
        new(Diagnostic.CodeText((int)code), Severity.Error, message, span) { Help = help };
}
