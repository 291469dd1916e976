using System.Globalization;
using System.Text;
using Pupl.Data.Starter;
using Pupl.Data.Text;
using Pupl.Language.Diagnostics;
using Pupl.Language.Tables;

namespace Pupl.Data.Tests;

/// <summary>Any bytes give a result or a diagnostic. Set PUPL_FUZZ_FACTOR for a longer search.</summary>
public class MutationTests
{
    private static readonly int Iterations = Fuzz.Cases(200);

    private static readonly string[] Pieces =
        ["\"", ",", ";", "\t", "\n", "\r", " ", ".", "-", "/", ":", "0", "9", "99999999", "e308", "%", "$", "(", "Q", "W", "w",
            "T", "NA", "é", "\u0301", "#"];

    private static readonly string[] Options =
    [
        "", "", "", "", "calendar=observed", "calendar=weeks", "calendar=excel", "calendar=quarters", "calendar=years",
        "calendar=weekdays",
        "dates=mdy", "dates=ymd", "header=2", "decimal=,", "separator=space", "missing=1", "encoding=utf-16",
    ];

    private static readonly string[] Periods =
    [
        "1990", "1990.25", "199012", "20240229", "45292", "1990Q1", "1990m3", "2024-W05", "2020w52", "Mar 1990", "31/12/99",
        "0001-01-01",
        "9998-12-31", "2024-01-31T10:00:00+02:00", "1 Mar 2024 3:00 PM", "1990H2", "-5", "1990:4", "1999/00", "FY1990", "1990.10",
    ];

    [Fact]
    public Task Numbers() => Search(Iterations * 50, random =>
    {
        var text = Encoding.UTF8.GetString(
            Mutate(Encoding.UTF8.GetBytes(Pick(random, ["-1,234.5", "1.234,5 €", "1e-3", "(12%)", "0.125"])), random));
        if (NumberText.TryParse(text, '.', out var value, out _))
        {
            Assert.True(double.IsFinite(value));
            Assert.True(!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var plain) || plain == value,
                text);
        }
    });

    [Fact]
    public Task Calendars() => Search(Iterations * 10, random =>
    {
        var seed = Pick(random, Periods);
        string Cell() => random.Next(4) > 0
            ? string.Concat(seed.Select(mark =>
                char.IsAsciiDigit(mark) && random.Next(6) == 0 ? (char)('0' + random.Next(10)) : mark))
            : Encoding.UTF8.GetString(Mutate(Encoding.UTF8.GetBytes(seed), random)).Replace("\"", "");
        var axis = Exercise(
            new Sample($"state,year\nA,\"{seed}\"\nA,\"{Cell()}\"\nB,\"{Cell()}\"\n") { Options = Pick(random, Options) });
        axis?.Locate(Cell());
        axis?.Label(axis.Locate(Pick(random, Periods))?.Period ?? int.MaxValue);
    });

    [Fact]
    public Task Layouts()
    {
        var seeds = LayoutTests.Spellings.Cast<object[]>().Select(row => Encoding.UTF8.GetBytes((string)row[0])).ToArray();
        return Search(Iterations * 10, random =>
        {
            var bytes = Mutate(Pick(random, seeds), random);
            bytes = random.Next(20) == 0 ? Mutate(LayoutTests.Gzip(bytes), random) : bytes;
            Exercise(new Sample(bytes) { Options = Pick(random, Options), WideBy = random.Next(8) == 0 ? "year" : null });
            var starter = StarterSpec.For("-", () => new MemoryStream(bytes));
            Assert.True(starter.Text is not null || starter.Diagnostics.Count > 0);
        });
    }

    [Fact]
    public Task Office_layouts() => Search(Iterations * 10, random =>
    {
        var bytes = Mutate(Encoding.UTF8.GetBytes(Pick(random, OfficeLayoutTests.Files)), random);
        var shape = random.Next(5);
        var sample = new Sample(bytes)
        {
            Options = random.Next(8) == 0 ? "table=2" : Pick(random, Options),
            WideBy = shape < 3 ? "year" : null,
            Adjust = request =>
                request with { IsSeries = shape == 0, WideUnit = shape == 1 ? "geo" : null, NumbersRows = shape == 3 },
        };
        Exercise(sample);
        if (sample.Open().Table is { ColumnNames: [var first, var second, var third, ..] } table)
        {
            var joined = table.TimeAxis("period", [.. Pick<string[]>(random, [[second, third], [first, second, third]])
                .Select(name => (name, table.Column(name)))], default);
            Assert.True(joined.Axis is not null || joined.Diagnostics is [{ Severity: Severity.Error }]);
        }

        var starter = StarterSpec.For("-", () => new MemoryStream(bytes));
        Assert.True(starter.Text is not null || starter.Diagnostics.Count > 0);
    });

    [Theory]
    [InlineData("*.dta", 5)]
    [InlineData("*.xlsx", 1)]
    [InlineData("*.xls", 1)]
    [InlineData("*.parquet", 2)]
    [InlineData("*.rda", 5)]
    [InlineData("*.rds", 5)]
    public Task Binary_formats(string pattern, int share)
    {
        var seeds = Directory.GetFiles(Sample.FixturePath(""), pattern).Order(StringComparer.Ordinal).Select(File.ReadAllBytes)
            .ToArray();
        return Search(Iterations * share, random =>
            Exercise(new Sample(Mutate(Pick(random, seeds), random, inPlace: random.Next(5) > 0))));
    }

    /// <summary>The generous wait only turns a hang into a failure that names its seed.</summary>
    private static async Task Search(int iterations, Action<Random> attempt)
    {
        for (var seed = 0; seed < iterations; seed++)
        {
            var random = new Random(seed);
            try
            {
                await Task.Run(() =>
                {
                    var before = GC.GetAllocatedBytesForCurrentThread();
                    attempt(random);
                    Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100_000_000);
                }).WaitAsync(TimeSpan.FromMinutes(1));
            }
            catch (Exception error)
            {
                Assert.Fail($"Seed {seed}: {error}");
            }
        }
    }

    private static ITimeAxis? Exercise(Sample sample)
    {
        var result = sample.Open();
        Assert.Equal(result.Table is null ? 1 : 0, result.Diagnostics.Count(diagnostic => diagnostic.Severity == Severity.Error));
        Assert.DoesNotContain(result.Diagnostics, diagnostic => (diagnostic.Message + diagnostic.Help).Any(char.IsControl));
        ITimeAxis? last = null;
        foreach (var name in result.Table?.ColumnNames ?? [])
        {
            var column = result.Table!.Column(name);
            Assert.Equal(result.Table.RowCount, column.Labels.Codes.Length);
            Assert.Equal(column.Type == ColumnType.Text ? 0 : result.Table.RowCount, column.Values.Length);
            Assert.DoesNotContain(column.Values.ToArray(), double.IsInfinity);
            var time = result.Table.TimeAxis(name, default);
            Assert.True(time.Axis is not null || time.Diagnostics is [{ Severity: Severity.Error }]);
            Assert.All(time.Axis?.RowPeriods.ToArray() ?? [],
                period => Assert.InRange(period, sample.WideBy is null ? 0 : -1, time.Axis!.Count - 1));
            last = time.Axis;
        }

        return last;
    }

    private static T Pick<T>(Random random, T[] items) => items[random.Next(items.Length)];

    private static byte[] Mutate(byte[] seed, Random random, bool inPlace = false)
    {
        var bytes = seed.ToList();
        for (var edits = random.Next(1, 5); edits > 0 && bytes.Count > 0; edits--)
        {
            // Headers and footers hold the lengths, so half of the edits go there.
            var near = random.Next(Math.Min(bytes.Count, 700));
            var at = random.Next(4) switch { 0 => near, 1 => bytes.Count - 1 - near, _ => random.Next(bytes.Count) };
            switch (random.Next(inPlace ? 2 : 6))
            {
                case 0:
                    bytes[at] = (byte)random.Next(256);
                    break;
                case 1:
                    bytes[at] = Pick<byte>(random, [0, 1, 0x7F, 0x80, 0xFF]);
                    break;
                case 2:
                    bytes.RemoveRange(at, Math.Min(random.Next(4) == 0 ? int.MaxValue : random.Next(1, 9), bytes.Count - at));
                    break;
                default:
                    bytes.InsertRange(at, Encoding.UTF8.GetBytes(Pick(random, Pieces)));
                    break;
            }
        }

        return [.. bytes];
    }
}
