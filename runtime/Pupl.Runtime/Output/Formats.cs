using System.Text;
using Pupl.Runtime.Results;

namespace Pupl.Runtime.Output;

internal enum OutputFormat
{
    Text,
    Json,
    Csv,
}

internal static class Formats
{
    /// <summary>Without a byte-order mark.</summary>
    public static Encoding Utf8 { get; } = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

    /// <summary>UTF-8 with LF, whatever the machine.</summary>
    public static void Write(RunResult run, OutputFormat format, Stream stream, bool colour = false)
    {
        if (format == OutputFormat.Json)
        {
            JsonOutput.Write(run, stream);
            return;
        }

        using var writer = new StreamWriter(stream, Utf8, bufferSize: 1 << 14, leaveOpen: true);
        if (format == OutputFormat.Csv)
        {
            CsvOutput.Write(run, writer);
        }
        else
        {
            TextOutput.Write(run, writer, colour);
        }
    }
}
