using System.Text;
using System.Text.Unicode;

namespace Pupl.Data.Text;

/// <summary>A text file's content, with what it takes to write it back as it was saved.</summary>
internal sealed record DecodedText(string Text, TextEncoding Encoding)
{
    /// <summary>Never fails: bytes that are neither UTF-16 nor valid UTF-8 are Windows-1252.</summary>
    public static DecodedText From(ReadOnlySpan<byte> bytes)
    {
        var encoding = TextEncoding.Marked(bytes) ?? (Utf8.IsValid(bytes) ? TextEncoding.Utf8 : TextEncoding.Windows1252);
        return new DecodedText(encoding.Codec.GetString(bytes[encoding.MarkLength..]), encoding);
    }
}

/// <param name="Name">As the <c>encoding</c> option spells it.</param>
internal sealed record TextEncoding(string Name, Encoding Codec, bool HasMark)
{
    public static TextEncoding Utf8 => new("utf-8", Encoding.UTF8, false);

    public static TextEncoding Windows1252 => new("windows-1252", CodePagesEncodingProvider.Instance.GetEncoding(1252)!, false);

    public int MarkLength => HasMark ? Codec.Preamble.Length : 0;

    public bool IsUtf8 => Name == "utf-8";

    /// <summary>The bytes of a file that holds the text, with the byte-order mark if the original had one.</summary>
    public byte[] Encode(string text) => [.. Codec.Preamble[..MarkLength], .. Codec.GetBytes(text)];

    /// <summary>
    /// What the start of a file settles: a byte-order mark, or the zero bytes that UTF-16 gives to plain letters.
    /// </summary>
    public static TextEncoding? Marked(ReadOnlySpan<byte> start) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => new("utf-8", Encoding.UTF8, true),
        [0xFF, 0xFE, 0, 0, ..] => new("utf-32le", Encoding.UTF32, true),
        [0, 0, 0xFE, 0xFF, ..] => new("utf-32be", new UTF32Encoding(bigEndian: true, byteOrderMark: true), true),
        [0xFF, 0xFE, ..] => new("utf-16le", Encoding.Unicode, true),
        [0xFE, 0xFF, ..] => new("utf-16be", Encoding.BigEndianUnicode, true),
        _ => Unmarked16(start[..Math.Min(start.Length, 4096)]),
    };

    public static TextEncoding? Named(string name)
    {
        switch (name.ToUpperInvariant().Replace("-", "").Replace("_", "").Replace(" ", ""))
        {
            case "UTF8" or "UTF8SIG" or "UTF8BOM" or "ASCII":
                return Utf8;
            case "UTF16" or "UTF16LE":
                return new("utf-16le", Encoding.Unicode, false);
            case "UTF16BE":
                return new("utf-16be", Encoding.BigEndianUnicode, false);
            case "UTF32" or "UTF32LE":
                return new("utf-32le", Encoding.UTF32, false);
            case "UTF32BE":
                return new("utf-32be", new UTF32Encoding(bigEndian: true, byteOrderMark: true), false);
            case "LATIN1" or "ISO88591" or "WINDOWS1252" or "CP1252":
                return Windows1252;
            case ['C', 'P', .. var digits] when ushort.TryParse(digits, out var page):
                return Legacy(CodePagesEncodingProvider.Instance.GetEncoding(page));
            default:
                return Legacy(CodePagesEncodingProvider.Instance.GetEncoding(name));
        }
    }

    private static TextEncoding? Legacy(Encoding? codec) => codec is null ? null : new(codec.WebName, codec, false);

    private static TextEncoding? Unmarked16(ReadOnlySpan<byte> start)
    {
        if (!start.Contains((byte)0))
        {
            return null;
        }

        int low = 0, high = 0;
        for (var i = 0; i + 1 < start.Length; i += 2)
        {
            low += start[i] != 0 && start[i + 1] == 0 ? 1 : 0;
            high += start[i] == 0 && start[i + 1] != 0 ? 1 : 0;
        }

        return low > start.Length / 8 && low > 8 * high ? new("utf-16le", Encoding.Unicode, false)
            : high > start.Length / 8 && high > 8 * low ? new("utf-16be", Encoding.BigEndianUnicode, false)
            : null;
    }
}
