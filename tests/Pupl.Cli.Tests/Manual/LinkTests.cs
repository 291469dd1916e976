using System.Text.RegularExpressions;

namespace Pupl.Cli.Tests.Manual;

/// <summary>Every relative link in the README and the manual leads to a file, and to a heading if it names one.</summary>
public sealed partial class LinkTests
{
    public static TheoryData<string> Pages =>
    [
        "README.md",
        "examples/README.md",
        .. Directory.GetFiles(Repository.PathOf("docs"), "*.md").Select(path => "docs/" + Path.GetFileName(path)),
    ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Its_links_resolve(string page) => Assert.Empty(BrokenLinks(Repository.PathOf(page)));

    [Fact]
    public void A_missing_file_or_heading_is_found()
    {
        using var scratch = new Scratch();
        var page = scratch.Write("a.md", """
            # The `run` command, twice
            [a](a.md#the-run-command-twice) [b](b.md) [c](#other) ![d](d.png) `[e](e.md)` [f](https://example.org/f)
            """);

        Assert.Equal(["b.md", "#other", "d.png"], BrokenLinks(page));
    }

    private static List<string> BrokenLinks(string page) =>
    [
        .. Link().Matches(InlineCode().Replace(Prose(page), "")).Select(link => link.Groups[1].Value)
            .Where(target => !target.Contains(':') && !Resolves(page, target.Split('#'))),
    ];

    private static bool Resolves(string page, string[] target)
    {
        var path = target[0].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, target[0]);
        return Path.Exists(path) && (target.Length == 1 || Heading().Matches(Prose(path)).Select(Anchor).Contains(target[1]));
    }

    /// <summary>As GitHub makes it: lower case, hyphens for spaces, and no other punctuation.</summary>
    private static string Anchor(Match heading) => string.Concat(heading.Groups[1].Value.Trim().ToLowerInvariant()
        .Replace(' ', '-').Where(character => char.IsLetterOrDigit(character) || character is '-' or '_'));

    private static string Prose(string page) => Fence().Replace(File.ReadAllText(page), "");

    [GeneratedRegex(@"^```.*?^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"(`+)[^\n]*?\1")]
    private static partial Regex InlineCode();

    [GeneratedRegex(@"\]\(([^)\s]+)")]
    private static partial Regex Link();

    [GeneratedRegex(@"^#+ (.*)", RegexOptions.Multiline)]
    private static partial Regex Heading();
}
