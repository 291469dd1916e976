using System.CommandLine;
using Pupl.Language.Text;
using Pupl.Runtime;

namespace Pupl.Cli.Commands;

internal static class ExampleCommand
{
    public static Command Create(Terminal terminal)
    {
        var name = new Argument<string>("NAME") { Description = "The example to write", Arity = ArgumentArity.ZeroOrOne };
        var command =
            new Command("example", "List the examples, or write one with its data to this folder") { Parameters.Paths(name) };
        command.SetAction(parsed => parsed.GetValue(name) is { } wanted ? Write(terminal, wanted) : List(terminal));
        return command;
    }

    private static int List(Terminal terminal)
    {
        var examples = Example.All();
        int width = examples.Max(example => example.Name.Length) + 2;
        terminal.Print(string.Concat(examples.Select(example => $"{example.Name.PadRight(width)}{example.Title}\n")));
        terminal.Tell("\n`pupl example NAME` writes one to this folder, with its data.\n");
        return ExitCode.Success;
    }

    /// <summary>Looks at every file before it writes any, so that a refusal leaves the folder as it was.</summary>
    private static int Write(Terminal terminal, string name)
    {
        var examples = Example.All();
        if (examples.Find(example => example.Name == name || example.File == name) is not { } chosen)
        {
            var names = examples.ConvertAll(example => example.Name);
            return terminal.Misused(
                $"There is no example `{name}`.{Parameters.Suggest(name, names)} `pupl example` lists them.", "example");
        }

        var absent = chosen.Files.FindAll(file => !Path.Exists(terminal.Resolve(file)));
        var present = chosen.Files.Except(absent);
        if (present.FirstOrDefault(file => !IsSame(terminal.Resolve(file), Example.Read(file))) is { } different)
        {
            throw CommandFaults.WouldOverwrite(different);
        }

        // A licence that is there already may be another release's, which is no reason to refuse.
        if (chosen.Files.Count > 1 && !Path.Exists(terminal.Resolve(Example.Licence)))
        {
            absent.Add(Example.Licence);
        }

        foreach (string file in Enumerable.Reverse(absent))
        {
            AtomicFile.Write(terminal.Resolve(file), Example.Read(file), file);
        }

        string done = absent.Count == 0 ? "The example is here already." : $"Wrote {Printable.List(absent, "and")}.";
        terminal.Print($"{done} To run it:\n  {chosen.Command}\n");
        return ExitCode.Success;
    }

    private static bool IsSame(string path, byte[] content) =>
        File.Exists(path) && new FileInfo(path).Length == content.Length
            && File.ReadAllBytes(path).AsSpan().SequenceEqual(content);
}
