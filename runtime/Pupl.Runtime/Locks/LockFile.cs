using System.Globalization;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Text;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Reports;
using Pupl.Runtime.Results;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Locks;

/// <param name="Name">The file as the spec spells it, in quotes, or <see cref="LockFile.GivenData"/>.</param>
internal sealed record DataHash(string Name, string Sha256);

/// <param name="Job">The analysis and group.</param>
/// <param name="Name">What the numbers are of; distinct within a job.</param>
internal sealed record LockedResult(string Job, string Name, IReadOnlyList<LockedNumber> Numbers);

/// <summary>A plan, its data's hashes and its headline results. Every later release must read format 1 as this does.</summary>
internal sealed record LockFile(string Plan, IReadOnlyList<DataHash> Data, IReadOnlyList<LockedResult> Results)
{
    public const int Format = 1;
    public const string Signature = "pupl lock format ", GivenData = "--data";
    private const string Hash = "sha256 ", Renew = "Write it again with `pupl lock`.", WrittenBy = "# Written by pupl ";

    /// <summary>The release that wrote it. The first did not say.</summary>
    public string Release { get; init; } = Releases.Current;

    /// <summary>Whether its text ended with a line break.</summary>
    public bool EndsItsLine { get; init; } = true;

    /// <param name="study">One without errors, which hashes its data.</param>
    public static LockFile Of(Study study, RunResult run)
    {
        List<DataHash> data = [];
        var requests = study.Plan!.Analyses.Select(plan => plan.Source).OfType<DataPlan>().Select(source => source.Request);
        foreach (var request in requests.DistinctBy(each => each.Path).Where(each => study.Tables.Open(each).Table is not null))
        {
            data.Add(new DataHash(request.Path is null ? GivenData : Quoted(request.Path), study.Tables.HashOf(request)));
        }

        return new LockFile(PlanPrinter.Print(study.Plan), data, [.. run.Jobs.SelectMany(Headlines.Of)]);
    }

    public static string Quoted(string text) => Printable.Escape(Literals.Quoted(text));

    /// <summary>Nine digits: more than <c>verify</c> asks for, and few enough that processors seldom differ in them.</summary>
    public static string Text(double value) => double.IsNaN(value) ? "undefined"
        : double.IsInfinity(value) ? value > 0 ? "inf" : "-inf"
        : (value + 0.0).ToString("G9", CultureInfo.InvariantCulture).Replace('E', 'e');

    public string Print()
    {
        List<string> lines =
        [
            Signature + Digits.Count(Format), "# `pupl verify` runs the spec again and compares it with this file.",
            WrittenBy + Release,
            "", "[plan]", Plan.TrimEnd(),
            "", "[data]", .. Data.Select(file => $"{Hash}{file.Sha256} {file.Name}"),
            "", "[results]",
        ];
        foreach (var job in Results.GroupBy(result => result.Job))
        {
            lines.Add(job.Key);
            lines.AddRange(job.Select(result =>
                $"  {result.Name}: {string.Join(", ", result.Numbers.Select(number => $"{number.Name} {Text(number.Value)}"))}"));
        }

        return string.Join('\n', [.. lines, "", LockEnd.Line]) + "\n";
    }

    /// <param name="name">The file as messages should name it.</param>
    /// <exception cref="CommandException">The text is not a lock that this release can read.</exception>
    public static LockFile Parse(string text, string name)
    {
        string[] lines = Array.ConvertAll(text.Split('\n'), line => line.TrimEnd());
        if (Signature.StartsWith(text, StringComparison.Ordinal))
        {
            throw LockEnd.CutShort(name);
        }

        if (!lines[0].StartsWith(Signature, StringComparison.Ordinal)
            || !int.TryParse(lines[0].AsSpan(Signature.Length), NumberStyles.None, CultureInfo.InvariantCulture, out int format)
            || format < 1)
        {
            throw ReportFaults.UnreadableLock(name, "it is not a lock file of pupl.");
        }

        if (format > Format)
        {
            throw ReportFaults.UnreadableLock(
                name, $"it has format {Digits.Count(format)}, which needs a later release of pupl.");
        }

        string? stamp = Array.Find(lines, line => line.StartsWith(WrittenBy, StringComparison.Ordinal));
        string release = stamp?[WrittenBy.Length..] ?? Releases.First;
        if (release != Releases.First && !lines.Contains(LockEnd.Line))
        {
            throw LockEnd.CutShort(name);
        }

        List<string> plan = [];
        List<DataHash> data = [];
        List<LockedResult> results = [];
        string? section = null, job = null;
        var content = lines.Index().Skip(1).Where(each => each.Item.TrimStart() is [not '#', ..] || section == "[plan]");
        foreach (var (index, line) in content)
        {
            bool startsJob = line.StartsWith("analysis ", StringComparison.Ordinal), isIndented = line is [] or [' ' or '#', ..];
            switch (section)
            {
                case var _ when line is "[plan]" or "[data]" or "[results]":
                    section = line;
                    break;
                case "[plan]" when startsJob || isIndented:
                    plan.Add(line);
                    break;
                case "[data]" when line.Split(' ', 3) is [_, { Length: 64 } hash, var file]
                    && line.StartsWith(Hash, StringComparison.Ordinal):
                    data.Add(new DataHash(file, hash));
                    break;
                case "[results]" when startsJob:
                    job = line;
                    break;
                case "[results]" when job is not null && isIndented && Result(job, line) is { } result:
                    results.Add(result);
                    break;
                case var _ when index == lines.Length - 1:
                    throw LockEnd.CutShort(name);
                default:
                    throw ReportFaults.UnreadableLock(name, $"line {Digits.Count(index + 1)} is damaged. {Renew}");
            }
        }

        return plan.Count > 0 && results.Count > 0
            ? new LockFile(string.Join('\n', plan).Trim() + "\n", data, results)
            {
                Release = release,
                EndsItsLine = lines[^1].Length == 0
            }
            : throw LockEnd.CutShort(name);
    }

    /// <summary>A unit's name may hold anything, but the numbers after it hold no colon.</summary>
    private static LockedResult? Result(string job, string line)
    {
        int colon = line.LastIndexOf(": ", StringComparison.Ordinal);
        List<LockedNumber?> numbers = colon < 0 ? [null] : [.. line[(colon + 2)..].Split(", ").Select(Number)];
        return numbers.Contains(null) ? null : new LockedResult(job, line[..colon].Trim(), numbers!);
    }

    private static LockedNumber? Number(string text) => text.Split(' ') switch
    {
        [var name, "undefined"] => new(name, double.NaN),
        [var name, "inf"] => new(name, double.PositiveInfinity),
        [var name, "-inf"] => new(name, double.NegativeInfinity),
        [var name, var digits] when double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) =>
            new(name, value),
        _ => null,
    };
}
