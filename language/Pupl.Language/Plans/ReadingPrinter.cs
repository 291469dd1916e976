using Pupl.Language.Catalog;
using Pupl.Language.Lexing;

namespace Pupl.Language.Plans;

/// <summary>Writes the statements of a plan that say how its file is read and laid out.</summary>
internal static class ReadingPrinter
{
    public static IEnumerable<string> Lines(DataPlan data)
    {
        var options = string.Join(", ", Catalogue.Data.Options.Where(option => data.Request.Options.ContainsKey(option.Name))
            .Select(option => $"{option.Name}={DataOption(option, data.Request.Options[option.Name])}"));
        yield return data.Request.Path is { } path
            ? $"data {Literals.Quoted(path)}{(options.Length > 0 ? $" ({options})" : "")}"
            : "# data: given when it is run";
        var wide = data.Request.WideBy is null ? "" : " wide";
        var by = data.Request.NumbersRows ? "" : $"{wide} by {string.Join(", ", data.TimeParts.Select(Column))}";
        var unit = wide.Length == 0 ? data.Unit?.Text : data.Request.WideUnit;
        yield return $"{(data.Unit is null ? "series" : "panel")}{(unit is null ? "" : " " + Literals.Column(unit))}{by}";
        if (data.Collapse is { } collapse)
        {
            yield return $"collapse {(collapse.Sums ? "sum" : "mean")}";
        }
    }

    private static string DataOption(OptionEntry option, string value) =>
        option.Type == OptionType.Text ? Literals.Quoted(value) : value;

    private static string Column(ColumnName column) => Literals.Column(column.Text);
}
