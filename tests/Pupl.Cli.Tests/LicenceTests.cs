using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Pupl.Cli.Tests;

/// <summary>scripts/check-packages.py checks that the packages hold these notices.</summary>
public sealed class LicenceTests
{
    [Fact]
    public void Every_bundled_library_has_a_notice_with_the_licence_that_its_package_states()
    {
        var assets = JsonNode.Parse(File.ReadAllText(Repository.PathOf("artifacts/obj/Pupl.Cli/project.assets.json")))!;
        string[] notices = File.ReadAllLines(Repository.PathOf("THIRD-PARTY-NOTICES.md"));

        var bundled = assets["targets"]!.AsObject().First().Value!.AsObject()
            .Where(library => (string?)library.Value!["type"] == "package")
            .Where(library => (library.Value!["runtime"] ?? library.Value["runtimeTargets"]) is not null)
            .Select(library => library.Key).ToList();

        Assert.NotEmpty(bundled);
        Assert.All(bundled, library =>
        {
            string name = library.Split('/')[0];
            string folder = assets["packageFolders"]!.AsObject()
                .Select(cache => Path.Combine(cache.Key, (string)assets["libraries"]![library]!["path"]!))
                .First(Directory.Exists);
            string licence = XDocument.Load(Directory.GetFiles(folder, "*.nuspec")[0]).Descendants()
                .FirstOrDefault(node => node.Name.LocalName == "license")?.Value ?? "";
            Assert.True(
                notices.Any(line => line.Contains($"`{name}`", StringComparison.Ordinal)
                    && line.Contains($"| {licence}", StringComparison.Ordinal)),
                $"THIRD-PARTY-NOTICES.md needs a row for `{name}`, under {licence}.");
        });
    }

    [Fact]
    public void Every_data_file_is_named_in_the_notice_that_an_example_writes()
    {
        using var shell = new Shell();

        shell.Run("example", "seatbelts").Succeeded();

        string notice = File.ReadAllText(shell.Folder.PathOf(Example.Licence));
        var data = Directory.GetFiles(Repository.PathOf("examples/data")).Select(path => Path.GetFileName(path));
        Assert.Contains("GNU GENERAL PUBLIC LICENSE", notice, StringComparison.Ordinal);
        Assert.All(data.Except([Path.GetFileName(Example.Licence)]),
            file => Assert.Contains(file, notice, StringComparison.Ordinal));
    }

    [Fact]
    public void Another_releases_notice_is_left_alone_and_an_example_without_data_needs_none()
    {
        using var shell = new Shell();
        shell.Run("example", "paper-table1").Succeeded();
        Assert.Equal(["paper-table1.pupl"], shell.Folder.Files());
        string older = shell.Folder.Write(Example.Licence, "older");

        shell.Run("example", "seatbelts").Succeeded();

        Assert.Equal("older", File.ReadAllText(older));
    }
}
