namespace Pupl.Testing;

/// <summary>Where tests, studies and benchmarks find their files.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>The classic panels may not be redistributed, so they live outside the checkout.</summary>
    public static string ClassicPanels { get; } =
        Environment.GetEnvironmentVariable("PUPL_CLASSIC_PANELS") ?? Path.GetFullPath(Path.Combine(Root, "..", "shared", "data"));

    public static bool HasClassicPanels => Directory.Exists(ClassicPanels);

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    public static string ExampleData(string file) => Path.Combine(Root, "examples", "data", file);

    public static string ClassicPanel(string file) => Path.Combine(ClassicPanels, file);

    private static string FindRoot()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "Pupl.sln")))
            {
                return folder.FullName;
            }
        }

        throw new InvalidOperationException("This program must run from inside the checkout.");
    }
}
