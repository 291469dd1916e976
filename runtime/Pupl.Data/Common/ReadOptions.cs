using System.Globalization;
using Pupl.Data.Text;

namespace Pupl.Data;

/// <summary>The options of the data statement. Whatever is null is detected.</summary>
internal sealed class ReadOptions
{
    public string? Format { get; private set; }

    public TextEncoding? Encoding { get; private set; }

    public char? Separator { get; private set; }

    public char? DecimalMark { get; private set; }

    public int? Header { get; private set; }

    public string? Sheet { get; private set; }

    public string? Dates { get; private set; }

    public string? Calendar { get; private set; }

    public Zone? Zone { get; private set; }

    /// <summary>Which of the tables that are stacked in a file, or of the data frames in an R file.</summary>
    public string? Table { get; private set; }

    /// <summary>Codes for a missing value, beyond the usual ones.</summary>
    public string[] Missing { get; private set; } = [];

    public static ReadOptions From(IReadOnlyDictionary<string, string> written)
    {
        var options = new ReadOptions();
        foreach (var (name, value) in written)
        {
            options.Set(name, value);
        }

        return options;
    }

    public static string SeparatorName(char separator) => separator switch
    {
        '\t' => "tab",
        ' ' => "space",
        _ => separator.ToString(),
    };

    public static bool CanSeparate(char mark) =>
        mark is '\t' or (>= ' ' and <= '~' and not '"' and not '#') && !char.IsLetterOrDigit(mark);

    private void Set(string name, string value)
    {
        var word = value.ToLowerInvariant();
        DataFault Takes(string values) => DataFault.BadOption(name, value, values);
        switch (name)
        {
            case "format":
                Format = word switch
                {
                    "csv" or "tsv" or "text" => "csv",
                    "xlsx" or "xls" or "excel" => "xlsx",
                    "stata" or "dta" => "stata",
                    "parquet" => word,
                    "r" or "rds" or "rda" or "rdata" => "r",
                    _ => throw Takes("csv, xlsx, parquet, stata or r"),
                };
                break;
            case "encoding":
                Encoding = TextEncoding.Named(value) ?? throw Takes("a name such as \"utf-8\", \"utf-16\" or \"windows-1250\"");
                break;
            case "separator":
                Separator = word switch
                {
                    "tab" or "\\t" => '\t',
                    "space" => ' ',
                    "comma" => ',',
                    "semicolon" => ';',
                    "bar" or "pipe" => '|',
                    [var mark] when CanSeparate(mark) => mark,
                    _ => throw Takes("one mark, such as \",\", \";\" or \"|\", or the word tab or space"),
                };
                break;
            case "decimal":
                DecimalMark = word is "." or "point" or "dot" ? '.' : word is "," or "comma" ? ','
                    : throw Takes("\".\" or \",\"");
                break;
            case "header":
                Header = int.TryParse(value, NumberStyles.None, CultureInfo.InvariantCulture, out var line) && line > 0
                    ? line
                    : throw Takes("the number of the line that holds the columns' names, counted from 1");
                break;
            case "sheet":
                Sheet = value;
                break;
            case "table":
                Table = value;
                break;
            case "zone":
                Zone = Zone.Named(value)
                    ?? throw Takes("a zone that this machine knows, such as \"Europe/Berlin\", or an offset such as \"+01:00\"");
                break;
            case "dates":
                Dates = word is "dmy" or "mdy" or "ymd" ? word : throw Takes("dmy, mdy or ymd");
                break;
            case "calendar":
                Calendar = word is "numbers" or "years" or "quarters" or "months" or "weeks" or "days" or "weekdays" or "excel"
                    or "observed" ? word
                        : throw Takes("numbers, years, quarters, months, weeks, days, weekdays, excel or observed");
                break;
            case "missing":
                Missing = value.Split([',', '|'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
                break;
            default:
                throw new DataFault(DataCode.BadOption, $"The data statement has no option {Quote(name)}.");
        }
    }
}
