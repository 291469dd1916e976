using System.Globalization;
using Pupl.Language.Diagnostics;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Shards;

/// <summary>Shard <paramref name="Index"/> of <paramref name="Count"/>, from 1.</summary>
internal sealed record ShardNumber(int Index, int Count)
{
    public const int Most = 100_000;
    public const string Extension = ".shard";

    public string FileName => string.Create(CultureInfo.InvariantCulture, $"{Index}-of-{Count}{Extension}");

    public string Text => string.Create(CultureInfo.InvariantCulture, $"{Index}/{Count}");

    /// <summary>Reads "2/8".</summary>
    public static ShardNumber? Parse(string text) => text.Split('/') is [var first, var second]
        && int.TryParse(first, NumberStyles.None, CultureInfo.InvariantCulture, out int index)
        && int.TryParse(second, NumberStyles.None, CultureInfo.InvariantCulture, out int count)
        && index >= 1 && index <= count && count <= Most ? new(index, count) : null;
}

/// <summary>What the shards of one run have in common. The hashes are SHA-256.</summary>
/// <param name="Pupl">The version that computed them.</param>
/// <param name="Seed">Of the analyses' seeds, whether the spec or the command line gave them.</param>
internal sealed record RunIdentity(string Pupl, int Shards, string Spec, string Data, string Seed)
{
    /// <summary>In words, or null if they are the same run.</summary>
    public string? Difference(RunIdentity other) => Spec != other.Spec ? "another spec"
        : Data != other.Data ? "other data"
        : Seed != other.Seed ? "another seed"
        : Shards != other.Shards ? FormattableString.Invariant($"a division into {Shards} shards, not {other.Shards}")
        : Pupl != other.Pupl ? $"pupl {Pupl}, not {other.Pupl}"
        : null;
}

/// <summary>A shard's first line.</summary>
/// <param name="Content">The SHA-256 of all that follows it.</param>
internal sealed record ShardHeader(int Format, int Shard, RunIdentity Run, string Content);

/// <summary>A shard's second line.</summary>
/// <param name="Warnings">Those about the spec as a whole.</param>
/// <param name="Jobs">How many the whole run has.</param>
internal sealed record ShardBody(
    ShardSource Source, IReadOnlyList<Diagnostic> Warnings, int Jobs, IReadOnlyList<ShardItem> Items);

/// <summary>The spec, so that messages can quote it, and the way back to the data, which only a report needs.</summary>
/// <param name="Folder">The spec's, relative to the shard's.</param>
/// <param name="WorkingFolder">What <paramref name="Data"/> is relative to, itself relative to the shard's folder.</param>
internal sealed record ShardSource(string Name, string Text, string Folder, string WorkingFolder, string? Data, long? Seed);

/// <summary>A job's result, or part of it. Exactly one kind is there.</summary>
/// <param name="Job">Its place in the run, from 0.</param>
/// <param name="Warnings">Those of the spec that bear on a simulation's cell. A whole result holds its own.</param>
internal sealed record ShardItem(
    int Job,
    EstimateResult? Estimate = null,
    FailedJob? Failure = null,
    SimulationPart? Simulation = null,
    IReadOnlyList<Diagnostic>? Warnings = null,
    DesignResult? Design = null);
