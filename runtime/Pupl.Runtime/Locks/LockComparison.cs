using System.Globalization;
using Pupl.Language;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Text;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Locks;

/// <summary>Says in words how a run differs from its lock.</summary>
internal static class LockComparison
{
    /// <summary>Relative. Processors differ in the last few of sixteen digits, and iterative solvers magnify that.</summary>
    public const double Tolerance = 1e-6;
    private const int MostLines = 20;

    /// <param name="dataName">The name of the file that was read for a name in the lock.</param>
    /// <param name="corrected">Those of today's run.</param>
    /// <param name="readings">How today's reading of the data differs from the first release's.</param>
    /// <returns>No lines if nothing differs.</returns>
    public static List<string> Of(
        LockFile locked, LockFile now, string name, Func<string, string> dataName, CorrectedIntervals corrected,
        List<string> readings)
    {
        bool isFirst = locked.Release == Releases.First;
        List<string> lines = [];
        void Add(string heading, List<string> changes)
        {
            if (changes.Count > 0)
            {
                lines.AddRange([heading, .. changes.Take(MostLines).Select(change => "  " + change)]);
                lines.AddRange(changes.Count > MostLines ? [$"  ... and {Digits.Count(changes.Count - MostLines)} more"] : []);
            }
        }

        Add("The spec changed:", PlanChanges(locked.Plan, isFirst ? corrected.FormerPlan : now.Plan));
        bool samePlan = lines.Count == 0;
        bool IsMoved(DataHash file) => !samePlan && locked.Data.Any(was => was.Sha256 == file.Sha256);
        lines.AddRange(now.Data.Where(file => !locked.Data.Contains(file) && !IsMoved(file))
            .Select(file => $"The data changed: {dataName(file.Name)}"));
        bool sameInputs = lines.Count == 0;
        if (isFirst && sameInputs && LockEnd.StopsEarly(locked, now))
        {
            throw LockEnd.CutShort(name);
        }

        List<string> mended = [];
        bool IsMended(LockedResult result, LockedNumber number) => isFirst && sameInputs && corrected.Explains(result, number);
        var results = ResultChanges(locked.Results, now.Results, IsMended, mended);
        if (isFirst && results.Count + mended.Count > 0)
        {
            Add($"This lock from pupl {Releases.First} rests on a reading of the data that is now corrected:", readings);
        }

        Add(sameInputs ? "The spec and the data are the same, but the results changed:" : "The results changed:", results);
        Add($"This lock from pupl {Releases.First} holds an interval that is now corrected. Report today's:", mended);
        if (!sameInputs && results.Count == 0)
        {
            lines.Add("The locked results are the same.");
        }

        return lines;
    }

    private static List<string> PlanChanges(string locked, string now)
    {
        var (before, after) = (Statements(locked), Statements(now));
        if (before.Select(line => line.Key).SequenceEqual(after.Select(line => line.Key)))
        {
            return [];
        }

        // A plan is itself a spec. Bound afresh, it gains the defaults of options that came after the lock was written.
        (before, after) = (Statements(Respelt(locked)), Statements(Respelt(now)));
        bool named = before.Concat(after).Any(line => line.Analysis != before[0].Analysis);
        IEnumerable<(Statement Line, string Sign)> Only(List<Statement> these, List<Statement> others, string sign) =>
            these.ExceptBy(others.Select(line => line.Key), line => line.Key)
                .Where(line => line.Text == line.Analysis || others.Exists(other => other.Analysis == line.Analysis))
                .Select(line => (line, sign));

        return [.. Only(before, after, "-").Concat(Only(after, before, "+")).GroupBy(change => change.Line.Analysis)
            .SelectMany(changes => changes)
            .Select(change => $"{change.Sign} {change.Line.Text}"
                + (named && change.Line.Text != change.Line.Analysis ? $"  # in {change.Line.Analysis}" : ""))];
    }

    private static string Respelt(string plan) =>
        Compilation.Of(new SourceText("lock", plan)).Plan is { } bound ? PlanPrinter.Print(bound) : plan;

    /// <summary>Known by their tokens, so that comments and spacing, within braces too, do not count.</summary>
    private static List<Statement> Statements(string plan)
    {
        List<Statement> statements = [];
        string analysis = "";
        foreach (string line in plan.Split('\n'))
        {
            var all = SyntaxTree.Parse(new SourceText("lock", line)).Tokens;
            List<Token> tokens = [.. all.Where(token => token.Kind is not (TokenKind.Comment or TokenKind.End))];
            if (tokens.Count > 0)
            {
                string text = line[tokens[0].Span.Start..tokens[^1].Span.End];
                analysis = tokens[0].Value == "analysis" ? text : analysis;
                statements.Add(new Statement(analysis, text, string.Join('\n', tokens.SelectMany(Pieces).Prepend(analysis))));
            }
        }

        return statements;
    }

    private static IEnumerable<string> Pieces(Token token)
    {
        yield return token.Kind == TokenKind.Braces ? "{" : token.Value;
        for (int at = 0; token.Kind == TokenKind.Braces && ExpressionScanner.Next(token.Value, at, out var piece); at = piece.End)
        {
            yield return token.Value[piece.Start..piece.End];
        }
    }

    /// <summary>What a later release adds to a job's lines is no difference.</summary>
    /// <param name="mended">Gets the changes that a correction explains. The others are returned.</param>
    private static List<string> ResultChanges(
        IReadOnlyList<LockedResult> locked,
        IReadOnlyList<LockedResult> now,
        Func<LockedResult, LockedNumber, bool> isMended,
        List<string> mended)
    {
        var (before, after) = (locked.ToLookup(result => result.Job), now.ToLookup(result => result.Job));
        List<string> changes = [.. after.Where(job => !before.Contains(job.Key)).Select(job => $"{job.Key} is not in the lock")];
        changes.AddRange(before.Where(job => !after.Contains(job.Key)).Select(job => $"{job.Key} has no result now"));
        foreach (var was in locked.Where(result => after.Contains(result.Job)))
        {
            string name = before.Count > 1 ? $"{was.Job}, {was.Name}" : was.Name;
            if (after[was.Job].FirstOrDefault(result => result.Name == was.Name) is not { } current)
            {
                changes.Add($"{name} is no longer a result");
                continue;
            }

            foreach (var number in was.Numbers)
            {
                if (Change(number, current.Numbers.FirstOrDefault(other => other.Name == number.Name)) is { } change)
                {
                    (isMended(was, number) ? mended : changes).Add($"{name}: {change}");
                }
            }
        }

        return changes;
    }

    private static string? Change(LockedNumber was, LockedNumber? now)
    {
        if (now is null)
        {
            return $"{was.Name} is no longer a result";
        }

        double change = now.Value - was.Value;
        if (was.Value.Equals(now.Value)
            || (double.IsFinite(change) && Math.Abs(change) <= Tolerance * Math.Max(Math.Abs(was.Value), now.Scale)))
        {
            return null;
        }

        string by = double.IsFinite(change)
            ? $" ({(change > 0 ? "+" : "")}{change.ToString("G3", CultureInfo.InvariantCulture).Replace('E', 'e')})"
            : "";
        return $"{was.Name} was {LockFile.Text(was.Value)}, is {LockFile.Text(now.Value)}{by}";
    }

    private sealed record Statement(string Analysis, string Text, string Key);
}
