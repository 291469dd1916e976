namespace Pupl.Data.Text;

/// <summary>A cell as statistical offices annotate it: "12.3 p", "12.3 (r)", "12.3*", or ":" and ": c" for no value.</summary>
/// <param name="Number">Null if there is no value.</param>
internal readonly record struct FlaggedNumber(string? Number, string Flags)
{
    /// <summary>Eurostat's: break, confidential, definition, estimate, forecast, and so on.</summary>
    private const string Letters = "bcdefinprsuz";

    /// <summary>Whether the letters could not well be a unit of measure or a multiplier.</summary>
    public bool IsPlainlyFlag => Number is null || !Flags.AsSpan().ContainsAnyExcept("epr*†");

    /// <summary>Null for any other cell, a plain number included.</summary>
    public static FlaggedNumber? Of(string cell)
    {
        if (cell is [':', .. var after])
        {
            return after.Trim() is var why && why.Length <= 6 && why.All(mark => char.IsAsciiLetter(mark) || mark == '@')
                ? new(null, why)
                : null;
        }

        if (cell.Length is < 2 or > 40 || char.IsAsciiDigit(cell[^1]))
        {
            return null;
        }

        var end = cell.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        var (number, rest) = (cell[..end], cell[end..]);
        var flags = rest.Trim() is ['(' or '[', .. var inner, ')' or ']'] ? inner.ToLowerInvariant()
            : rest is [' ' or '\u00A0' or '*' or '†', ..] ? rest.Trim()
            : "";
        return flags.Length is > 0 and <= 4 && !flags.AsSpan().ContainsAnyExcept(Letters + "*†") && NumberText.IsNumber(number)
            ? new(number, flags)
            : null;
    }
}
