namespace Pupl.Runtime.Screening;

/// <summary>The names under which statistical offices and spreadsheets list totals among their units.</summary>
internal static class AggregateNames
{
    // A word that makes any name a total's, in English, German, French, Spanish, Italian, Portuguese and Dutch.
    private static readonly HashSet<string> Words =
    [
        "total", "totals", "subtotal", "overall", "nationwide", "worldwide", "statewide", "aggregate", "average",
        "insgesamt", "gesamt", "summe", "ensemble", "totale", "totaal",
    ];

    private static readonly HashSet<string> Wholes =
    [
        "all", "sum", "mean", "avg", "median", "national", "nation", "world", "global", "combined", "whole country",
        "oecd", "oecd members", "g7", "g20", "eu", "ea", "efta", "eurozone", "arab world", "north america",
        "south asia", "latin america and the caribbean", "middle income", "high income", "low income",
        "lower middle income", "upper middle income", "low middle income", "ida only", "ida blend", "ibrd only",
        "small states", "other small states", "caribbean small states", "pacific island small states",
        "central europe and the baltics", "africa eastern and southern", "africa western and central",
        "fragile and conflict affected situations",
    ];

    private static readonly string[] Starts =
    [
        "european union", "euro area", "east asia pacific", "europe central asia", "latin america caribbean",
        "middle east north africa", "sub saharan africa", "least developed countries", "heavily indebted",
        "high income countries", "low income countries", "upper middle income countries",
        "lower middle income countries",
    ];

    private static readonly HashSet<string> Kinds =
    [
        "areas", "regions", "states", "countries", "counties", "cities", "markets", "stores", "units", "sectors",
        "industries", "items", "products", "channels", "districts", "provinces", "locations", "ages", "persons",
        "firms", "users", "geos",
    ];

    /// <summary>The World Bank's codes for its groups of countries. None is a country's.</summary>
    private static readonly HashSet<string> GroupCodes =
    [
        "WLD", "EUU", "EMU", "OED", "ARB", "CEB", "CSS", "EAP", "EAR", "EAS", "ECA", "ECS", "FCS", "HIC", "HPC",
        "IBD", "IBT", "IDA", "IDB", "IDX", "LAC", "LCN", "LDC", "LIC", "LMC", "LMY", "LTE", "MEA", "MIC", "MNA",
        "NAC", "OSS", "PRE", "PSS", "PST", "SAS", "SSA", "SSF", "SST", "TEA", "TEC", "TLA", "TMN", "TSA", "TSS",
        "UMC", "AFE", "AFW",
    ];

    /// <summary>A whole that is an ordinary unit among its peers, and a total among two of these parts.</summary>
    private static readonly string[][] Nations =
    [
        ["united states|united states of america|us|usa|u s", "california|texas|new york|ohio|florida|alabama|tx|ny|oh|fl"],
        ["united kingdom|uk|great britain", "england|scotland|wales|london"],
        ["england", "london|north east|north west|east midlands|west midlands"],
        ["germany|deutschland", "bayern|bavaria|hessen|hesse|sachsen|saxony|berlin|hamburg"],
        ["canada", "ontario|quebec|alberta|manitoba"],
        ["australia", "new south wales|queensland|tasmania|victoria"],
        ["spain|españa|spain espana", "andalucía|andalucia|cataluña|cataluna|galicia|aragon|aragón"],
        ["italy|italia", "lombardia|lazio|toscana|veneto"],
        ["france", "bretagne|normandie|occitanie|corse"],
        ["brazil|brasil", "bahia|são paulo|sao paulo|minas gerais"],
        ["europe|asia|africa|oceania|south america", "france|germany|japan|india|nigeria|kenya|brazil"],
    ];

    /// <summary>The indexes of the names that are totals.</summary>
    public static List<int> Among(string[] names)
    {
        List<int> found = [], codes = [];
        var plain = new Dictionary<string, int>();
        for (int i = 0; i < names.Length; i++)
        {
            // Eurostat joins its keys with commas, and the place comes last. The many units of a large panel are numbered.
            string name = names[i].Contains(' ') ? names[i] : names[i][(names[i].LastIndexOf(',') + 1)..];
            if (name.AsSpan().ContainsAnyInRange('0', '9') && name[0] is not ('E' or 'G')
                && !name.Contains("total", StringComparison.OrdinalIgnoreCase))
            {
                continue;
            }

            string words = Plain(name);
            plain[words] = i;
            if (IsTotal(words))
            {
                found.Add(i);
            }
            else if (name.Length == 3 && GroupCodes.Contains(name))
            {
                codes.Add(i);
            }
        }

        // Three letters may be anything, such as an airport, unless they stand among countries' codes.
        if (codes.Count > 0 && names.Count(
            name => name is "USA" or "DEU" or "FRA" or "GBR" or "IND" or "BRA" or "WLD" or "KEN") > 1)
        {
            found.AddRange(codes);
        }

        foreach (string[] nation in Nations)
        {
            foreach (string whole in nation[0].Split('|'))
            {
                if (plain.TryGetValue(whole, out int at) && Array.FindAll(nation[1].Split('|'), plain.ContainsKey).Length > 1)
                {
                    found.Add(at);
                }
            }
        }

        // Where most names hold such a word, it is part of what is measured.
        return 2 * found.Count > names.Length ? [] : found;
    }

    private static string Plain(string name)
    {
        var letters = name.ToLowerInvariant().ToCharArray();
        for (int i = 0; i < letters.Length; i++)
        {
            letters[i] = char.IsLetterOrDigit(letters[i]) ? letters[i] : ' ';
        }

        return string.Join(' ', new string(letters).Split(' ', StringSplitOptions.RemoveEmptyEntries));
    }

    private static bool IsTotal(string name)
    {
        string[] words = name.Split(' ');
        return Wholes.Contains(name)
            || Array.Exists(words, Words.Contains)
            || (words is ["all", .., var kind] && Kinds.Contains(kind))
            || words[0] is "eu15" or "eu25" or "eu27" or "eu28" or "ea12" or "ea18" or "ea19" or "ea20" or "ea21"
            || name is "eu 15" or "eu 27" or "eu 28"
            || (words.Length > 1 && Array.Exists(Starts, start => name.StartsWith(start, StringComparison.Ordinal)));
    }
}
