using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Pupl.Data.Formats;

/// <summary>
/// Compares an xz file's checksums with what was unpacked, which the decoder does not. The index at the end of the file gives
/// each block's sizes, and a block ends with its checksum (The .xz File Format, sections 2 to 4).
/// </summary>
internal static class XzChecks
{
    private const int HeaderSize = 12, Crc32 = 1, Crc64 = 4, Sha256 = 10;

    /// <summary>False too if the file holds several streams, of which the decoder reads only the first.</summary>
    public static bool Hold(Content packed, ReadOnlySpan<byte> unpacked)
    {
        var footer = packed.Read(packed.Length - HeaderSize, HeaderSize);
        var indexSize = 4L * (BinaryPrimitives.ReadUInt32LittleEndian(footer.AsSpan(4)) + 1L);
        var indexStart = packed.Length - HeaderSize - indexSize;
        if (!footer.AsSpan().EndsWith("YZ"u8) || indexStart < HeaderSize)
        {
            return false;
        }

        using var index = new BinaryReader(new MemoryStream(packed.Read(indexStart + 1, (int)indexSize - 1)));
        long end = HeaderSize;
        for (var blocks = index.Read7BitEncodedInt64(); blocks > 0; blocks--)
        {
            end += (index.Read7BitEncodedInt64() + 3) / 4 * 4;
            var length = (int)index.Read7BitEncodedInt64();
            var sum = Checksum(footer[9], unpacked[..length]);
            if (!packed.Read(end - sum.Length, sum.Length).AsSpan().SequenceEqual(sum))
            {
                return false;
            }

            unpacked = unpacked[length..];
        }

        return end == indexStart && unpacked.IsEmpty;
    }

    private static byte[] Checksum(int kind, ReadOnlySpan<byte> bytes) => kind switch
    {
        Crc32 => Crc(bytes, 0xEDB8_8320, size: 4),
        Crc64 => Crc(bytes, 0xC96C_5795_D787_0F42, size: 8),
        Sha256 => SHA256.HashData(bytes),
        _ => [],
    };

    private static byte[] Crc(ReadOnlySpan<byte> bytes, ulong polynomial, int size)
    {
        var table = new ulong[256];
        for (var i = 0; i < table.Length; i++)
        {
            table[i] = (ulong)i;
            for (var bit = 0; bit < 8; bit++)
            {
                table[i] = (table[i] >> 1) ^ ((table[i] & 1) * polynomial);
            }
        }

        var ones = ulong.MaxValue >> (64 - (8 * size));
        var crc = ones;
        foreach (var next in bytes)
        {
            crc = table[(byte)crc ^ next] ^ (crc >> 8);
        }

        var sum = new byte[8];
        BinaryPrimitives.WriteUInt64LittleEndian(sum, crc ^ ones);
        return sum[..size];
    }
}
