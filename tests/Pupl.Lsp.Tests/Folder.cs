using Pupl.Data;
using Pupl.Language;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Lsp.Tests;

/// <summary>A temporary folder with a small panel in it. Its name needs escaping in a URI.</summary>
internal sealed class Folder : IDisposable
{
    public const string Header = "data \"panel.csv\"\npanel state by year\n";

    public const string Panel = """
        state,year,sales,GDP per head,law,opened,coastal
        Côte d'Azur,2000,10,1.5,no,1999-03-01,true
        Côte d'Azur,2001,11,,no,1999-03-01,true
        Côte d'Azur,2002,12,1.7,yes,1999-03-01,true
        Ohio,2000,20,2.5,no,1998-07-15,false
        Ohio,2001,21,2.6,no,1998-07-15,false
        Ohio,2002,22,2.7,no,1998-07-15,false
        Utah,2000,30,3.5,no,1997-01-01,false
        Utah,2001,31,3.6,no,1997-01-01,false
        Utah,2002,32.5,3.7,no,1997-01-01,false

        """;

    public Folder()
    {
        Path = Directory.CreateTempSubdirectory("pupl é #1 100% ").FullName;
        Write("panel.csv", Panel);
    }

    public string Path { get; }

    public string SpecUri =>
        "file:///" + string.Join('/', Path.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries).Select(Uri.EscapeDataString))
            + "/a.pupl";

    public void Write(string name, string text)
    {
        var file = new FileInfo(System.IO.Path.Combine(Path, name));
        file.Directory!.Create();
        File.WriteAllText(file.FullName, text);
    }

    /// <summary>Compiles a spec in which ‸ marks the cursor, with the data as the server would read it.</summary>
    public (Compilation Spec, int Cursor) Compile(string marked) => (
        Compilation.Of(new SourceText("a.pupl", marked.Replace("‸", "", StringComparison.Ordinal)), new AllColumns(Path)),
        marked.IndexOf('‸', StringComparison.Ordinal));

    public void Dispose() => Directory.Delete(Path, recursive: true);

    private sealed class AllColumns(string folder) : ITableSource
    {
        public TableResult Open(TableRequest request) =>
            new FileTableSource(folder).Open(request with { Columns = null });
    }
}
