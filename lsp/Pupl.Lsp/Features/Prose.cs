using Pupl.Language.Catalog;
using Pupl.Language.Expressions.Functions;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Lsp.Features;

/// <summary>
/// What is shown of something: a heading in the language, and paragraphs of Markdown that also read as plain text.
/// </summary>
internal sealed record Prose(string? Heading, params IReadOnlyList<string?> Paragraphs)
{
    public string Plain => Join(Heading);

    public string Markdown
    {
        get
        {
            var fence = "```";
            while (Heading?.Contains(fence, StringComparison.Ordinal) == true)
            {
                fence += "`";
            }

            return Join(Heading is null ? null : $"{fence}pupl\n{Heading}\n{fence}");
        }
    }

    /// <summary>Text from a data file, which must never be read as a link or an image.</summary>
    public static string Code(string text) => Printable.Code(text.Replace('`', '\''));

    public static Prose Of(Entry entry) => new(
        entry switch
        {
            StatementEntry statement => string.Join('\n', statement.Forms),
            HypothesisEntry hypothesis => $"{hypothesis.Name} {hypothesis.Words}",
            _ => entry.Signature,
        },
        entry.Summary,
        string.Join('\n', entry.Options.Select(option => $"- `{option.Name}`: {option.Summary} Default: {option.DefaultText}.")),
        entry.Citation);

    public static Prose Of(CalendarPart part) => new(null, $"{part.Summary}. It stands for a dummy for each value.");

    public static Prose Of(OptionEntry option) =>
        new(option.Signature, option.Summary, $"It takes {option.Constraint}. Default: {option.DefaultText}.");

    public static Prose Of(IReadOnlyList<Function> overloads) => new(
        string.Join('\n', overloads.Select(function => function.Signature)),
        [.. overloads.Select(function => overloads.Count == 1
            ? function.Summary
            : $"`{function.Signature}`: {function.Summary}")]);

    private string Join(string? heading) =>
        string.Join("\n\n", Paragraphs.Prepend(heading).Where(part => !string.IsNullOrEmpty(part)));
}
