using System.Globalization;
using Pupl.Language.Text;
using SkiaSharp;

namespace Pupl.Runtime.Figures.Drawing;

/// <param name="Y">Of the baseline.</param>
/// <param name="IsTurned">Whether it reads upwards.</param>
internal sealed record Label(string Text, float X, float Y, SKTextAlign Align, float Size, bool IsTurned = false);

/// <summary>Measures and draws text in the embedded font, whose widths are those of Arial and Helvetica.</summary>
internal static class Lettering
{
    public const string Families = "'Liberation Sans',Arial,Helvetica,sans-serif";
    private const int MostLetters = 200;

    private static readonly SKTypeface Embedded = Load();

    /// <summary>A letter that the font lacks counts as a square, so that the layout is the same on every machine.</summary>
    public static float Width(string text, float size)
    {
        using var font = Font(Embedded, size);
        float width = 0;
        foreach (ushort glyph in font.GetGlyphs(text))
        {
            width += glyph == 0 ? size : font.MeasureText([glyph]);
        }

        return width;
    }

    /// <summary>Cuts the middle out of what is too long, since names that begin alike often differ at the end.</summary>
    public static string Fit(string text, float size, float room)
    {
        var letters = new StringInfo(text = Printable.Escape(text));
        int count = letters.LengthInTextElements;
        for (int kept = Math.Min(count - 1, MostLetters); kept >= 3 && Width(text, size) > room; kept--)
        {
            int end = kept / 3;
            text = $"{letters.SubstringByTextElements(0, kept - end)}…{letters.SubstringByTextElements(count - end)}";
        }

        return text;
    }

    /// <summary>On one line if it fits, and otherwise on two.</summary>
    public static string[] Wrap(string text, float size, float room)
    {
        int space = Width(text, size) <= room ? -1 : text.LastIndexOf(' ', Math.Min(text.Length - 1, MostLetters));
        while (space > 0 && Width(text[..space], size) > room)
        {
            space = text.LastIndexOf(' ', space - 1);
        }

        return space > 0 ? [Fit(text[..space], size, room), Fit(text[(space + 1)..], size, room)] : [Fit(text, size, room)];
    }

    public static bool Covers(string text) => Embedded.ContainsGlyphs(text);

    public static void Draw(SKCanvas canvas, Label label)
    {
        using var font = Font(FaceFor(label.Text), label.Size);
        using var ink = new SKPaint { Color = new SKColor(0xFF000000 | Pen.Black), IsAntialias = true };
        canvas.Save();
        canvas.Translate(label.X, label.Y);
        canvas.RotateDegrees(label.IsTurned ? -90 : 0);
        canvas.DrawText(label.Text, 0, 0, label.Align, font, ink);
        canvas.Restore();
    }

    /// <summary>The machine's fonts serve only for scripts that the embedded one lacks.</summary>
    private static SKTypeface FaceFor(string text)
    {
        if (Covers(text))
        {
            return Embedded;
        }

        lock (Embedded)
        {
            return SKFontManager.Default.FontFamilies.Order(StringComparer.Ordinal)
                .Select(family => SKFontManager.Default.MatchFamily(family))
                .FirstOrDefault(face => face is not null && face.ContainsGlyphs(text)) ?? Embedded;
        }
    }

    private static SKFont Font(SKTypeface face, float size) =>
        new(face, size) { Hinting = SKFontHinting.None, Subpixel = true, LinearMetrics = true, Edging = SKFontEdging.Antialias };

    private static SKTypeface Load()
    {
        using var stream = typeof(Lettering).Assembly.GetManifestResourceStream("LiberationSans-Regular.ttf")!;
        using var data = SKData.Create(stream);
        return SKTypeface.FromData(data);
    }
}
