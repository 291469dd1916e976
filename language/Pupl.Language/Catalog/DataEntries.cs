namespace Pupl.Language.Catalog;

/// <summary>The statements and options that say how a file is read and laid out.</summary>
internal static class DataEntries
{
    public static StatementEntry[] Statements() =>
    [
        new("data", "The data file, relative to the spec. Options in brackets settle what cannot be detected.",
            ["data \"file.csv\"", "data \"book.xlsx\" (sheet=\"Annual\")"]),
        new("panel", "The columns of units and of periods. Wide data has a column for each unit, or one for each period.",
            ["panel state by year", "panel wide by year", "panel state by year, month", "panel country wide by year"]),
        new("series", "The columns of periods, for data on a single unit. Without any, "
            + "the rows in order are periods 1, 2 and so on. "
            + "Wide data has a row for each year, and a column for each month or quarter.",
            ["series by month", "series", "series wide by year"]),
        new("collapse", "Joins the rows of each unit and period, after `let` and `keep` and before `outcome`.",
            ["collapse sum", "collapse mean"]),
    ];

    public static StatementEntry Accept() => new("accept",
        "Warnings that have been looked into, by their codes. They are no longer shown, and do not fail `--strict`.",
        ["accept PUPL2804", "accept PUPL2603, PUPL2806"]);

    public static Entry Data() => new("data", "How to read the file. What is left out is detected.")
    {
        Options =
        [
            Detected("format", "The kind of file.", "csv", "xlsx", "parquet", "stata", "r"),
            Detected("encoding", "The encoding of a text file.", "utf-8", "utf-16", "windows-1252"),
            Detected("separator", "What stands between the cells of a text file.", ",", ";", "tab", "|", "space") with
            {
                KnownAs = ["sep", "delimiter"],
            },
            Detected("decimal", "The decimal mark.", ".", ",") with { KnownAs = ["dec"] },
            new("header", OptionType.Integer, "The line that names the columns.")
            {
                Minimum = 1, Maximum = 1_000_000, WhenOmitted = "detected", KnownAs = ["skip"],
            },
            Detected("sheet", "The sheet of a workbook."),
            Detected("table", "The data frame of an R file by its name, "
                + "or one of several tables in a text file by its number.") with
            {
                KnownAs = ["object", "frame"],
            },
            Detected("dates", "The order of day, month and year in dates.", "dmy", "mdy", "ymd"),
            Detected("calendar", "The step from one period to the next.",
                "numbers", "years", "quarters", "months", "weeks", "days", "weekdays", "excel", "observed"),
            Detected("zone", "The time zone in which times that are stored in UTC are "
                + "read.", "UTC", "Europe/Berlin", "+09:00") with
            {
                KnownAs = ["tz", "timezone"],
            },
            Detected("missing", "Further marks of a missing value, such as `\"-99, -999\"`.") with
            {
                WhenOmitted = "none", KnownAs = ["na"],
            },
        ],
    };

    private static OptionEntry Detected(string name, string summary, params string[] examples) =>
        new(name, OptionType.Text, summary) { Choices = examples, WhenOmitted = "detected" };
}
