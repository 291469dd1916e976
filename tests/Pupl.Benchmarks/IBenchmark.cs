namespace Pupl.Benchmarks;

/// <summary>A benchmark that the command line picks by name. Any class here that implements this is found.</summary>
internal interface IBenchmark
{
    string Name { get; }

    /// <summary>One line for the list of benchmarks.</summary>
    string Summary { get; }

    /// <summary>If not, its output is plain text, which the suite puts in a fence.</summary>
    bool PrintsMarkdown => false;

    /// <summary>Prints its figures.</summary>
    /// <param name="arguments">What follows the name on the command line.</param>
    void Run(string[] arguments);
}
