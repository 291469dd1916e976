using System.Text;

namespace Pupl.Cli;

/// <summary>Passes UTF-8 on as text, in short pieces of whole characters, wherever its writer cuts the bytes.</summary>
internal sealed class DecodingStream(Action<string> write) : Stream
{
    /// <summary>A console fails on a write that is larger than its heap.</summary>
    public const int LongestPiece = 4096;

    private readonly Decoder decoder = Encoding.UTF8.GetDecoder();
    private readonly char[] piece = new char[LongestPiece];

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        // The progress line writes from a thread of its own.
        lock (piece)
        {
            while (!buffer.IsEmpty)
            {
                decoder.Convert(buffer, piece, flush: false, out int bytes, out int characters, out _);
                write(new string(piece, 0, characters));
                buffer = buffer[bytes..];
            }
        }
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
