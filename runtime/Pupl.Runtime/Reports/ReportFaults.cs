using System.ComponentModel;
using Pupl.Language.Text;

namespace Pupl.Runtime.Reports;

internal enum ReportCode
{
    [Description("Writing would replace a file that pupl did not write, or one that was edited since.")]
    NotOurs = 4101,

    [Description("Another run is writing to the same folder.")]
    FolderInUse = 4102,

    [Description("The graphics library does not load on this machine.")]
    NoGraphics = 4103,

    [Description("The spec has no lock file.")]
    NoLock = 4110,

    [Description("The lock file is damaged, or comes from a later release.")]
    UnreadableLock = 4111,

    [Description("The spec, the data or a result differs from the lock file.")]
    LockMismatch = 4112,
}

internal static class ReportFaults
{
    public static CommandException NotOurs(IReadOnlyList<string> paths) => new(
        (int)ReportCode.NotOurs,
        $"Nothing was written, since that would replace {Printable.List(paths, "and", 4)}, which pupl did not write or "
            + $"which changed since. Move {(paths.Count == 1 ? "it" : "them")} away first.");

    public static CommandException FolderInUse(string path) =>
        new((int)ReportCode.FolderInUse, $"Another run is writing to {path}. Wait for it, or choose another folder.");

    public static CommandException NoGraphics(Exception cause) => new(
        (int)ReportCode.NoGraphics,
        "Figures need the Skia library, which does not load on this machine "
            + $"({cause.GetBaseException().Message.Split(['\n', '.'])[0].Trim()}). "
            + "If pupl was packed on another platform, pack it here. --format json and --format csv work without it.");

    public static CommandException NoLock(string path, string spec) =>
        new((int)ReportCode.NoLock, $"There is no {path}. Write it with `pupl lock {spec}`.");

    public static CommandException UnreadableLock(string path, string reason) =>
        new((int)ReportCode.UnreadableLock, $"Cannot read the lock {path}: {reason}");

    public static CommandException LockMismatch(string path, string spec) =>
        new((int)ReportCode.LockMismatch, $"The run differs from {path}. If that is intended, renew it with `pupl lock {spec}`.");
}
