using System.Buffers;
using System.Text;
using System.Text.Unicode;
using Pupl.Data.Text;

namespace Pupl.Data.Delimited;

/// <summary>A place where a line begins, with the lines and quotes that come before it.</summary>
internal sealed record Boundary(long Offset, int Line, long Quotes);

/// <summary>
/// One quick pass over the bytes. It settles the encoding, counts lines so that columns are allocated once, and finds
/// places at which threads can share the file.
/// </summary>
internal sealed class Survey
{
    private Survey(Content content) => Content = content;

    /// <summary>Valid UTF-8, whatever the file was.</summary>
    public Content Content { get; }

    /// <summary>The first is the start of the text, and the last its end.</summary>
    public List<Boundary> Boundaries { get; } = [];

    public static Survey Of(Content content, Reading reading)
    {
        var marked = TextEncoding.Marked(content.Read(0, 4096));
        var encoding = marked is { HasMark: true } ? marked : reading.Options.Encoding ?? marked;
        var survey = new Survey(content);
        if (encoding is null or { IsUtf8: true })
        {
            if (survey.Scan(encoding?.MarkLength ?? 0, reading) is not { } bad)
            {
                reading.Detected("encoding", "utf-8");
                return survey;
            }

            if (encoding is not null || bad.HasUnicode)
            {
                throw new DataFault(DataCode.BadEncoding,
                    $"{reading.Name} looks like UTF-8, but line {bad.Line} is not: {Quote(Encoding.UTF8.GetString(bad.Bytes))}.",
                    "Save the whole file as UTF-8, or name its encoding, as in (encoding=\"windows-1252\") or \"shift_jis\".");
            }

            encoding = TextEncoding.Windows1252;
            reading.Note(DataCode.AssumedEncoding,
                $"{reading.Name} was read as Windows-1252, " +
                $"in which line {bad.Line} has {Quote(encoding.Codec.GetString(bad.Bytes))}.",
                "If that looks wrong, name the encoding, as in (encoding=\"windows-1250\").");
        }

        reading.Detected("encoding", encoding.Name);
        survey = new Survey(Transcode(content, encoding, reading));
        survey.Scan(0, reading);
        return survey;
    }

    public Survey ClosedUp(Reading reading) => OfUtf8(AlignedText.CloseUp(Content, Boundaries[0].Offset, reading.Name), reading);

    public static Survey OfUtf8(Content content, Reading reading)
    {
        var survey = new Survey(content);
        survey.Scan(0, reading);
        return survey;
    }

    private static Content Transcode(Content content, TextEncoding encoding, Reading reading)
    {
        if (encoding.Codec is UnicodeEncoding && content.Length % 2 == 1)
        {
            throw DataFault.Damaged(reading.Name, "it is UTF-16 but ends within a character");
        }

        var source = content.Length <= DataLimits.UnpackedBytes ? content.Open() : throw DataLimits.Unpacked(reading.Name);
        source.Position = encoding.MarkLength;
        using var utf8 = Encoding.CreateTranscodingStream(source, encoding.Codec, Encoding.UTF8);
        return Content.Drain(utf8, reading.Name);
    }

    private static int CountLines(ReadOnlySpan<byte> text) =>
        text.Count((byte)'\n') + (text.Contains((byte)'\r') ? text.Count((byte)'\r') - text.Count("\r\n"u8) : 0);

    private static Invalid FindInvalid(ReadOnlySpan<byte> text, int line, bool hasUnicode)
    {
        var at = -1;
        for (int next = 0, length; next < text.Length; next += length)
        {
            var isValid = Rune.DecodeFromUtf8(text[next..], out _, out length) == OperationStatus.Done;
            hasUnicode |= isValid && length > 1;
            at = at < 0 && !isValid ? next : at;
        }

        var start = Math.Max(text[..at].LastIndexOfAny((byte)'\r', (byte)'\n') + 1, at - 30);
        var end = text[at..].IndexOfAny((byte)'\r', (byte)'\n');
        return new Invalid(line + CountLines(text[..at]), text[start..(end < 0 ? text.Length : at + end)].ToArray(),
            hasUnicode);
    }

    private Invalid? Scan(int start, Reading reading)
    {
        using var stream = Content.Open();
        var block = new byte[Math.Min(1 << 17, Content.Length + 1)];
        var at = new Boundary(start, 1, 0);
        var unicode = false;
        Boundaries.Add(at);
        while (at.Offset < Content.Length)
        {
            stream.Position = at.Offset;
            var text = block.AsSpan(0, (int)Math.Min(block.Length, Content.Length - at.Offset));
            stream.ReadExactly(text);
            if (text.Contains((byte)0))
            {
                throw new DataFault(DataCode.UnknownFormat,
                    $"{reading.Name} is not text: line {at.Line + CountLines(text[..text.IndexOf((byte)0)])} has a zero byte.",
                    "pupl reads CSV, gzipped CSV, xlsx, Parquet, Stata .dta and R's data files.");
            }

            if (at.Offset + text.Length < Content.Length)
            {
                // The last byte is left out in case it is the first half of CRLF.
                var end = text[..^1].LastIndexOfAny((byte)'\r', (byte)'\n');
                if (end < 0)
                {
                    block = block.Length < DataLimits.RowBytes
                        ? new byte[Math.Min(4 * block.Length, DataLimits.RowBytes)]
                        : throw DataFault.PastLimit($"Line {at.Line} of {reading.Name}", DataLimits.RowBytes, "bytes");
                    continue;
                }

                text = text[..(text[end..].StartsWith("\r\n"u8) ? end + 2 : end + 1)];
            }

            if (!Ascii.IsValid(text))
            {
                if (!Utf8.IsValid(text))
                {
                    return FindInvalid(text, at.Line, unicode);
                }

                unicode = true;
            }

            at = new Boundary(at.Offset + text.Length, at.Line + CountLines(text), at.Quotes + text.Count((byte)'"'));
            Boundaries.Add(at);
            if (at.Line > DataLimits.Rows + 2)
            {
                throw DataFault.PastLimit(reading.Name, DataLimits.Rows, "rows");
            }
        }

        return null;
    }

    private sealed record Invalid(int Line, byte[] Bytes, bool HasUnicode);
}
