using System.Text;

namespace Pupl.Cli.Tests;

public sealed class DecodingStreamTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(100_000)]
    public void A_console_gets_whole_characters_wherever_the_bytes_are_cut(int bytesInAWrite)
    {
        // The first character beyond 16 bits would straddle the end of the first piece.
        string text = new string('x', DecodingStream.LongestPiece - 1)
            + string.Concat(Enumerable.Repeat("𝛽 Côte ─⣿ 東京\n", 900));
        List<string> pieces = [];
        using var stream = new DecodingStream(pieces.Add);

        foreach (byte[] bytes in Encoding.UTF8.GetBytes(text).Chunk(bytesInAWrite))
        {
            stream.Write(bytes);
        }

        Assert.Equal(text, string.Concat(pieces));
        Assert.DoesNotContain(pieces, piece => piece.Length > DecodingStream.LongestPiece || piece.EndsWith('\uD835'));
    }
}
