using Pupl.Estimation;

namespace Pupl.Runtime.Reports;

/// <param name="Name">Relative to the folder, with forward slashes.</param>
internal sealed record OutputFile(string Name, Action<Stream> Write);

/// <summary>
/// Replaces the files that pupl wrote in a folder, all or none. They are written aside first and then renamed into place, and a
/// manifest of their hashes tells them from the user's.
/// </summary>
/// <param name="shownAs">The folder as messages should name it.</param>
internal sealed class OutputFolder(string path, string shownAs)
{
    public const string Manifest = ".pupl-manifest", Staging = ".pupl-staging";
    private const string Header =
        "# The files that pupl wrote here. It replaces or removes only these, and only while they are unchanged.";

    /// <summary>Held while files are renamed, so that the process does not exit halfway.</summary>
    private readonly Lock renaming = new();
    private FileStream? claim;

    /// <summary>Fails now if the folder cannot take files, which is kinder than after a long run.</summary>
    public void Check() => Stage(() => { });

    /// <exception cref="CommandException">The files could not be written. The folder is as it was.</exception>
    public void Write(IReadOnlyList<OutputFile> files, Work work) => Stage(() =>
    {
        var hashes = new string[files.Count];
        work.For(files.Count, i =>
        {
            using var stream = new FileStream(Aside("new", files[i].Name), FileMode.CreateNew, FileAccess.ReadWrite);
            files[i].Write(stream);
            stream.Flush(flushToDisk: true);
            stream.Position = 0;
            hashes[i] = ContentHash.Of(stream);
        }, "files");

        List<Entry> written = [.. files.Select((file, i) => new Entry(hashes[i], file.Name))];
        work.Cancellation.ThrowIfCancellationRequested();
        lock (renaming)
        {
            // If the process is on its way out, the staged files are gone.
            Commit(written, claim is null ? throw new OperationCanceledException() : Ours(written));
        }
    });

    private void Stage(Action action)
    {
        List<string> created = [];
        void CleanUp(object? sender, EventArgs arguments)
        {
            lock (renaming)
            {
                if (claim is not null)
                {
                    Quietly(ClearStaging);
                    claim.Dispose();
                    claim = null;
                    Quietly(() => Directory.Delete(At(Staging)));
                }

                created.ForEach(folder => Quietly(() => Directory.Delete(folder)));
            }
        }

        AppDomain.CurrentDomain.ProcessExit += CleanUp;
        try
        {
            for (var folder = new DirectoryInfo(path); folder is { Exists: false }; folder = folder.Parent)
            {
                created.Add(File.Exists(folder.FullName)
                    ? throw new IOException($"{folder.Name} is a file, not a folder")
                    : folder.FullName);
            }

            claim = Claim();
            ClearStaging();
            action();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw CommandFaults.Unwritable(shownAs, exception);
        }
        finally
        {
            AppDomain.CurrentDomain.ProcessExit -= CleanUp;
            CleanUp(null, EventArgs.Empty);
        }
    }

    /// <summary>The system releases the claim when the process ends, so what a killed run left can safely be cleared.</summary>
    private FileStream Claim()
    {
        if (IsLink(Staging) || File.Exists(At(Staging)))
        {
            throw ReportFaults.NotOurs([Shown(Staging)]);
        }

        string file = Path.Combine(Directory.CreateDirectory(At(Staging)).FullName, "in-use");
        try
        {
            return new FileStream(
                file, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (File.Exists(file))
        {
            throw ReportFaults.FolderInUse(shownAs);
        }
    }

    private void ClearStaging()
    {
        foreach (string folder in new[] { At($"{Staging}/new"), At($"{Staging}/old") }.Where(Directory.Exists))
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    /// <summary>The files here that are as pupl wrote them, or would write them now.</summary>
    private List<Entry> Ours(List<Entry> written)
    {
        string[] lines = File.Exists(At(Manifest)) ? File.ReadAllLines(At(Manifest)) : [Header];
        if (lines is not [Header, ..] || IsLink(Manifest))
        {
            throw ReportFaults.NotOurs([Shown(Manifest)]);
        }

        HashSet<Entry> known = [.. written, .. lines.Skip(1).Select(Entry.Parse).OfType<Entry>()];
        List<Entry> ours = [.. known.Select(entry => entry.Name).Distinct()
            .Where(name => File.Exists(At(name)) && !Steps(name).Any(IsLink))
            .Select(name => new Entry(ContentHash.OfFile(At(name)), name))
            .Where(known.Contains)];
        bool IsInTheWay(string step, string name) =>
            IsLink(step)
                || (step == name ? Path.Exists(At(name)) && !ours.Exists(entry => entry.Name == name) : File.Exists(At(step)));

        List<string> theirs =
            [.. written.SelectMany(entry => Steps(entry.Name).Where(step => IsInTheWay(step, entry.Name))).Distinct()];
        return theirs.Count == 0 ? ours : throw ReportFaults.NotOurs(theirs.ConvertAll(Shown));
    }

    private void Commit(List<Entry> written, List<Entry> earlier)
    {
        // Should the power fail among the renames, a manifest of both runs lets the next one know every file.
        File.WriteAllText(Aside("new", Manifest), Text(written));
        File.WriteAllText(Aside("new", "both"), Text([.. written.Union(earlier)]));
        bool hadManifest = File.Exists(At(Manifest));
        if (hadManifest)
        {
            File.Copy(At(Manifest), Aside("old", Manifest));
        }

        Stack<Action> undo = [];
        void Move(string from, string to)
        {
            string folder = Path.GetDirectoryName(to)!;
            if (!Directory.Exists(folder))
            {
                Directory.CreateDirectory(folder);
                undo.Push(() => Directory.Delete(folder));
            }

            File.Move(from, to);
            undo.Push(() => File.Move(to, from));
        }

        try
        {
            File.Move(Aside("new", "both"), At(Manifest), overwrite: true);
            undo.Push(hadManifest
                ? () => File.Move(Aside("old", Manifest), At(Manifest), overwrite: true)
                : () => File.Delete(At(Manifest)));
            earlier.ForEach(entry => Move(At(entry.Name), Aside("old", entry.Name)));
            written.ForEach(entry => Move(Aside("new", entry.Name), At(entry.Name)));
            File.Move(Aside("new", Manifest), At(Manifest), overwrite: true);
        }
        catch
        {
            undo.ToList().ForEach(Quietly);
            throw;
        }

        foreach (string folder in earlier.SelectMany(entry => Steps(entry.Name).SkipLast(1)).Distinct())
        {
            Quietly(() => Directory.Delete(At(folder)));
        }
    }

    private string At(string name) => Path.Combine(path, name);

    private string Shown(string name) => Path.Combine(shownAs, name);

    private bool IsLink(string name) => new FileInfo(At(name)).LinkTarget is not null;

    private string Aside(string side, string name)
    {
        string file = At($"{Staging}/{side}/{name}");
        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        return file;
    }

    /// <summary>A file's folder, if it has one, and then the file.</summary>
    private static string[] Steps(string name) => name.Split('/') is [var folder, _] ? [folder, name] : [name];

    private static string Text(List<Entry> entries) =>
        $"{Header}\n" + string.Concat(
            entries.OrderBy(entry => entry.Name, StringComparer.Ordinal).Select(entry => $"{entry.Hash}  {entry.Name}\n"));

    /// <summary>For tidying up, where a failure must not hide the outcome. Deleting a folder fails unless it is empty.</summary>
    private static void Quietly(Action action)
    {
        try
        {
            action();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
        }
    }

    private sealed record Entry(string Hash, string Name)
    {
        /// <summary>Null for a name that pupl would not give, which might lead out of the folder.</summary>
        public static Entry? Parse(string line) =>
            line.Split("  ") is [var hash, var name] && name.Split('/') is { Length: <= 2 } steps && steps.All(IsPlain)
                ? new Entry(hash, name)
                : null;

        private static bool IsPlain(string step) =>
            step is [not '.', ..] && step.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '.');
    }
}
