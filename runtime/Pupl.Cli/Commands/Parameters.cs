using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Pupl.Language.Diagnostics;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Output;

namespace Pupl.Cli.Commands;

/// <summary>
/// The arguments and options that commands share. All are read as text, which spares the start-up any reflection.
/// </summary>
internal static class Parameters
{
    private const int MostThreads = 1024;

    public static string Suggest(string word, IEnumerable<string> known) =>
        Nearest.Name(word, [.. known]) is { } nearest ? $" Did you mean `{nearest}`?" : "";

    public static Argument<string> Spec() => Paths(new Argument<string>("SPEC") { Description = "The spec file" });

    public static Argument<string[]> Specs() =>
        Paths(new Argument<string[]>("SPEC") { Description = "The spec files", Arity = ArgumentArity.OneOrMore });

    /// <summary>Keeps a misspelt option from being taken for a path.</summary>
    public static T Paths<T>(T argument)
        where T : Argument
    {
        argument.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => IsOption(token.Value) && !File.Exists(token.Value)) is { } option)
            {
                result.AddError($"There is no option `{option.Value}`.");
            }
        });
        return argument;
    }

    public static bool IsOption(string word) => word is ['-', not (>= '0' and <= '9'), ..];

    public static Option<string> Data() => Checked(
        "--data", "FILE", "Read this file in place of the spec's; - is standard input", "a file, or - for standard input",
        text => text.Length > 0);

    public static Option<string> Format() => Checked(
        "--format", "text|json|csv", "How to print the results [default: text]", "text, json or csv",
        text => text is "text" or "json" or "csv");

    public static Option<bool> Strict() => new("--strict") { Description = "Fail on any warning that the spec does not accept" };

    public static Option<string> Seed() =>
        Checked("--seed", "N", "Use this seed in place of the spec's", "a whole number", text => NumberOf(text) is not null);

    public static Option<string> Threads() => Checked(
        "--threads", "N", "Use at most this many threads; results do not depend on it [default: all cores]",
        $"a whole number from 1 to {Digits.Count(MostThreads)}", text => NumberOf(text) is >= 1 and <= MostThreads);

    public static OutputFormat FormatOf(string? text) => text switch
    {
        "json" => OutputFormat.Json,
        "csv" => OutputFormat.Csv,
        _ => OutputFormat.Text,
    };

    public static long? NumberOf(string? text) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number) ? number : null;

    public static int ThreadsOf(string? text) => (int?)NumberOf(text) ?? Environment.ProcessorCount;

    /// <param name="wanted">What the option takes, in words.</param>
    public static Option<string> Checked(
        string name, string placeholder, string description, string wanted, Func<string, bool> isValid)
    {
        var option = new Option<string>(name) { HelpName = placeholder, Description = description };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [Token token] && !isValid(token.Value))
            {
                result.AddError($"`{name}` takes {wanted}, not `{token.Value}`.");
            }
        });
        return option;
    }
}
