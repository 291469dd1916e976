using Pupl.Data.Columns;

namespace Pupl.Data.Formats;

internal static class ExcelFile
{
    public static RawTable Read(Content content, Reading reading) =>
        throw new DataFault(DataCode.UnknownFormat, $"{reading.Name} ({content.Length} bytes) is in a format that is not read yet.");
}
