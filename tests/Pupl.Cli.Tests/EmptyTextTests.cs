namespace Pupl.Cli.Tests;

public sealed class EmptyTextTests
{
    [Theory]
    [InlineData("\"\"", "", true)]
    [InlineData("state.Remove(0)", "", true)]
    [InlineData("\"\"", "accept PUPL1532", false)]
    [InlineData("\"none\"", "", false)]
    public void An_empty_text_that_turns_missing_is_warned_of(string text, string more, bool warns)
    {
        using var shell = Shell.With(Shell.Spec + $$"""
            let tag = { state == "Utah" ? {{text}} : "kept" }
            keep { tag != "dropped" }
            infer normal
            {{more}}
            """);

        var exit = shell.Run("run", "study.pupl").Succeeded();

        Assert.Equal(warns, exit.Error.Contains("`tag` is an empty text in 30 rows", StringComparison.Ordinal));
    }
}
