using SharpCompress.Compressors;
using SharpCompress.Compressors.BZip2;
using SharpCompress.Compressors.Xz;

namespace Pupl.Data.Formats;

/// <summary>The compression around a file: gzip, or the bzip2 and xz that R also uses.</summary>
internal static class Packing
{
    /// <summary>
    /// Up to this size a file is unpacked once. A larger one is first measured, so that one past the limit takes no memory.
    /// </summary>
    private const int KeptAtOnce = 1 << 26;

    /// <summary>Null if the content is not packed.</summary>
    public static string? Of(ReadOnlySpan<byte> start) => start switch
    {
        [0x1F, 0x8B, ..] => "gzip",
        [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', 0x31 or 0x17, 0x41 or 0x72, ..] => "bzip2",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => "xz",
        _ => null,
    };

    public static Content Unpack(Content content, string packing, string name) =>
        packing == "gzip" ? content.Gunzip(name) : UnpackOther(content, packing, name);

    private static Content UnpackOther(Content content, string packing, string name)
    {
        Stream Open(Stream packed) =>
            packing == "xz" ? new XZStream(packed) : new BZip2Stream(packed, CompressionMode.Decompress, true);
        try
        {
            using var source = new BufferedStream(content.Open());
            using var first = Open(source);
            var kept = new MemoryStream();
            var block = new byte[1 << 16];
            for (int read; kept.Length < KeptAtOnce && (read = first.Read(block, 0, block.Length)) > 0;)
            {
                kept.Write(block, 0, read);
            }

            var length = kept.Length < KeptAtOnce ? kept.Length : kept.Length + Content.Measure(first, DataLimits.UnpackedBytes);
            if (length > DataLimits.UnpackedBytes)
            {
                throw DataLimits.Unpacked($"Unpacked, {name}");
            }

            var whole = kept.GetBuffer();
            if (length > kept.Length)
            {
                using var again = new BufferedStream(content.Open());
                using var second = Open(again);
                second.ReadExactly(whole = new byte[length]);
            }

            return packing != "xz" || XzChecks.Hold(content, whole.AsSpan(0, (int)length))
                ? new Content(whole, (int)length)
                : throw DataFault.Damaged(name, "it is not one xz stream that matches its checksums");
        }
        catch (Exception error) when (error is not (DataFault or OutOfMemoryException))
        {
            // The library reports damage by whatever exception it happens to cause.
            throw DataFault.Damaged(name, $"the {packing} stream cannot be unpacked");
        }
    }
}
