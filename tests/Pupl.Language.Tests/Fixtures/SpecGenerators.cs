using CsCheck;

namespace Pupl.Language.Tests.Fixtures;

/// <summary>Valid specs in untidy layouts, and damage to do to them.</summary>
internal static class SpecGenerators
{
    // Tokens are parted by one space; a middle dot is a space inside a token.
    private static readonly string[][] Required =
    [
        ["data \"states.csv\"", "data \u201Cstates.csv\u201D ( separator = \";\" , dates = dmy , header = 1 )"],
        ["panel state by year", "panel `state` by YEAR"],
        ["outcome sales", "outcome `GDP·per·head`"],
        ["treat \"California\" from 1989", "treat when law", "treat from adopted",
            "treat \"California\" , \"New·York\" from \"1989\""],
        [
            "model pca ( r = 2 ) on controls", "model did on untreated with price , gdp", "model gls ( durbin ) with price",
            "model sc ( intercept = false ) with price over 1981 .. 1985 , sales at 1984", "model mc ( lambda = 3e-2 )",
            "model sdid ( )",
        ],
    ];

    private static readonly string[][] Optional =
    [
        ["correct direct ar ( 1 ) + cross lasso", "correct cross ols ( \"Nevada\" , lags = 1 ) + iterated ar ( p = 2 )",
            "correct auto"],
        ["infer bootstrap ( draws = 199 )", "infer normal", "infer conformal"],
        ["controls except \"Utah\"", "controls \"Nevada\" , \"Côte·d'Ivoire\""],
        ["test H_C", "test H_A at 1991 = \u22125", "test H_E sum over treated , 1990 .. 1992 = .5"],
        ["test H_B all over post", "test H_D mean over treated at 1990"],
        ["each region"], ["level 0.9"], ["seed 42"], ["diagnose", "diagnose ( lags = 2 )"], ["backtest ( horizon = 3 )"],
        ["placebo units"], ["placebo from 1985"], ["leave one out"], ["power", "power ( target = 0.9 )"],
    ];

    private static readonly string[] Braces =
    [
        "let real = {price/gdp}", "keep {··year·>=·1981\t}", "let name = {·state·==·\"};#\"·}",
        "let long = {\n··price·#·why\r\n··*·2\n}",
    ];

    private static readonly string[] Splinters =
    [
        "\"", "`", "{", "}", "(", ")", ",", ";", "#", "\n", "\r", "=", "+", "..", ".", "-", "'", "\\", "\u201C", "\u201D",
        "\u2019", "\uFEFF", "\uD83D", "\uDE00", "\u0301", "\e[31m", "\t", " ", "1e999", "-0", "99999999999999999999", "1983-02",
        "95%", "1991-1995", "``", "\"\"", " analysis \"a\"\n", "\nanalysis", " series by year\n", " wide ", " from ", " when ",
        " over ", " at ", " with ", " on ", " treated ", " post ", " H_D ", " mean ", "\nlet ", "\ntreat ", "\ntest ",
        "\nmodel ", "\ncorrect ", " income ", " urban ", " year ", " state ",
    ];

    /// <summary>Draws every case from one seeded stream, so that a run can be repeated.</summary>
    public static void ForAll(Gen<string> texts, int quick, Action<string> check)
    {
        var random = new PCG(1, 20240517);
        for (var i = Fuzz.Cases(quick); i > 0; i--)
        {
            var text = texts.Generate(random, null, out _);
            try
            {
                check(text);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"Failed on:\n{text}", failure);
            }
        }
    }

    public static Gen<string> Valid(bool withBraces) => Gen.Int.Select(seed => Valid(new Random(seed), withBraces));

    public static Gen<string> Damaged(bool withBraces) =>
        Gen.Select(Valid(withBraces), Gen.Int, (text, seed) => Damage(text, new Random(seed)));

    public static Gen<string> Noise() =>
        Gen.OneOf(Gen.String,
            Gen.Int[0, Splinters.Length - 1].Array[0, 30].Select(picks => string.Concat(picks.Select(i => Splinters[i]))));

    private static string Valid(Random random, bool withBraces)
    {
        string Any(params string[] choices) => choices[random.Next(choices.Length)];
        string[] Some(IEnumerable<string[]> kinds) => [.. kinds.Where(_ => random.Next(3) == 0).Select(Any)];

        string[] shared =
            [.. Required.Select(Any), .. Some(Optional), .. Some(withBraces ? Braces.Select(line => new[] { line }) : [])];
        random.Shuffle(shared);
        var variants = Enumerable.Range(0, random.Next(3)).SelectMany(i => Some(Optional).Prepend($"analysis \"v·\"\"{i}\""));
        var newLine = Any("\n", "\n", "\r\n", "\r");
        return Any("", "", "\uFEFF", "# title" + newLine, newLine) + string.Concat(shared.Concat(variants).Select(statement =>
            string.Concat(statement.Split(' ').Select(token => token + Any(" ", " ", "  ", "\t", "\u00A0"))).Replace('·', ' ')
            + Any("\n", "\n", ";", ";;\n", "\n\n\n", "# why; not\n", "; # after\n", "\n  #own \"line \n")
            .Replace("\n", newLine, StringComparison.Ordinal)));
    }

    private static string Damage(string text, Random random)
    {
        for (var edits = random.Next(1, 5); edits > 0; edits--)
        {
            var start = random.Next(text.Length + 1);
            var end = Math.Min(text.Length, start + random.Next(12));
            text = random.Next(8) switch
            {
                0 => text[..start],
                1 or 2 => text[..start] + text[end..],
                3 => text.Insert(random.Next(text.Length + 1), text[start..end]),
                4 => text[..start] + Splinters[random.Next(Splinters.Length)] + text[end..],
                _ => text.Insert(start, Splinters[random.Next(Splinters.Length)]),
            };
        }

        return text;
    }
}
