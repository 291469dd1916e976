using ScottPlot;
using ScottPlot.Rendering.RenderActions;
using SkiaSharp;

namespace Pupl.Runtime.Figures.Drawing;

/// <summary>
/// Draws a chart's axes and marks with ScottPlot. Text is left to each format, so that SVG can keep it as text.
/// </summary>
internal sealed class ChartPainter
{
    private const float SymbolRoom = 7;

    private readonly ChartLayout layout;
    private readonly Plot plot;

    /// <summary>Rows count downwards.</summary>
    private readonly int up;

    private ChartPainter(ChartLayout layout, Plot plot) =>
        (this.layout, this.plot, up) = (layout, plot, layout.Chart.Y is RowAxis ? -1 : 1);

    public static void Paint(SKCanvas canvas, ChartLayout layout)
    {
        using var plot = new Plot();
        var painter = new ChartPainter(layout, plot);
        painter.SetAxes();
        foreach (var mark in layout.Chart.Marks)
        {
            painter.Add(mark);
        }

        // Plot.Render would clear the canvas, and draw everything twice for a new plot.
        using var pack = new RenderPack(plot, new PixelRect(0, layout.Width, layout.Height, 0), canvas);
        foreach (var step in plot.RenderManager.RenderActions.Where(step => step is not (ClearCanvas or RenderFigureBackground)))
        {
            pack.CanvasState.Save();
            step.Render(pack);
            pack.CanvasState.RestoreAll();
        }

        layout.Swatches.ForEach(swatch => painter.Paint(pack, swatch));
    }

    private void SetAxes()
    {
        var (data, axes) = (layout.Data, plot.Axes);
        plot.Layout.Fixed(new PixelPadding(data.Left, layout.Width - data.Right, layout.Height - data.Bottom, data.Top));
        var (bottom, top) = up > 0 ? (layout.Y.Low, layout.Y.High) : (-layout.Y.High, -layout.Y.Low);
        axes.SetLimits(layout.X.Low, layout.X.High, bottom, top);
        axes.Bottom.SetTicks([.. layout.XTicks.Select(tick => tick.At)], [.. layout.XTicks.Select(_ => "")]);
        axes.Left.SetTicks([.. layout.YTicks.Select(tick => up * tick.At)], [.. layout.YTicks.Select(_ => "")]);
        axes.Color(Colour(Pen.Grey));
        axes.Top.FrameLineStyle.Width = axes.Right.FrameLineStyle.Width = 0;
        plot.Grid.MajorLineColor = Colour(0xECECEC);
        (up > 0 ? plot.Grid.XAxisStyle : plot.Grid.YAxisStyle).IsVisible = false;
    }

    private void Add(Mark mark)
    {
        switch (mark)
        {
            case Line line:
                AddLine(line);
                break;
            case Band band:
                AddBand(band);
                break;
            case Whiskers whiskers:
                AddWhiskers(whiskers);
                break;
            case Boxes boxes:
                foreach (var (left, right, bottom, top) in boxes.All.Where(box => double.IsFinite(box.Right + box.Top)))
                {
                    Fill([At(left, bottom), At(right, bottom), At(right, top), At(left, top)], mark.Pen);
                }

                break;
            case Rule { IsUpright: true } rule:
                Join([At(rule.At, layout.Y.Low), At(rule.At, layout.Y.High)], rule.Pen);
                break;
            case Rule rule:
                Join([At(layout.X.Low, rule.At), At(layout.X.High, rule.At)], rule.Pen);
                break;
        }
    }

    /// <summary>Crowded symbols are left out, and a point between two gaps gets one, or it would not show.</summary>
    private void AddLine(Line line)
    {
        Coordinates[] points = [.. line.X.Zip(line.Y, (x, y) => double.IsFinite(x + y) ? At(x, y) : Coordinates.NaN)];
        bool Shows(int i) => i >= 0 && i < points.Length && points[i].AreReal;
        bool marksAll = HasSymbols(line);
        Coordinates[] marked = [.. points.Where((_, i) => Shows(i) && (marksAll || !(Shows(i - 1) || Shows(i + 1))))];
        Join(points, line.Pen);
        if (marked.Length > 0)
        {
            plot.Add.Markers(marked).MarkerStyle = Marker(line.Pen, small: marked.Length > 60 || !marksAll);
        }
    }

    private bool HasSymbols(Line line)
    {
        float length = line.X.Length < 2 ? 0 : (layout.X.Share(line.X[^1]) - layout.X.Share(line.X[0])) * layout.Data.Width;
        return line.Pen.Symbol != Symbol.None && (line.Pen.Width == 0 || length >= SymbolRoom * (line.X.Length - 1));
    }

    private void AddBand(Band band)
    {
        for (int start = 0, end; start < band.X.Length; start = end + 1)
        {
            for (end = start; end < band.X.Length && band.Lower[end] <= band.Upper[end];)
            {
                end++;
            }

            // A lone period has no width of its own.
            (int Index, double Shift)[] run = end - start == 1
                ? [(start, -0.25), (start, 0.25)]
                : [.. Enumerable.Range(start, end - start).Select(i => (i, 0.0))];
            IEnumerable<Coordinates> Edge(double[] ends) =>
                run.Select(point => At(band.X[point.Index] + point.Shift, ends[point.Index]));
            Fill([.. Edge(band.Lower), .. Edge(band.Upper).Reverse()], band.Pen);
        }
    }

    /// <summary>An end has a bar, or an arrowhead at the edge if it is unbounded.</summary>
    private void AddWhiskers(Whiskers whiskers)
    {
        double wide = (layout.X.High - layout.X.Low) / layout.Data.Width;
        double tall = (layout.Y.High - layout.Y.Low) / layout.Data.Height;
        var (scale, along, aside) = whiskers.Across ? (layout.X, wide, 3 * tall) : (layout.Y, tall, 3 * wide);
        Coordinates Point(double at, double value) => whiskers.Across ? At(value, at) : At(at, value);
        List<Coordinates> points = [];
        var intervals = whiskers.At.Zip(whiskers.Lower, whiskers.Upper).Where(each => each.Second <= each.Third);
        foreach (var (at, lower, upper) in intervals)
        {
            points.AddRange(Point(at, lower), Point(at, upper), Coordinates.NaN);
            foreach (double end in new[] { lower, upper })
            {
                double back = double.IsFinite(end) ? end : scale.Clamp(end) - (Math.Sign(end) * 6 * along);
                points.AddRange(Point(at - aside, back), Point(at, end), Point(at + aside, back), Coordinates.NaN);
            }
        }

        Join([.. points], whiskers.Pen);
    }

    private void Join(Coordinates[] points, Pen pen)
    {
        if (pen.Width > 0 && points.Any(point => point.AreReal))
        {
            var line = plot.Add.ScatterLine(points, Colour(pen.Colour));
            (line.LineWidth, line.PathStrategy) = (pen.Width, new Stroke(pen.Dash));
        }
    }

    private void Fill(Coordinates[] corners, Pen pen)
    {
        if (corners.Length > 0)
        {
            var polygon = plot.Add.Polygon(corners);
            (polygon.FillColor, polygon.LineWidth) = (Colour(pen.Colour), 0);
        }
    }

    private Coordinates At(double x, double y) => new(layout.X.Clamp(x), up * layout.Y.Clamp(y));

    private void Paint(RenderPack pack, Swatch swatch)
    {
        var (pen, middle) = (swatch.Mark.Pen, swatch.X + (ChartLayout.SwatchWidth / 2));
        using var ink = new SKPaint { Color = Colour(pen.Colour).ToSKColor(), IsAntialias = true, StrokeWidth = pen.Width };
        if (swatch.Mark is Band or Boxes)
        {
            pack.Canvas.DrawRect(swatch.X + 3, swatch.Y - 5, ChartLayout.SwatchWidth - 3, 10, ink);
            return;
        }

        if (pen.Width > 0)
        {
            ink.IsStroke = true;
            using var path = new Stroke(pen.Dash).GetPath(swatch.Mark is Rule { IsUpright: true } or Whiskers { Across: false }
                ? [new(middle + 6, swatch.Y - 6), new(middle + 6, swatch.Y + 6)]
                : [new(swatch.X, swatch.Y), new(swatch.X + ChartLayout.SwatchWidth, swatch.Y)]);
            pack.Canvas.DrawPath(path, ink);
        }

        if (swatch.Mark is Line line && HasSymbols(line))
        {
            Marker(pen, small: false).Render(pack.Canvas, new Pixel(middle, swatch.Y), pack.Paint);
        }
    }

    private static MarkerStyle Marker(Pen pen, bool small)
    {
        var (shape, size) = pen.Symbol switch
        {
            // Wide enough to show around a disc in the same place.
            Symbol.Ring => (MarkerShape.OpenCircle, 8.5f),
            Symbol.Square => (MarkerShape.FilledSquare, 5.5f),
            Symbol.Diamond => (MarkerShape.FilledDiamond, 8f),
            Symbol.Triangle => (MarkerShape.FilledTriangleUp, 7f),
            Symbol.Wedge => (MarkerShape.FilledTriangleDown, 10f),
            Symbol.Plus => (MarkerShape.Cross, 8f),
            Symbol.Cross => (MarkerShape.Eks, 6f),
            _ => (MarkerShape.FilledCircle, 6f),
        };
        bool isDrawn = pen.Symbol is Symbol.Ring or Symbol.Plus or Symbol.Cross;
        return new MarkerStyle(shape, small ? size * 0.6f : size, Colour(pen.Colour)) { LineWidth = isDrawn ? 1.2f : 0 };
    }

    private static Color Colour(int rgb) => Color.FromARGB(0xFF000000 | (uint)rgb);
}
