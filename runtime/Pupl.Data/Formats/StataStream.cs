using System.Text;
using System.Text.Unicode;
using Pupl.Data.Text;

namespace Pupl.Data.Formats;

/// <summary>
/// The fields of a .dta file, in its byte order. No length is believed before it is checked against the file's.
/// </summary>
internal sealed class StataStream(Stream stream, Reading reading)
{
    private readonly long length = stream.Length;
    private byte[] buffer = new byte[256];

    public bool IsBigEndian { get; set; }

    /// <summary>Whether any text was not UTF-8, as may happen before format 118.</summary>
    public bool UsedCodePage { get; private set; }

    public long Position
    {
        get => stream.Position;
        set => stream.Position = value;
    }

    public long Left => length - stream.Position;

    public DataFault Damaged(string why) => DataFault.Damaged(reading.Name, why);

    /// <summary>The next bytes, which last until the next read.</summary>
    public ReadOnlySpan<byte> Bytes(long count)
    {
        Require(count);
        if (count > buffer.Length)
        {
            buffer = count <= DataLimits.UnpackedBytes ? new byte[count]
                : throw DataLimits.Unpacked($"A field of {reading.Name}");
        }

        stream.ReadExactly(buffer, 0, (int)count);
        return buffer.AsSpan(0, (int)count);
    }

    public void Require(long count)
    {
        if (count < 0 || count > Left)
        {
            throw Damaged("it ends before all that its header promises");
        }
    }

    public void Skip(long count)
    {
        Require(count);
        stream.Position += count;
    }

    public long Number(int size) => Number(Bytes(size));

    /// <summary>Unsigned, of any size up to eight bytes.</summary>
    public long Number(ReadOnlySpan<byte> bytes)
    {
        long value = 0;
        for (var i = 0; i < bytes.Length; i++)
        {
            value = (value << 8) | bytes[IsBigEndian ? i : bytes.Length - 1 - i];
        }

        return value;
    }

    public string Text(long size) => Text(Bytes(size));

    /// <summary>Text ends at its first zero; what follows in the field is junk.</summary>
    public string Text(ReadOnlySpan<byte> bytes)
    {
        bytes = bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes;
        if (reading.Options.Encoding is null && !Utf8.IsValid(bytes))
        {
            UsedCodePage = true;
            return TextEncoding.Windows1252.Codec.GetString(bytes);
        }

        return (reading.Options.Encoding?.Codec ?? Encoding.UTF8).GetString(bytes);
    }

    public bool Accept(string tag)
    {
        if (Left < tag.Length)
        {
            return false;
        }

        var found = Ascii.Equals(Bytes(tag.Length), tag);
        stream.Position -= found ? 0 : tag.Length;
        return found;
    }

    public void Expect(string tag)
    {
        if (!Accept(tag))
        {
            throw Damaged($"{tag} is missing");
        }
    }
}
