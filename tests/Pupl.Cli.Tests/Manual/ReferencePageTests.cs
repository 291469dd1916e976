namespace Pupl.Cli.Tests.Manual;

public sealed class ReferencePageTests
{
    [Fact]
    public void The_page_is_current()
    {
        var path = Repository.PathOf("docs/reference.md");
        var page = ReferencePage.Write();
        if (Environment.GetEnvironmentVariable("PUPL_UPDATE_REFERENCE") == "1")
        {
            File.WriteAllText(path, page);
        }

        Assert.True(page == File.ReadAllText(path).ReplaceLineEndings("\n"),
            "docs/reference.md is out of date. Run: PUPL_UPDATE_REFERENCE=1 dotnet test tests/Pupl.Cli.Tests --filter "
            + "ReferencePage");
    }

    [Fact]
    public void No_two_messages_share_a_code() =>
        Assert.Empty(ReferencePage.Codes.GroupBy(code => code.Number).Where(same => same.Count() > 1).SelectMany(same => same));

    [Fact]
    public void Every_code_is_described() =>
        Assert.DoesNotContain(ReferencePage.Codes, code => string.IsNullOrWhiteSpace(code.Description));
}
