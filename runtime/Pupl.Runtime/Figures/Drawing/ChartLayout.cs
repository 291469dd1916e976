using SkiaSharp;

namespace Pupl.Runtime.Figures.Drawing;

/// <summary>A legend's sample of a mark, by the middle of its left end.</summary>
internal sealed record Swatch(Mark Mark, float X, float Y);

/// <summary>
/// Where a chart's data area and each piece of text go. The legend stands above the data, so it never hides any.
/// </summary>
internal sealed class ChartLayout
{
    public const float SwatchWidth = 24;
    private const float Edge = 8, TitleSize = 13, LineHeight = 17, TickRoom = 8, RowHeight = 18;
    private const int MostRowsInFull = 52;

    /// <param name="headroom">The least room above the data area, which lines it up with a neighbour's.</param>
    /// <param name="dataHeight">The data area's height; null takes its own.</param>
    public ChartLayout(Chart chart, float width, float headroom = 0, float? dataHeight = null)
    {
        (Chart, Width, X, Y) = (chart, width, Scale.Of(chart, upright: false), Scale.Of(chart, upright: true));
        float height = dataHeight ?? (chart.Y is RowAxis rows
            ? Math.Max(70, RowHeight * (Math.Min(rows.Names.Count, MostRowsInFull) + 0.2f))
            : width > 500 ? 310 : 200);
        YTicks = [.. Y.Ticks(height, upright: true)
            .Select(tick => tick with { Text = Lettering.Fit(tick.Text, Scale.TextSize, width * 0.4f) })];
        string[] upright = chart.Y.Title.Length > 0 ? Lettering.Wrap(chart.Y.Title, TitleSize, height + 12) : [];
        float left = Edge + (upright.Length > 0 ? (upright.Length * LineHeight) + 3 : 0) + TickRoom
            + YTicks.Select(tick => Lettering.Width(tick.Text, Scale.TextSize)).DefaultIfEmpty().Max();
        float top = Math.Max(headroom, AddHeading(chart.Y is RowAxis || width <= 500 ? Edge : left));
        Data = new SKRect(left, top, width - Edge - 6, top + height);
        XTicks = X.Ticks(Data.Width, upright: false);
        Height = Data.Bottom + TickRoom + (2 * LineHeight) + Edge;
        AddAxes(upright);
    }

    public Chart Chart { get; }

    public float Width { get; }

    public float Height { get; }

    public SKRect Data { get; }

    public Scale X { get; }

    public Scale Y { get; }

    public List<Tick> XTicks { get; }

    public List<Tick> YTicks { get; }

    public List<Label> Labels { get; } = [];

    public List<Swatch> Swatches { get; } = [];

    /// <returns>Where the data area may start.</returns>
    private float AddHeading(float left)
    {
        float top = Edge, x = left;
        foreach (string line in Chart.Title is { } title ? Lettering.Wrap(title, TitleSize, Width - (2 * Edge)) : [])
        {
            Labels.Add(new Label(line, Edge, top + 11, SKTextAlign.Left, TitleSize));
            top += LineHeight + 2;
        }

        foreach (var mark in Chart.Marks.Where(mark => mark.Legend is not null && IsVisible(mark)).Reverse())
        {
            string text = Lettering.Fit(mark.Legend!, Scale.TextSize, Width - left - Edge - SwatchWidth - 5);
            float length = SwatchWidth + 5 + Lettering.Width(text, Scale.TextSize);
            if (x > left && x + length > Width - Edge)
            {
                (x, top) = (left, top + LineHeight);
            }

            Swatches.Add(new Swatch(mark, x, top + 7));
            Labels.Add(new Label(text, x + SwatchWidth + 5, top + 11, SKTextAlign.Left, Scale.TextSize));
            x += length + 14;
        }

        return top + (Swatches.Count > 0 ? LineHeight : 0) + 6;
    }

    private void AddAxes(string[] upright)
    {
        // Text is centred on its place unless that would take it off the figure.
        static float Within(float middle, string text, float size, float room) =>
            Math.Max(Math.Min(middle, room - 2 - (Lettering.Width(text, size) / 2)), 2 + (Lettering.Width(text, size) / 2));

        foreach (var tick in XTicks)
        {
            float x = Within(Data.Left + (X.Share(tick.At) * Data.Width), tick.Text, Scale.TextSize, Width);
            Labels.Add(new Label(tick.Text, x, Data.Bottom + TickRoom + 10, SKTextAlign.Center, Scale.TextSize));
        }

        foreach (var tick in YTicks)
        {
            float y = Data.Top + ((Chart.Y is RowAxis ? Y.Share(tick.At) : 1 - Y.Share(tick.At)) * Data.Height);
            Labels.Add(new Label(tick.Text, Data.Left - TickRoom, y + 4, SKTextAlign.Right, Scale.TextSize));
        }

        string across = Lettering.Fit(Chart.X.Title, TitleSize, Width - (2 * Edge));
        float centre = Within(Data.MidX, across, TitleSize, Width);
        Labels.Add(new Label(across, centre, Height - Edge - 3, SKTextAlign.Center, TitleSize));
        Labels.AddRange(upright.Select((line, i) =>
            new Label(line, Edge + 10 + (i * LineHeight), Data.MidY, SKTextAlign.Center, TitleSize, IsTurned: true)));
        Labels.RemoveAll(label => label.Text.Length == 0);
    }

    private static bool IsVisible(Mark mark) => mark switch
    {
        Line line => line.Y.Where((y, i) => double.IsFinite(y + line.X[i])).Any(),
        Band band => band.Lower.Where((lower, i) => lower <= band.Upper[i]).Any(),
        Whiskers whiskers => whiskers.Lower.Where((lower, i) => lower <= whiskers.Upper[i]).Any(),
        Boxes boxes => boxes.All.Count > 0,
        _ => mark is Rule rule && double.IsFinite(rule.At),
    };
}
