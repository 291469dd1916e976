using System.ComponentModel;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;

namespace Pupl.Runtime;

internal enum CommandCode
{
    [Description("The spec cannot be read.")]
    UnreadableSpec = 4001,

    [Description("The spec names no data, and the command line gives none.")]
    NoData = 4002,

    [Description("A file or the standard output cannot be written.")]
    Unwritable = 4003,

    [Description("`pupl example` would replace a file whose content differs.")]
    WouldOverwrite = 4004,

    [Description("There is not enough memory for the run.")]
    OutOfMemory = 4005,

    [Description("`--strict` was given, and there are warnings that the spec does not accept.")]
    Strict = 4006,

    [Description("`accept` names a code that no message has.")]
    UnknownCode = 4007,

    [Description("pupl met a fault of its own.")]
    Internal = 4099,
}

/// <summary>Ends a command with a fault that lies in no line of a spec.</summary>
internal sealed class CommandException(int code, string message) : Exception(message)
{
    public string Code { get; } = Diagnostic.CodeText(code);
}

internal static class CommandFaults
{
    public static CommandException UnreadableSpec(string path, string reason) =>
        new((int)CommandCode.UnreadableSpec, $"Cannot read the spec {path}: {reason}");

    public static CommandException Unwritable(string path, Exception cause) =>
        new((int)CommandCode.Unwritable, $"Cannot write {path}: {Reason(cause)}");

    public static CommandException NotRewritable(string path, string encoding) => new(
        (int)CommandCode.Unwritable,
        $"Cannot rewrite {path}: some of its bytes are not valid {encoding}. Save it as UTF-8 first.");

    /// <summary>The system's reason, without the absolute path that it appends.</summary>
    public static string Reason(Exception cause) =>
        cause is UnauthorizedAccessException ? "permission is denied." : cause.Message.Split(" : '")[0].TrimEnd('.') + ".";

    public static CommandException WouldOverwrite(string path) => new(
        (int)CommandCode.WouldOverwrite,
        $"{path} exists and differs from the example's, so nothing was written. Move it, or use an empty folder.");

    public static CommandException Strict(IReadOnlyList<string> codes) => new(
        (int)CommandCode.Strict,
        "With --strict a warning is a failure. Mend its cause, or once you have looked into it, "
            + $"add `accept {string.Join(", ", codes)}` to the spec.");

    public static Diagnostic UnknownCode(TextSpan span, string code) =>
        new(Diagnostic.CodeText((int)CommandCode.UnknownCode), Severity.Warning, $"No message has the code {code}.", span)
        {
            Help = "Copy the code from the warning.",
        };

    public static CommandException OutOfMemory() =>
        new((int)CommandCode.OutOfMemory, "There is not enough memory. Try fewer threads, or fewer rows with `keep`.");

    public static CommandException Internal(Exception cause) => new(
        (int)CommandCode.Internal,
        $"pupl met a fault of its own ({cause.GetType().Name}: {cause.Message.ReplaceLineEndings(" ")}). "
            + "Please report it with the spec.");

    public static Diagnostic Internal(TextSpan span, Exception cause) =>
        new(Diagnostic.CodeText((int)CommandCode.Internal), Severity.Error, Internal(cause).Message, span);

    public static Diagnostic NoData(TextSpan span) =>
        new(Diagnostic.CodeText((int)CommandCode.NoData), Severity.Error, "The spec names no data.", span)
        {
            Help = "Add a line such as data \"panel.csv\", or give --data FILE.",
        };

    public static bool IsNoData(Diagnostic diagnostic) => diagnostic.Code == Diagnostic.CodeText((int)CommandCode.NoData);

    public static Diagnostic CheckedWithoutData() => NoData(default) with
    {
        Severity = Severity.Note,
        Message = "The spec names no data, so its columns, units and periods were not checked.",
    };
}
