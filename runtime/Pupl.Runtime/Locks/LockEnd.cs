using Pupl.Runtime.Reports;

namespace Pupl.Runtime.Locks;

/// <summary>Tells a whole lock from one that was cut short, which would pass while holding fewer results.</summary>
internal static class LockEnd
{
    /// <summary>A comment, so that every reader of format 1 passes over it.</summary>
    public const string Line = "# End of the lock.";

    /// <summary>How the lines of results began in the first release, whose locks have no last line to look for.</summary>
    private static readonly string[] FirstNames =
        ["effects", "H_", "\"", "diagnose", "backtest", "placebo units", "placebo from", "leave one out", "power"];

    public static CommandException CutShort(string name) =>
        ReportFaults.UnreadableLock(name, "it is cut short. Restore it, or write it again with `pupl lock`.");

    /// <summary>Whether a lock of the first release stops before the results that its own plan gives.</summary>
    /// <param name="now">Of the same plan and data.</param>
    public static bool StopsEarly(LockFile locked, LockFile now)
    {
        var last = locked.Results[^1];
        var rest = now.Results.SkipWhile(result => result.Job != last.Job || result.Name != last.Name).ToList();
        if (rest.Count == 0)
        {
            return !locked.EndsItsLine;
        }

        var held = locked.Results.Select(result => (result.Job, result.Name)).ToHashSet();
        bool IsLost(LockedResult result) => !held.Contains((result.Job, result.Name))
            && Array.Exists(FirstNames, start => result.Name.StartsWith(start, StringComparison.Ordinal));

        // An editor may have trimmed the last line break, and no more.
        static IEnumerable<string> Spelt(LockedResult result) => result.Numbers.Select(number => LockFile.Text(number.Value));
        return rest.Exists(IsLost) || (!locked.EndsItsLine && !Spelt(last).SequenceEqual(Spelt(rest[0])));
    }
}
