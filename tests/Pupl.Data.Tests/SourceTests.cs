using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Data.Tests;

public sealed class SourceTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("pupl-data-").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void A_file_is_read_once_until_it_changes()
    {
        var source = new FileTableSource(folder);
        File.WriteAllText(Path.Combine(folder, "a.csv"), "Title\nunit,time\nA,1\n");
        var first = source.Open(Request("a.csv"));
        var again = source.Open(Request("a.csv") with { Span = new TextSpan(5, 1) });
        Assert.Same(first.Table, again.Table);
        Assert.Equal(new TextSpan(5, 1), Assert.Single(again.Diagnostics).Span);

        File.AppendAllText(Path.Combine(folder, "a.csv"), "A,2\n");
        Assert.Equal(2, source.Open(Request("a.csv")).Table!.RowCount);
    }

    [Fact]
    public void Paths_are_relative_to_the_spec_and_an_override_to_the_working_folder()
    {
        Directory.CreateDirectory(Path.Combine(folder, "data"));
        File.WriteAllText(Path.Combine(folder, "data", "a.csv"), "unit,time\nA,1\n");
        Assert.Equal("data\\a.csv", new FileTableSource(folder).Open(Request("data\\a.csv")).Table!.Name);

        var source = new FileTableSource("elsewhere", "data/a.csv", workingFolder: folder);
        Assert.Equal(Path.Combine(folder, "data", "a.csv"), source.Resolve("ignored.csv"));
        Assert.Equal(1, source.Open(Request("ignored.csv")).Table!.RowCount);
    }

    [Fact]
    public void Standard_input_serves_several_requests()
    {
        var input = new MemoryStream("unit,time\nA,1\n"u8.ToArray());
        var source = new FileTableSource(folder, "-", () => input);
        Assert.Equal(1, source.Open(Request(null)).Table!.RowCount);
        Assert.Equal(1, source.Open(Request(null) with { Columns = ["time"] }).Table!.RowCount);
    }

    [Fact]
    public void A_spec_without_data_has_no_table_and_no_fault()
    {
        var result = new FileTableSource(folder).Open(Request(null));
        Assert.Null(result.Table);
        Assert.Empty(result.Diagnostics);
    }

    [Theory]
    [InlineData("Empty.xlsx", "The file Empty.xlsx does not exist. Did you mean \"empty.csv\"?")]
    [InlineData("empty.csv", "empty.csv is empty.")]
    [InlineData(".", ". is a folder")]
    [InlineData("a\0b", "The file a\\u0000b does not exist")]
    [InlineData("-", "Standard input cannot be read here")]
    public void What_cannot_be_opened_is_named_as_it_was_typed(string path, string message)
    {
        File.WriteAllText(Path.Combine(folder, "empty.csv"), "");
        Assert.Contains(message, Sample.Show(Assert.Single(new FileTableSource(folder).Open(Request(path)).Diagnostics)));
    }

    private static TableRequest Request(string? path) => new(path, new Dictionary<string, string>(), default);
}
