using Pupl.Data;
using Pupl.Estimation;
using Pupl.Language.Tables;
using Pupl.Runtime.Jobs;
using Pupl.Runtime.Locks;

namespace Pupl.Runtime.Tests;

/// <summary>A small file is held in memory, and a large one is read from disk in several passes.</summary>
public sealed class SavedDuringRunTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(20_000)]
    public void The_lock_has_the_hash_and_the_results_of_the_bytes_that_were_read(int padding)
    {
        var rows = Rows.Small().With("remark", _ => new string('x', padding));
        string data = scratch.Write("panel.csv", rows),
            spec = scratch.Write("study.pupl", "data \"panel.csv\"; model did; infer normal");
        Study Open() => new(SpecFile.Read(spec, "study.pupl"), hashesData: true);
        static LockFile Lock(Study study) => LockFile.Of(study, study.Run(new Work(1)));
        var undisturbed = Lock(Open());
        Assert.Equal(ContentHash.OfFile(data), undisturbed.Data[0].Sha256);

        var study = Open();
        scratch.Write("panel.csv", rows.Set("A", 2010, "outcome", "1"));
        Assert.Equal(undisturbed.Print(), Lock(study).Print());
    }

    [Fact]
    public void A_large_file_that_is_saved_between_two_passes_is_refused()
    {
        var rows = Rows.Small().With("remark", _ => new string('x', 20_000));
        scratch.Write("panel.csv", rows);
        string HashThenSave(Stream content)
        {
            string hash = ContentHash.Of(content);
            scratch.Write("panel.csv", rows.Set("A", 2010, "treated", "0"));
            return hash;
        }

        var source = new FileTableSource(scratch.Folder) { Hasher = HashThenSave };
        var result = source.Open(new TableRequest("panel.csv", new Dictionary<string, string>(), default));
        Assert.Equal("panel.csv was saved while it was being read.", Assert.Single(result.Diagnostics).Message);
    }
}
