using System.Globalization;
using System.Runtime.CompilerServices;
using Pupl.Language.Expressions.Functions;
using Pupl.Language.Tables;
using Pupl.Language.Text;

namespace Pupl.Lsp.Features;

/// <summary>A column's type, range and missing count. They are worked out once, when the file is read.</summary>
internal static class ColumnFacts
{
    private static readonly ConditionalWeakTable<IColumn, string> Known = [];

    public static string Of(IColumn column) => Known.GetValue(column, Describe);

    public static string TypeName(ColumnType type) => type.ToString().ToLowerInvariant();

    private static string Describe(IColumn column)
    {
        var rows = column.Type == ColumnType.Text ? column.Labels.Codes.Length : column.Values.Length;
        var missing =
            $"{(column.MissingCount == 0 ? "None" : Printable.Count(column.MissingCount))} of {Printable.Count(rows)} missing.";
        return column.MissingCount == rows ? missing : $"{Range(column)} {missing}";
    }

    private static string Range(IColumn column)
    {
        if (column.Type == ColumnType.Text)
        {
            var labels = column.Labels.Distinct;
            return labels.Count <= 4
                ? $"Holds {Printable.List(labels.Select(Prose.Code), "and")}."
                : $"{Printable.Count(labels.Count)} values, from {Prose.Code(labels[0])} to {Prose.Code(labels[^1])}.";
        }

        var (least, most, ones) = (double.PositiveInfinity, double.NegativeInfinity, 0);
        foreach (var value in column.Values.Span)
        {
            (least, most, ones) = (value < least ? value : least, value > most ? value : most, ones + (value == 1 ? 1 : 0));
        }

        return column.Type switch
        {
            ColumnType.Condition => $"True in {Printable.Count(ones)}.",
            ColumnType.Date => $"From {DateFunctions.Format(least)} to {DateFunctions.Format(most)}.",
            _ => string.Create(CultureInfo.InvariantCulture, $"From {least:G10} to {most:G10}."),
        };
    }
}
