namespace Pupl.Language.Text;

/// <summary>A range of a spec, in UTF-16 code units.</summary>
internal readonly record struct TextSpan(int Start, int Length)
{
    public int End => Start + Length;

    public static TextSpan FromBounds(int start, int end) => new(start, end - start);

    /// <summary>From the start of this span to the end of a later one.</summary>
    public TextSpan To(TextSpan last) => FromBounds(Start, last.End);

    /// <summary>Includes the end, since a cursor just after a word is still on it.</summary>
    public bool Touches(int offset) => offset >= Start && offset <= End;
}
