using static Pupl.Language.Expressions.Functions.Operands;

namespace Pupl.Language.Expressions.Functions;

/// <summary>
/// The pure members of <see cref="string"/>. Where .NET would ask the culture, these compare character by character.
/// </summary>
internal static class TextFunctions
{
    private const string Inside = "Positions are whole numbers that count from 0, and must lie within the text.";

    private static readonly Parameter Part = new("text", Kind.Text);
    private static readonly Parameter Other = new("other", Kind.Text);
    private static readonly Parameter How = new("comparison", Kind.Comparison);
    private static readonly Parameter Start = new("start", Kind.Number, IsWhole: true);
    private static readonly Parameter Count = new("length", Kind.Number, IsWhole: true);
    private static readonly Parameter Character = new("'c'", Kind.Text);

    private delegate double Search(string text, string part, StringComparison comparison);

    public static Function[] Members { get; } =
    [
        Member("Length", null, Kind.Number, "The number of characters.", x => x.Text(x.A).Length),
        .. Searches("Contains", Kind.Condition, "Whether it contains the text",
        (text, part, how) => Of(text.Contains(part, how))),
        .. Searches("StartsWith", Kind.Condition, "Whether it starts with the text",
        (text, part, how) => Of(text.StartsWith(part, how))),
        .. Searches("EndsWith", Kind.Condition, "Whether it ends with the text",
        (text, part, how) => Of(text.EndsWith(part, how))),
        .. Searches("Equals", Kind.Condition, "Whether it is the text", (text, part, how) => Of(text.Equals(part, how))),
        .. Searches("IndexOf", Kind.Number, "Where the text first occurs, from 0, or -1",
        (text, part, how) => text.IndexOf(part, how)),
        .. Searches("LastIndexOf", Kind.Number, "Where the text last occurs, or -1",
        (text, part, how) => text.LastIndexOf(part, how)),
        Member("CompareTo", [Other], Kind.Number, "-1, 0 or 1, by the characters' codes.", Compare),
        Member("Substring", [Start], Kind.Text, "The text from a position on.", x => Cut(x, x.B, x.Text(x.A).Length - x.B),
            Inside),
        Member("Substring", [Start, Count], Kind.Text, "So many characters from a position.", x => Cut(x, x.B, x.C), Inside),
        Member("Remove", [Start], Kind.Text, "The text before a position.", x => Cut(x, 0, x.B), Inside),
        Member("Remove", [Start, Count], Kind.Text, "The text less so many characters from a position.",
            x => IsInside(x, x.B, x.C) ? x.Of(x.Text(x.A).Remove((int)x.B, (int)x.C)) : double.NaN, Inside),
        Member("Insert", [Start, Part], Kind.Text, "The text with another put in at a position.",
            x => IsInside(x, x.B, 0) ? x.Of(x.Text(x.A).Insert((int)x.B, x.Text(x.C))) : double.NaN, Inside),
        Member("Replace", [new("old", Kind.Text), new("new", Kind.Text)], Kind.Text, "Replaces every occurrence.", Replace,
            "The text to replace must not be empty."),
        Member("ToUpper", [], Kind.Text, "In capitals.", x => x.Of(x.Text(x.A).ToUpperInvariant())),
        Member("ToLower", [], Kind.Text, "In small letters.", x => x.Of(x.Text(x.A).ToLowerInvariant())),
        Member("ToUpperInvariant", [], Kind.Text, "The same as ToUpper.", x => x.Of(x.Text(x.A).ToUpperInvariant())),
        Member("ToLowerInvariant", [], Kind.Text, "The same as ToLower.", x => x.Of(x.Text(x.A).ToLowerInvariant())),
        Member("Trim", [], Kind.Text, "Without space at either end.", x => x.Of(x.Text(x.A).Trim())),
        Member("Trim", [Character], Kind.Text, "Without that character at either end.",
            x => x.Of(x.Text(x.A).Trim(x.Text(x.B)[0]))),
        Member("TrimStart", [], Kind.Text, "Without space at the start.", x => x.Of(x.Text(x.A).TrimStart())),
        Member("TrimStart", [Character], Kind.Text, "Without that character at the start.",
            x => x.Of(x.Text(x.A).TrimStart(x.Text(x.B)[0]))),
        Member("TrimEnd", [], Kind.Text, "Without space at the end.", x => x.Of(x.Text(x.A).TrimEnd())),
        Member("TrimEnd", [Character], Kind.Text, "Without that character at the end.",
            x => x.Of(x.Text(x.A).TrimEnd(x.Text(x.B)[0]))),
        Member("PadLeft", [Count], Kind.Text, "Filled on the left with spaces.", x => Pad(x, ' ', left: true)),
        Member("PadLeft", [Count, Character], Kind.Text, "Filled on the left with a character.",
            x => Pad(x, x.Text(x.C)[0], left: true)),
        Member("PadRight", [Count], Kind.Text, "Filled on the right with spaces.", x => Pad(x, ' ', left: false)),
        Member("PadRight", [Count, Character], Kind.Text, "Filled on the right with a character.",
            x => Pad(x, x.Text(x.C)[0], left: false)),
        Member("ToString", [], Kind.Text, "The text itself.", x => x.A),
    ];

    /// <summary>The character that <c>text[position]</c> picks.</summary>
    public static Function Indexer { get; } = Member("[]", [Start], Kind.Text, "", x => Cut(x, x.B, 1), Inside);

    public static Function[] Statics { get; } =
    [
        new("String", "Empty", null, Kind.Text, "The text \"\".", x => x.Of("")),
        new("String", "Concat", [Part, Other], Kind.Text, "Joins two texts, as + does.", Join),
        new("String", "Compare", [Part, Other], Kind.Number, "-1, 0 or 1, by the characters' codes.", Compare),
        new("String", "CompareOrdinal", [Part, Other], Kind.Number, "The same as Compare.", Compare),
        new("String", "Equals", [Part, Other], Kind.Condition, "Whether two texts are the same.", x => Of(x.A == x.B)),
        new("String", "Equals", [Part, Other, How], Kind.Condition, "Whether two texts are the same, as a StringComparison says.",
            x => Of(x.Text(x.A).Equals(x.Text(x.B), (StringComparison)x.C))),
    ];

    public static Function[] Comparisons { get; } =
    [
        new("StringComparison", "Ordinal", null, Kind.Comparison, "Character by character.", _ => (int)StringComparison.Ordinal),
        new("StringComparison", "OrdinalIgnoreCase", null, Kind.Comparison, "Ignoring case.",
            _ => (int)StringComparison.OrdinalIgnoreCase),
    ];

    public static double Join(Operands x) => x.Of(x.Text(x.A) + x.Text(x.B));

    private static double Compare(Operands x) => Math.Sign(string.CompareOrdinal(x.Text(x.A), x.Text(x.B)));

    private static bool IsInside(Operands x, double start, double length) =>
        IsWhole(start, 0, x.Text(x.A).Length) && IsWhole(length, 0, x.Text(x.A).Length - start);

    private static double Cut(Operands x, double start, double length) =>
        IsInside(x, start, length) ? x.Of(x.Text(x.A).Substring((int)start, (int)length)) : double.NaN;

    private static double Pad(Operands x, char fill, bool left) =>
        !IsWhole(x.B, 0, TextPool.LongestText) ? double.NaN
        : x.Of(left ? x.Text(x.A).PadLeft((int)x.B, fill) : x.Text(x.A).PadRight((int)x.B, fill));

    /// <summary>The length is worked out first, since one replacement can square it.</summary>
    private static double Replace(Operands x)
    {
        var (text, old, replacement) = (x.Text(x.A), x.Text(x.B), x.Text(x.C));
        if (old.Length == 0)
        {
            return double.NaN;
        }

        var growth = (long)text.AsSpan().Count(old) * (replacement.Length - old.Length);
        return growth > TextPool.LongestText ? double.NaN : x.Of(text.Replace(old, replacement, StringComparison.Ordinal));
    }

    private static Function[] Searches(string name, Kind result, string summary, Search search) =>
    [
        Member(name, [Part], result, summary + ".", x => search(x.Text(x.A), x.Text(x.B), StringComparison.Ordinal)),
        Member(name, [Part, How], result, summary + ", as a StringComparison says.",
            x => search(x.Text(x.A), x.Text(x.B), (StringComparison)x.C)),
    ];

    private static Function Member(
        string name, Parameter[]? parameters, Kind result, string summary, Func<Operands, double> compute,
            string? needs = null) =>
        new("String", name, parameters, result, summary, compute) { Receiver = Kind.Text, Needs = needs };
}
