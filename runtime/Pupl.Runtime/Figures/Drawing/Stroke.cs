using ScottPlot;
using SkiaSharp;

namespace Pupl.Runtime.Figures.Drawing;

/// <summary>
/// Joins points, leaving gaps at NaN. It cuts the dashes itself, since Skia's SVG writer complains of a dashed pen.
/// </summary>
internal sealed class Stroke(Dash dash) : IPathStrategy
{
    public SKPath GetPath(IEnumerable<Pixel> pixels)
    {
        var path = new SKPath();
        List<SKPoint> run = [];
        foreach (var pixel in pixels.Append(Pixel.NaN))
        {
            if (float.IsFinite(pixel.X + pixel.Y))
            {
                run.Add(new SKPoint(pixel.X, pixel.Y));
                continue;
            }

            if (run.Count > 1)
            {
                path.AddPoly([.. Thin(run)], close: false);
            }

            run.Clear();
        }

        return dash == Dash.Solid ? path : dash == Dash.Dashed ? Cut(path, 6, 3.5f) : Cut(path, 1.5f, 3);
    }

    /// <summary>
    /// Of the points in one column of pixels only the highest and lowest show, so a long series stays a small file.
    /// </summary>
    private static IEnumerable<SKPoint> Thin(List<SKPoint> run) => run.Count <= 2 * (run[^1].X - run[0].X) || run.Count < 100
        ? run
        : run.GroupBy(point => (int)point.X)
            .SelectMany(
                column => new[] { column.MinBy(point => point.Y), column.MaxBy(point => point.Y) }.OrderBy(point => point.X));

    private static SKPath Cut(SKPath whole, float on, float off)
    {
        using (whole)
        {
            var dashes = new SKPath();
            using var measure = new SKPathMeasure(whole);
            do
            {
                for (float start = 0; start < measure.Length; start += on + off)
                {
                    measure.GetSegment(start, start + on, dashes, startWithMoveTo: true);
                }
            }
            while (measure.NextContour());
            return dashes;
        }
    }
}
