using System.CommandLine;
using Pupl.Language.Text;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Shards;
using Pupl.Runtime.Slurm;

namespace Pupl.Cli.Commands;

internal static class SubmitCommand
{
    public static Command Create(Terminal terminal)
    {
        var spec = Parameters.Spec();
        var shards = Parameters.Checked("--shards", "N", "Divide the run into this many tasks",
            $"a whole number from 1 to {Digits.Count(ShardNumber.Most)}",
            text => Parameters.NumberOf(text) is >= 1 and <= ShardNumber.Most);
        var folder = RunCommand.Out();
        folder.Description = "The folder for shards, logs and results, which all nodes must see";
        Option<string> data = Parameters.Data(), format = Parameters.Format(), seed = Parameters.Seed(),
            threads = Parameters.Threads();
        (shards.Required, folder.Required) = (true, true);
        data.Description = "Read this file in place of the spec's";
        format.Description = "How to write the results [default: text]";
        threads.Description = "The cores that each task asks for and uses [default: 1]";
        var sbatch = new Option<string[]>("--sbatch")
        {
            HelpName = "OPTION",
            Description = "An option for sbatch, as in --sbatch=--time=30; may be repeated",
        };
        var print = new Option<bool>("--print") { Description = "Print the script that submits, and submit nothing" };
        var command = new Command("submit", "Run a spec on a Slurm cluster, as an array of shards and a merge")
        {
            spec, shards, folder, data, format, seed, threads, sbatch, print,
        };
        command.SetAction(parsed =>
        {
            string[] extra = parsed.GetValue(sbatch) ?? [];
            if (Mistake(parsed.GetValue(data), extra) is { } mistake)
            {
                return terminal.Misused(mistake, command.Name);
            }

            var study = terminal.Open(terminal.ReadSpec(parsed.GetValue(spec)!), parsed.GetValue(data),
                Parameters.NumberOf(parsed.GetValue(seed)), hashesData: true);
            if (!ShardCommands.CanRun(terminal, study))
            {
                return ExitCode.Fault;
            }

            int count = (int)Parameters.NumberOf(parsed.GetValue(shards))!;
            var place = ShardCommands.FolderOf(terminal, parsed.GetValue(folder)!);
            var identity = ShardRun.Identity(study, count);
            HashSet<string> finished = [.. place.Files().Where(file => place.Has(file, identity))];
            return Submit(terminal, parsed.GetValue(print), new SlurmScript
            {
                Program = Program(),
                WorkingFolder = Path.GetFullPath(terminal.Resolve(".")),
                RunArguments =
                [
                    parsed.GetValue(spec)!,
                    .. new[] { data, seed }.Where(option => parsed.GetValue(option) is not null)
                        .Select(option => $"{option.Name}={parsed.GetValue(option)}"),
                ],
                Folder = place,
                Shards = count,
                Unfinished = [.. Enumerable.Range(1, count)
                    .Where(index => !finished.Contains(new ShardNumber(index, count).FileName))],
                Threads = (int?)Parameters.NumberOf(parsed.GetValue(threads)) ?? 1,
                Format = parsed.GetValue(format) ?? "text",
                SbatchOptions = extra,
            });
        });
        return command;
    }

    private static string? Mistake(string? data, string[] extra) =>
        data == "-" ? "Tasks cannot read standard input, so `--data` takes a file here."
        : Array.Find(extra, option => !option.StartsWith('-') || option == "--print") is { } word
            ? $"`--sbatch` takes an option with its value, such as `--sbatch=--time=30`, not `{word}`."
        : extra.Select(SbatchOption.Reserved).OfType<string>().FirstOrDefault() is { } own
            ? $"pupl sets `{own}` itself. To change it, edit the script that `--print` gives."
        : null;

    /// <summary>A portable build runs as <c>dotnet pupl.dll</c>.</summary>
    private static string[] Program() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "pupl"
        ? [Environment.ProcessPath!]
        : [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "pupl.dll")];

    private static int Submit(Terminal terminal, bool onlyPrint, SlurmScript script)
    {
        if (onlyPrint)
        {
            terminal.Print(script.Text());
            return ExitCode.Success;
        }

        script.Submit(terminal.Print, terminal.Tell);
        string results = Printable.Escape(script.Folder.Name(script.ResultFile));
        terminal.Tell($"Submitted {Digits.Count(script.Unfinished.Count)} of {Digits.Count(script.Shards, "shard")} and a merge. "
            + $"The results will be in {results}, and messages in {Printable.Escape(script.Folder.Name("logs"))}.\n");
        return ExitCode.Success;
    }
}
