namespace Pupl.Language.Text;

/// <summary>Both count from 0, the column in UTF-16 code units.</summary>
internal readonly record struct LinePosition(int Line, int Column);

/// <summary>The text of a spec and its lines, which end in LF, CRLF or CR.</summary>
internal sealed class SourceText
{
    private readonly List<int> lineStarts = [];

    /// <param name="name">The file as messages name it.</param>
    public SourceText(string name, string text)
    {
        (Name, Text) = (name, text);
        lineStarts.Add(0);
        for (var i = 0; i < text.Length; i++)
        {
            if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == text.Length || text[i + 1] != '\n')))
            {
                lineStarts.Add(i + 1);
            }
        }
    }

    public string Name { get; }

    public string Text { get; }

    public int LineCount => lineStarts.Count;

    /// <summary>The ending of the first line, or LF.</summary>
    public string NewLine => LineCount == 1 ? "\n" : Text[LineSpan(0).End..lineStarts[1]];

    public LinePosition Position(int offset)
    {
        offset = Math.Clamp(offset, 0, Text.Length);
        var found = lineStarts.BinarySearch(offset);
        var line = found >= 0 ? found : ~found - 1;
        return new(line, offset - lineStarts[line]);
    }

    /// <summary>A position past the end of its line, or of the text, means that end.</summary>
    public int Offset(int line, int column)
    {
        if (line < 0 || line >= LineCount)
        {
            return line < 0 ? 0 : Text.Length;
        }

        var span = LineSpan(line);
        return span.Start + Math.Clamp(column, 0, span.Length);
    }

    /// <summary>Without its ending.</summary>
    public TextSpan LineSpan(int line)
    {
        var start = lineStarts[line];
        var end = line + 1 < LineCount ? lineStarts[line + 1] : Text.Length;
        while (end > start && Text[end - 1] is '\n' or '\r')
        {
            end--;
        }

        return TextSpan.FromBounds(start, end);
    }

    public string Slice(TextSpan span) => Text.Substring(span.Start, span.Length);
}
