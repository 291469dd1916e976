namespace Pupl.Runtime.Slurm;

/// <summary>Reads an option as sbatch's getopt does: a long one may be cut short, and short ones may be run together.</summary>
internal static class SbatchOption
{
    /// <summary>The short options that take no value, and so may stand before another.</summary>
    private const string Switches = "HOQsvW";

    /// <summary>Each with the shortest form that is no other option's.</summary>
    private static readonly (string Name, string Shortest, char? Letter)[] Own =
        [("--array", "--ar", 'a'), ("--dependency", "--dep", 'd'), ("--wrap", "--wr", null)];

    /// <summary>The full name of the option, if it is one that the script depends on setting itself.</summary>
    public static string? Reserved(string option)
    {
        string name = option.Split('=')[0];
        char? letter = option.Skip(1).SkipWhile(Switches.Contains).FirstOrDefault();
        return Array.Find(Own, own => own.Letter == letter
            || (name.Length >= own.Shortest.Length && own.Name.StartsWith(name, StringComparison.Ordinal))).Name;
    }
}
