using System.Globalization;
using System.Text;

namespace Pupl.Lsp.Protocol;

/// <summary>Cuts the input into message bodies. After a broken header it looks for the next <c>Content-Length</c>.</summary>
internal sealed class FrameReader(Stream input)
{
    private const string LengthHeader = "Content-Length:";
    private const int LargestBody = 64 << 20;
    private const int LongestLine = 4096;

    private readonly byte[] buffer = new byte[8192];
    private int start;
    private int end;

    /// <summary>Null at the end of the input, and empty where the header gave no usable length.</summary>
    public async Task<byte[]?> ReadAsync(CancellationToken cancellation)
    {
        var (length, hasHeader) = (0, false);
        while (await ReadLineAsync(cancellation) is { } line)
        {
            if (line.LastIndexOf(LengthHeader, StringComparison.OrdinalIgnoreCase) is >= 0 and var at)
            {
                var isNumber = int.TryParse(line.AsSpan(at + LengthHeader.Length), CultureInfo.InvariantCulture, out length);
                length = isNumber && length is > 0 and <= LargestBody ? length : 0;
            }
            else if (line.Length == 0 && hasHeader)
            {
                return await ReadBodyAsync(length, cancellation);
            }

            hasHeader |= line.Length > 0;
        }

        return null;
    }

    private async Task<string?> ReadLineAsync(CancellationToken cancellation)
    {
        var line = new StringBuilder();
        while (start < end || await FillAsync(cancellation))
        {
            var character = (char)buffer[start++];
            if (character == '\n')
            {
                return line.ToString().TrimEnd('\r');
            }

            // Such a line is a stray body, and the next header is at its end.
            line.Remove(0, line.Length == LongestLine ? LongestLine / 2 : 0).Append(character);
        }

        return null;
    }

    private async Task<byte[]?> ReadBodyAsync(int length, CancellationToken cancellation)
    {
        var body = new byte[length];
        for (var filled = 0; filled < length;)
        {
            if (start == end && !await FillAsync(cancellation))
            {
                return null;
            }

            var count = Math.Min(end - start, length - filled);
            Array.Copy(buffer, start, body, filled, count);
            (start, filled) = (start + count, filled + count);
        }

        return body;
    }

    private async Task<bool> FillAsync(CancellationToken cancellation)
    {
        (start, end) = (0, await input.ReadAsync(buffer, cancellation));
        return end > 0;
    }
}
