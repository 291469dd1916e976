using System.Text.RegularExpressions;

namespace Pupl.Cli.Tests.Manual;

public sealed partial class TutorialTests
{
    /// <summary>Runs its commands in order, saves each spec as it is shown, and looks for each line of output.</summary>
    [Fact]
    public void The_tutorial_prints_what_it_shows_and_ends_in_a_locked_report()
    {
        using var shell = new Shell();
        string printed = "";
        foreach (Match block in Fence().Matches(File.ReadAllText(Repository.PathOf("docs/tutorial.md"))))
        {
            string body = block.Groups["body"].Value;
            string[] lines = body.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            switch (block.Groups["kind"].Value)
            {
                case "sh":
                    printed = string.Concat(lines.Select(line => Run(shell, line)));
                    break;
                case "pupl":
                    shell.Folder.Write("tax.pupl", body);
                    break;
                default:
                    Assert.All(lines, line => Assert.Contains(line, printed, StringComparison.Ordinal));
                    break;
            }
        }

        Assert.Contains("report/report.html", shell.Folder.Files());
        Assert.Contains("tax.pupl.lock", shell.Folder.Files());
    }

    private static string Run(Shell shell, string line)
    {
        string[] sides = line.Split(" > ");
        var exit = shell.Run(sides[0].Split(' ')[1..]).Succeeded();
        if (sides is [_, var file])
        {
            shell.Folder.Write(file, exit.Output);
        }

        return exit.Error + exit.Output;
    }

    [GeneratedRegex(@"^```(?<kind>\w+)\n(?<body>.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();
}
