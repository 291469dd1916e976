using System.Globalization;

namespace Pupl.Runtime.Tests;

/// <summary>A small long table that a test can spoil in one place.</summary>
internal sealed class Rows(List<string> header, List<Dictionary<string, string>> rows)
{
    public const double Effect = 5;

    /// <summary>Units A to E over 2001 to 2012, with A treated from 2009.</summary>
    public static Rows Small() => Of("ABCDE", 2001, 2012, unit => unit == 'A' ? 2009 : null);

    public static Rows Of(string units, int first, int last, Func<char, int?> adoption) => new(
        ["unit", "time", "outcome", "treated"],
        [.. from unit in units
            from time in Enumerable.Range(first, last - first + 1)
            let treated = time >= adoption(unit)
            select new Dictionary<string, string>
            {
                ["unit"] = unit.ToString(),
                ["time"] = Text(time),
                ["outcome"] = Text(Untreated(unit, time) + (treated ? Effect : 0)),
                ["treated"] = treated ? "1" : "0",
            }]);

    public static Rows Parse(string csv)
    {
        string[][] lines = [.. csv.TrimEnd().Split('\n').Select(line => line.Split(','))];
        return new([.. lines[0]], [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())]);
    }

    /// <summary>Unit and period effects, and noise that depends on the cell alone.</summary>
    public static double Untreated(char unit, int time) =>
        Math.Round(20 + (
            3 * (unit - 'A')) + (0.5 * (time - 2000)) + Math.Sin((unit * 12.9898) + (time * time * 0.731 * (unit - 60))), 4);

    public static string Text(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public Rows Set(string unit, int time, string column, string value) =>
        With(column, row => Is(row, unit, time) ? value : row[column]);

    public Rows With(string column, Func<Dictionary<string, string>, string> value) => new(
        header.Contains(column) ? header : [.. header, column],
        rows.ConvertAll(row => new Dictionary<string, string>(row) { [column] = value(row) }));

    public Rows Where(Func<Dictionary<string, string>, bool> keep) => new(header, [.. rows.Where(keep)]);

    public Rows Without(string unit, int time) => Where(row => !Is(row, unit, time));

    public Rows Then(Rows more) => new(header, [.. rows, .. more.Items]);

    public Rows Shuffled(int seed)
    {
        var shuffled = rows.ToArray();
        new Random(seed).Shuffle(shuffled);
        return new(header, [.. shuffled]);
    }

    public IReadOnlyList<Dictionary<string, string>> Items => rows;

    public static implicit operator string(Rows table) => table.ToString();

    public override string ToString() =>
        string.Join('\n', rows.Select(row => string.Join(',', header.Select(column => row[column])))
            .Prepend(string.Join(',', header))) + "\n";

    private static bool Is(Dictionary<string, string> row, string unit, int time) =>
        row["unit"] == unit && row["time"] == Text(time);
}
