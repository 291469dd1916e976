using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Pupl.Data.Formats;

/// <summary>The numbers and strings of R's serialization, in its portable (X), native (B) or text (A) form.</summary>
internal sealed class RStream(byte[] bytes, string file)
{
    private int at;
    private char form;

    public int Left => bytes.Length - at;

    public DataFault Damaged(string why) => DataFault.Damaged(file, why);

    /// <returns>Whether it is a workspace of named objects, as from <c>save</c>.</returns>
    public bool ReadHeader()
    {
        var isWorkspace = bytes.AsSpan().StartsWith("RD"u8);
        at = isWorkspace ? bytes.AsSpan().IndexOf((byte)'\n') + 1 : 0;
        form = (char)Take(2)[0];
        var version = form is 'X' or 'B' or 'A' ? Integer() : 0;
        if (version is not (2 or 3))
        {
            throw new DataFault(DataCode.UnknownFormat,
                $"{file} is not an R data file of version 2 or 3.", "Save it again with saveRDS.");
        }

        // The releases of R that wrote it and that can read it, and then the writer's encoding.
        _ = (Integer(), Integer());
        _ = version == 3 ? Text(Integer()) : [];
        return isWorkspace;
    }

    /// <summary>R's missing integer is the least one.</summary>
    public int Integer() => form switch
    {
        'X' => BinaryPrimitives.ReadInt32BigEndian(Take(4)),
        'B' => BinaryPrimitives.ReadInt32LittleEndian(Take(4)),
        _ => Word() is var word && word == "NA" ? int.MinValue
            : int.TryParse(word, CultureInfo.InvariantCulture, out var number) ? number
            : throw Damaged("a whole number is spoilt"),
    };

    public double Real() => form switch
    {
        'X' => BinaryPrimitives.ReadDoubleBigEndian(Take(8)),
        'B' => BinaryPrimitives.ReadDoubleLittleEndian(Take(8)),
        _ => Word() switch
        {
            "NA" or "NaN" => double.NaN,
            "Inf" => double.PositiveInfinity,
            "-Inf" => double.NegativeInfinity,
            var word => double.TryParse(word, CultureInfo.InvariantCulture, out var number) ? number
                : throw Damaged("a number is spoilt, or is hexadecimal"),
        },
    };

    /// <summary>
    /// A count of things, each of which takes at least so many bytes, so that no claim can take more memory than the file.
    /// </summary>
    public int Length(int bytesEach)
    {
        var count = Integer();
        return count >= 0 && count <= Left / (form == 'A' ? 2 : bytesEach)
            ? count
            : throw Damaged("a vector is longer than the file");
    }

    public void SkipRaw(int count)
    {
        for (var i = 0; i < count; i++)
        {
            _ = form == 'A' ? Word().Length : Take(1).Length;
        }
    }

    public ReadOnlySpan<byte> Text(int length)
    {
        if (form != 'A')
        {
            return Take(length);
        }

        var text = length >= 0 && length <= Left ? new byte[length] : throw Damaged("a text is longer than the file");
        SkipSpace(length > 0);
        for (var i = 0; i < length; i++)
        {
            text[i] = Take(1)[0] is var first && first != '\\' ? first : Escaped();
        }

        return text;
    }

    private byte Escaped()
    {
        var mark = Take(1)[0];
        return mark is >= (byte)'0' and <= (byte)'7' && Take(2) is var digits
            ? (byte)(((mark - '0') << 6) | ((digits[0] - '0') << 3) | (digits[1] - '0'))
            : "ntvbrfa"u8.IndexOf(mark) is >= 0 and var known ? "\n\t\v\b\r\f\a"u8[known] : mark;
    }

    private void SkipSpace(bool wanted = true)
    {
        while (wanted && at < bytes.Length && bytes[at] <= ' ')
        {
            at++;
        }
    }

    private string Word()
    {
        SkipSpace();
        var length = bytes.AsSpan(at, Math.Min(Left, 64)).IndexOfAnyInRange((byte)0, (byte)' ');
        return Encoding.ASCII.GetString(Take(length));
    }

    private ReadOnlySpan<byte> Take(int count) =>
        count >= 0 && count <= Left ? bytes.AsSpan((at += count) - count, count) : throw Damaged("it ends too soon");
}
