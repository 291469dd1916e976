using System.Text;
using Pupl.Estimation;
using Pupl.Runtime.Reports;

namespace Pupl.Runtime.Tests.Reports;

public sealed class OutputFolderTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_later_run_replaces_and_removes_its_own_files_and_no_others()
    {
        Write(Text("a.txt", "1"), Text("figures/b.svg", "1"), Text("tables/c.csv", "1"), Text("tables/d.csv", "1"));
        scratch.Write("out/notes.md", "mine");
        scratch.Write("out/tables/d.csv", "edited");

        Write(Text("a.txt", "2"));

        Assert.Equal(["out/a.txt: 2", "out/notes.md: mine", "out/tables/d.csv: edited"], Contents().Skip(1));
        Assert.False(Directory.Exists(scratch.PathOf("out/figures")));
    }

    [Theory]
    [InlineData("out/a.txt")]
    [InlineData("out/figures")]
    [InlineData("out/figures/b.svg")]
    [InlineData("out/figures/b.svg/inside")]
    [InlineData("out/.pupl-manifest")]
    [InlineData("out/.pupl-staging")]
    public void A_file_of_the_users_in_the_way_stops_everything(string theirs)
    {
        Write(Text("a.txt", "1"));
        scratch.Write(theirs, "mine");

        var fault = AssertUntouched<CommandException>(Text("a.txt", "2"), Text("figures/b.svg", "2"), Text("c.txt", "2"));

        Assert.Equal("PUPL4101", fault.Code);
        Assert.Contains(theirs.Replace("/inside", ""), fault.Message.Replace('\\', '/'));
    }

    [Theory]
    [InlineData("out/figures", "elsewhere")]
    [InlineData("out/figures/b.svg", "elsewhere/b.svg")]
    [InlineData("out/.pupl-staging", "elsewhere")]
    public void A_link_is_not_written_through(string link, string target)
    {
        scratch.Write("elsewhere/b.svg", "1");
        Directory.CreateDirectory(Path.GetDirectoryName(scratch.PathOf(link))!);
        File.CreateSymbolicLink(scratch.PathOf(link), scratch.PathOf(target));

        Assert.Equal("PUPL4101", AssertUntouched<CommandException>(Text("figures/b.svg", "1")).Code);
    }

    [Fact]
    public void A_manifest_cannot_name_a_file_outside_the_folder()
    {
        Write(Text("a.txt", "1"));
        string outside = scratch.Write("b.txt", "1"), hash = ContentHash.OfFile(outside);
        File.AppendAllText(scratch.PathOf("out/.pupl-manifest"), $"{hash}  ../b.txt\n{hash}  {outside}\n");

        Write(Text("a.txt", "2"));

        Assert.Equal("1", File.ReadAllText(outside));
    }

    [Fact]
    public void A_checkout_with_other_line_ends_leaves_the_files_ours()
    {
        Write(Text("a.txt", "1\n2\n"));
        foreach (string file in scratch.Files())
        {
            scratch.Write(file, File.ReadAllText(scratch.PathOf(file)).ReplaceLineEndings("\r\n"));
        }

        Write(Text("a.txt", "3"));

        Assert.Contains("out/a.txt: 3", Contents());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_full_disk_leaves_the_folder_as_it_was(bool existed)
    {
        if (existed)
        {
            Write(Text("a.txt", "1"), Text("b.txt", "1"));
        }

        var fault = AssertUntouched<CommandException>(Text("a.txt", "2"), new OutputFile("b.txt", stream =>
        {
            stream.WriteByte(1);
            throw new IOException("No space left on device");
        }));

        Assert.Equal("Cannot write out: No space left on device.", fault.Message);
    }

    [Fact]
    public void A_failure_among_the_renames_is_undone()
    {
        Write(Text("a.txt", "1"), Text("b.txt", "1"));

        AssertUntouched<CommandException>(Text("a.txt", "2"), Text("figures/c.svg", "2"), Text("d.txt", "2"),
            new OutputFile("b.txt", _ => File.Delete(scratch.PathOf("out/.pupl-staging/new/d.txt"))));
    }

    [Fact]
    public void An_interruption_leaves_the_folder_as_it_was()
    {
        Write(Text("a.txt", "1"));
        var before = Contents();
        using var interruption = new CancellationTokenSource();
        OutputFile[] files = [Text("a.txt", "2"), new("b.txt", _ => interruption.Cancel())];

        Assert.ThrowsAny<OperationCanceledException>(() => Folder().Write(files, new Work(1, null, interruption.Token)));

        Assert.Equal(before, Contents());
    }

    [Fact]
    public void What_a_killed_run_left_is_cleared()
    {
        scratch.Write("out/.pupl-staging/in-use", "");
        scratch.Write("out/.pupl-staging/new/a.txt", "half");

        Write(Text("a.txt", "1"));

        Assert.Equal(["out/.pupl-manifest", "out/a.txt"], scratch.Files());
    }

    [Fact]
    public void A_second_run_is_refused_and_does_not_disturb_the_first()
    {
        CommandException? second = null;

        Write(Text("a.txt", "1"), new OutputFile("b.txt", _ => second = Assert.Throws<CommandException>(Folder().Check)));

        Assert.Equal("PUPL4102", second?.Code);
        Assert.Equal(["out/.pupl-manifest", "out/a.txt", "out/b.txt"], scratch.Files());
    }

    private static OutputFile Text(string name, string text) => new(name, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    private OutputFolder Folder() => new(scratch.PathOf("out"), "out");

    private void Write(params OutputFile[] files) => Folder().Write(files, new Work(1));

    private string[] Contents() => [.. scratch.Files().Select(file => $"{file}: {File.ReadAllText(scratch.PathOf(file))}")];

    private T AssertUntouched<T>(params OutputFile[] files)
        where T : Exception
    {
        string[] State() =>
            [.. Contents(), .. Directory.GetDirectories(scratch.Folder, "*", SearchOption.AllDirectories).Order()];
        var before = State();
        var fault = Assert.Throws<T>(() => Write(files));
        Assert.Equal(before, State());
        return fault;
    }
}
