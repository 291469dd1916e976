using System.ComponentModel;
using Pupl.Language.Diagnostics;
using Pupl.Language.Text;

namespace Pupl.Data;

internal enum DataCode
{
    [Description("The data file does not exist, is a folder, or cannot be opened.")]
    CannotOpen = 2001,
    [Description("The data file is empty, or has a header and no rows.")]
    NoRows = 2002,
    [Description("The data file is truncated or damaged.")]
    Damaged = 2003,
    [Description("The data file is in a format that pupl does not read.")]
    UnknownFormat = 2004,
    [Description("An option of the data statement has a value that it does not take.")]
    BadOption = 2005,
    [Description("The data is past a stated limit.")]
    PastLimit = 2006,
    [Description("The file's bytes do not fit one text encoding.")]
    BadEncoding = 2007,
    [Description("The file is not Unicode, and was read as Windows-1252.")]
    AssumedEncoding = 2008,
    [Description("The workbook has no such sheet, or several with data.")]
    Sheet = 2009,

    [Description("The file has no such table or data frame, or several that would do.")]
    WhichTable = 2010,

    [Description("The file is one of several parts of a table.")]
    OnePart = 2011,

    [Description("A workbook's formulas were saved without their values.")]
    UnsavedFormulas = 2012,
    [Description("A row has more or fewer cells than the header.")]
    RaggedRow = 2101,
    [Description("A quotation mark is never closed, or stands inside an unquoted cell.")]
    StrayQuote = 2102,
    [Description("A title, a note or an unnamed column was skipped.")]
    Skipped = 2103,
    [Description("Two columns have the same name.")]
    DuplicateColumn = 2104,
    [Description("The file has no row of column names.")]
    NoHeader = 2105,
    [Description("The file does not have the shape of a wide panel.")]
    NotWide = 2106,
    [Description("The file has a single column, as when its separator is not the one expected.")]
    OneColumn = 2107,

    [Description("The columns that were read as units are the months or quarters of a year.")]
    SeasonsAsUnits = 2108,

    [Description("Two rows of names were joined into one header.")]
    JoinedHeader = 2109,
    [Description("Nothing in the file settles whether a mark is decimal or separates thousands.")]
    AmbiguousNumber = 2201,
    [Description("Percentages were read as written, so that 12% is 12.")]
    Percent = 2202,
    [Description("A column mixes currencies, or percentages with plain numbers.")]
    MixedSigns = 2203,
    [Description("Two names of units differ only in typography or case.")]
    LookAlike = 2204,

    [Description("Flags after numbers, such as p for provisional, were set aside.")]
    Flags = 2205,
    [Description("A cell of the time column is missing or is not a period.")]
    NotAPeriod = 2301,
    [Description("No row settles the order of day and month.")]
    AmbiguousDates = 2302,
    [Description("The time column mixes kinds of period, or does not fit the calendar given.")]
    MixedPeriods = 2303,
    [Description("The time column looks like a row number or a timestamp.")]
    NotACalendar = 2304,
    [Description("Periods were read by a convention, such as the century of a two-digit year.")]
    AssumedPeriods = 2305,

    [Description("Times in UTC look like the midnights of a zone further east, and so fall a day early.")]
    LocalMidnights = 2306,

    [Description("Rows were taken for periods in their order, although the file has gaps or a column of dates.")]
    RowsAsPeriods = 2307,
}

/// <summary>A finding about a file, before it is tied to the statement that asked for the file.</summary>
internal sealed record DataMessage(DataCode Code, Severity Severity, string Text, string? Help = null)
{
    public Diagnostic At(TextSpan span) => new(Diagnostic.CodeText((int)Code), Severity, Text, span) { Help = Help };

    public static string Names(IEnumerable<string> names) => Printable.List(names.Select(Quote), "and", most: 8);
}

/// <summary>Ends a read. It becomes a diagnostic before it leaves this assembly.</summary>
internal sealed class DataFault(DataCode code, string message, string? help = null) : Exception(message)
{
    public DataMessage Finding { get; } = new(code, Severity.Error, message, help);

    /// <summary>The option of the data statement that is to blame.</summary>
    public string? Option { get; init; }

    /// <summary>The row that has no period.</summary>
    public int? Row { get; init; }

    public static DataFault Empty(string file) => new(DataCode.NoRows, $"{file} is empty.");

    public static DataFault HeaderOnly(string file) => new(DataCode.NoRows, $"{file} has a header only, and no rows of data.");

    public static DataFault Damaged(string file, string why) =>
        new(DataCode.Damaged, $"{file} is truncated or damaged: {why}.", "Save or copy the file again.");

    public static DataFault PastLimit(string what, long limit, string unit, string? help = null) =>
        new(DataCode.PastLimit, $"{what} is past the limit of {Printable.Count(limit)} {unit}.", help);

    public static DataFault BadOption(string option, string value, string takes) =>
        new(DataCode.BadOption, $"The option {option} cannot be {Quote(value)}.", $"It takes {takes}.") { Option = option };
}
