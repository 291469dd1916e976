using System.IO.Compression;

namespace Pupl.Data;

/// <summary>
/// Bytes that can be read many times and from several threads: a large file on disk, or anything else in memory.
/// </summary>
internal sealed class Content
{
    private const int LargestInMemory = 1 << 20;
    private readonly string? path;
    private readonly byte[]? bytes;

    public Content(byte[] bytes, int length) => (this.bytes, Length) = (bytes, length);

    private Content(string path, long length) => (this.path, Length) = (path, length);

    public long Length { get; }

    public bool IsInMemory => bytes is not null;

    public static Content OfFile(string path, string name)
    {
        using var stream = OpenFile(path);
        if (!stream.CanSeek)
        {
            return Drain(stream, name);
        }

        if (stream.Length > LargestInMemory)
        {
            return new Content(path, stream.Length);
        }

        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return new Content(bytes, bytes.Length);
    }

    public static Content Drain(Stream stream, string name)
    {
        var memory = new MemoryStream();
        var block = new byte[1 << 16];
        for (int read; (read = stream.Read(block)) > 0;)
        {
            if (memory.Length + read > DataLimits.UnpackedBytes)
            {
                throw DataLimits.Unpacked(name);
            }

            memory.Write(block, 0, read);
        }

        return new Content(memory.GetBuffer(), (int)memory.Length);
    }

    /// <summary>Counts a stream's bytes without keeping them, and stops once past the limit.</summary>
    public static long Measure(Stream stream, long limit)
    {
        var block = new byte[1 << 16];
        long length = 0;
        for (int read; length <= limit && (read = stream.Read(block)) > 0;)
        {
            length += read;
        }

        return length;
    }

    public Stream Open() => bytes is null ? OpenFile(path!) : new MemoryStream(bytes, 0, (int)Length, writable: false);

    /// <summary>Fewer bytes come back where the content ends first.</summary>
    public byte[] Read(long start, int count)
    {
        using var stream = Open();
        stream.Position = start;
        var part = new byte[Math.Min(count, Length - start)];
        stream.ReadExactly(part);
        return part;
    }

    /// <summary>Unpacks twice: first only to measure, so that a file past the limit takes no memory.</summary>
    public Content Gunzip(string name)
    {
        if (Length > DataLimits.UnpackedBytes)
        {
            throw DataLimits.Unpacked(name);
        }

        // GZipStream is silent when its input stops short. A last member of our own comes out only if the file was whole.
        var seal = "end of the packed file"u8;
        var packed = new MemoryStream((int)Length + 128);
        using (var source = Open())
        {
            source.CopyTo(packed);
        }

        using (var writer = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            writer.Write(seal);
        }

        try
        {
            packed.Position = 0;
            using var first = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
            var length = Measure(first, DataLimits.UnpackedBytes);
            var unpacked = length <= DataLimits.UnpackedBytes ? new byte[length] : throw DataLimits.Unpacked($"Unpacked, {name}");
            packed.Position = 0;
            using var second = new GZipStream(packed, CompressionMode.Decompress);
            second.ReadExactly(unpacked);
            return unpacked.AsSpan().EndsWith(seal)
                ? new Content(unpacked, unpacked.Length - seal.Length)
                : throw DataFault.Damaged(name, "the gzip stream does not end as it should");
        }
        catch (InvalidDataException)
        {
            throw DataFault.Damaged(name, "the gzip stream cannot be unpacked");
        }
    }

    // A file that a spreadsheet holds open can still be read.
    private static FileStream OpenFile(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
}
