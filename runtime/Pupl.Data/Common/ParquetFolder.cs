namespace Pupl.Data;

/// <summary>A table saved as a folder of parts, as Spark, Arrow and DuckDB write it.</summary>
internal static class ParquetFolder
{
    private const int DeepestPartition = 8;

    /// <summary>The parts' paths within the folder, in order and with forward slashes. Null if it is no such folder.</summary>
    public static List<string>? Parts(string path)
    {
        if (!Directory.Exists(path))
        {
            return null;
        }

        List<string> parts = [];
        try
        {
            Collect(path, "", 0, parts);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }

        parts.Sort(StringComparer.Ordinal);
        return parts.Count > 0 ? parts : null;
    }

    /// <summary>The columns that a part's path holds, as in state=Ohio/year=1990/part-0.parquet.</summary>
    public static IEnumerable<(string Name, string Value)> Partitions(string part) => part.Split('/').SkipLast(1)
        .Select(folder => folder.Split('=', 2))
        .Where(pair => pair.Length == 2)
        .Select(pair =>
            (Uri.UnescapeDataString(pair[0]), pair[1] == "__HIVE_DEFAULT_PARTITION__" ? "" : Uri.UnescapeDataString(pair[1])));

    /// <summary>Whether a file is one of several parts of a table.</summary>
    public static bool IsPart(string path) => Path.GetFileName(path) is var name
        && (name.StartsWith("part-", StringComparison.Ordinal) || name.StartsWith("part.", StringComparison.Ordinal))
        && IsParquet(name) && Parts(Path.GetDirectoryName(path)!) is { Count: > 1 };

    private static bool IsParquet(string name) => Path.GetExtension(name).ToUpperInvariant() is ".PARQUET" or ".PARQ" or ".PQ";

    private static void Collect(string folder, string prefix, int depth, List<string> parts)
    {
        foreach (var entry in new DirectoryInfo(folder).EnumerateFileSystemInfos())
        {
            // Writers keep their marks, checksums and unfinished work under such names.
            if (entry.Name[0] is '_' or '.' && !entry.Name.Contains('='))
            {
                continue;
            }

            if (entry is DirectoryInfo && depth < DeepestPartition)
            {
                Collect(entry.FullName, $"{prefix}{entry.Name}/", depth + 1, parts);
            }
            else if (entry is FileInfo && IsParquet(entry.Name))
            {
                parts.Add(prefix + entry.Name);
            }
        }
    }
}
