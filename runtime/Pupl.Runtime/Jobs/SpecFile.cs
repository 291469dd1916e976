using Pupl.Data.Text;
using Pupl.Language.Text;
using Pupl.Runtime.Documents;

namespace Pupl.Runtime.Jobs;

/// <summary>A spec as it was saved.</summary>
/// <param name="Path">Where it was read from. Its data is found relative to this.</param>
internal sealed record SpecFile(string Path, SourceText Source, TextEncoding Encoding, byte[] Bytes)
{
    /// <summary>Room for the longest spec that the language takes, in any encoding. A larger file is not even read.</summary>
    private const int MostBytes = 4 * SpecLimits.Characters;
    private const string NotData = "To start a spec from a data file, use `pupl init`.";

    public string Folder => System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!;

    /// <param name="name">The file as messages should name it.</param>
    /// <exception cref="CommandException">The file cannot be read.</exception>
    public static SpecFile Read(string path, string name)
    {
        RequireNotData(name);
        try
        {
            // A pipe has no length to ask for, so the limit applies to what has been read.
            using var file =
                new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            using var content = new MemoryStream();
            var buffer = new byte[1 << 14];
            for (int read; (read = file.Read(buffer)) > 0;)
            {
                content.Write(buffer, 0, read);
                if (content.Length > MostBytes)
                {
                    throw CommandFaults.UnreadableSpec(
                        name, $"it is longer than the limit of {Digits.Count(SpecLimits.Characters, "character")}. {NotData}");
                }
            }

            byte[] bytes = content.ToArray();
            var decoded = DecodedText.From(bytes);
            return new SpecFile(path, new SourceText(name, decoded.Text), decoded.Encoding, bytes);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw CommandFaults.UnreadableSpec(name, exception switch
            {
                _ when Directory.Exists(path) => "it is a folder.",
                _ when File.Exists(path + ".pupl") => $"there is no such file. Did you mean {name}.pupl?",
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file.",
                _ => CommandFaults.Reason(exception),
            });
        }
    }

    /// <summary>Refuses a data file given in a spec's place, each line of which would be an error.</summary>
    private static void RequireNotData(string name)
    {
        if (System.IO.Path.GetExtension(name)
            .ToUpperInvariant() is ".CSV" or ".TSV" or ".GZ" or ".XLSX" or ".XLS" or ".DTA" or ".PARQUET"
            or ".RDA" or ".RDATA" or ".RDS" or ".BZ2" or ".XZ")
        {
            throw CommandFaults.UnreadableSpec(name, $"it is a data file. {NotData}");
        }
    }
}
