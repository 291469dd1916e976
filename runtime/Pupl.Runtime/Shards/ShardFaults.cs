using System.ComponentModel;
using Pupl.Estimation;
using Pupl.Language.Diagnostics;

namespace Pupl.Runtime.Shards;

internal enum ShardCode
{
    [Description("The folder to merge does not exist or holds no shard.")]
    NoShards = 4201,

    [Description("Shards of the run are missing.")]
    Missing = 4202,

    [Description("A shard is truncated, damaged or unreadable.")]
    Damaged = 4203,

    [Description("A shard belongs to another run: its spec, data, seed, number of shards or version differs.")]
    Foreign = 4204,

    [Description("A shard has a newer format than this version reads.")]
    TooNew = 4205,

    [Description("A report of merged shards needs the data that they were computed from.")]
    DataGone = 4206,

    [Description("Slurm's `sbatch` is not there, or refused the jobs.")]
    NotSubmitted = 4210,
}

internal static class ShardFaults
{
    public static CommandException NoShards(string folder, bool exists) => Fault(ShardCode.NoShards,
        $"{(exists ? $"There is no shard in {folder}" : $"There is no folder {folder}")}. "
            + "Write them with `pupl run SPEC --shard 1/8 --out DIR`.");

    public static CommandException Missing(string folder, List<ShardNumber> shards) => Fault(ShardCode.Missing,
        $"{folder} lacks {Notice.List(shards.Select(shard => shard.FileName))}. "
            + $"Run {(shards.Count == 1 ? "it" : "each, starting")} with `--shard {shards[0].Text}`, "
            + "or submit again: finished shards are skipped.");

    public static CommandException Damaged(string file, string reason) =>
        Fault(ShardCode.Damaged, $"{file} cannot be used: {reason}. Run that shard again, which replaces it.");

    public static CommandException Incomplete(string folder) => Fault(ShardCode.Foreign,
        $"The shards in {folder} do not make up a whole run, as if unlike builds of pupl wrote them. Run them in a new folder.");

    public static bool IsDamaged(CommandException fault) => fault.Code == Diagnostic.CodeText((int)ShardCode.Damaged);

    public static CommandException Unreadable(string file, Exception cause) =>
        Fault(ShardCode.Damaged, $"Cannot read {file}: {CommandFaults.Reason(cause)}");

    public static CommandException Misnamed(string file, string name) =>
        Fault(ShardCode.Foreign, $"{file} holds the shard {name}. Give it that name, or remove it if it is a copy.");

    public static CommandException Foreign(string file, string difference, string than) =>
        Fault(ShardCode.Foreign,
            $"{file} is not of the same run as {than}: it comes from {difference}. Give each run a folder of its own.");

    public static CommandException TooNew(string file, int format) => Fault(ShardCode.TooNew,
        FormattableString.Invariant(
            $"{file} has format {format}, and this pupl reads up to {ShardFormat.Version}. Update pupl."));

    public static CommandException DataGone(string spec) => Fault(ShardCode.DataGone,
        $"A report needs the data of {spec}, which has moved or changed since the shards ran. "
            + "Put it back, or merge without --out.");

    public static CommandException DataPiped() => Fault(ShardCode.DataGone,
        "A report needs the data again, and the shards read theirs from standard input. Merge without --out.");

    public static CommandException NoSlurm() => Fault(ShardCode.NotSubmitted,
        "There is no `sbatch` on the PATH. Submit from a login node of the cluster, or see the script with --print.");

    public static CommandException NotSubmitted(string reason) =>
        Fault(ShardCode.NotSubmitted, $"The submission failed: {reason}");

    private static CommandException Fault(ShardCode code, string message) => new((int)code, message);
}
