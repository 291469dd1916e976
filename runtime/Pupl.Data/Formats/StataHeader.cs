using Pupl.Language.Tables;

namespace Pupl.Data.Formats;

internal enum StataType
{
    Text,
    LongText,
    Byte,
    Short,
    Long,
    Single,
    Double,
}

/// <param name="Offset">Where it lies within a row.</param>
internal sealed record StataVariable(string Name, StataType Type, int Offset, int Size, string Format, string LabelSet);

/// <summary>All that precedes the rows of a .dta file, as Stata's help page "dta" and its older versions lay it out.</summary>
internal sealed record StataHeader(int Version, long Rows, StataVariable[] Variables)
{
    /// <summary>From format 117 the parts stand between tags.</summary>
    public bool IsTagged => Version >= 117;

    public int RowSize => Variables is [.., var last] ? last.Offset + last.Size : 0;

    public int NameSize => Version >= 118 ? 129 : 33;

    /// <summary>Leaves the stream at the first row.</summary>
    public static StataHeader Read(StataStream file, Reading reading)
    {
        var tagged = file.Accept("<stata_dta><header><release>");
        var version = !tagged ? (int)file.Number(1) : int.TryParse(file.Text(3), out var release) ? release : 0;
        if (tagged ? version is < 117 or > 119 : version is < 113 or > 115)
        {
            throw new DataFault(DataCode.UnknownFormat, $"{reading.Name} is not in one of Stata's formats 113 to 119.",
                "In Stata, write it again with saveold, or export it as CSV.");
        }

        void Tag(string tag)
        {
            if (tagged)
            {
                file.Expect(tag);
            }
        }

        Tag("</release><byteorder>");
        file.IsBigEndian = tagged ? !file.Accept("LSF") : file.Bytes(3)[0] == 1;
        Tag(file.IsBigEndian ? "MSF</byteorder><K>" : "</byteorder><K>");
        var count = file.Number(version == 119 ? 4 : 2);
        Tag("</K><N>");
        var rows = file.Number(version >= 118 ? 8 : 4);
        Tag("</N><label>");
        file.Skip(tagged ? file.Number(version >= 118 ? 2 : 1) : 81);
        Tag("</label><timestamp>");
        file.Skip(tagged ? file.Number(1) : 18);
        Tag("</timestamp></header><map>");
        file.Skip(tagged ? 14 * 8 : 0);
        file.Require(count);
        DataLimits.CheckShape(reading.Name, 0, count, 0);

        var header = new StataHeader(version, rows, new StataVariable[count]);
        string[] Texts(int size) => Array.ConvertAll(header.Variables, _ => file.Text(size));
        Tag("</map><variable_types>");
        var types = Array.ConvertAll(header.Variables, _ => (int)file.Number(tagged ? 2 : 1));
        Tag("</variable_types><varnames>");
        var names = Texts(header.NameSize);
        Tag("</varnames><sortlist>");
        file.Skip((count + 1) * (version == 119 ? 4 : 2));
        Tag("</sortlist><formats>");
        var formats = Texts(version == 113 ? 12 : version >= 118 ? 57 : 49);
        Tag("</formats><value_label_names>");
        var labelSets = Texts(header.NameSize);
        Tag("</value_label_names><variable_labels>");
        file.Skip(count * (version >= 118 ? 321 : 81));
        Tag("</variable_labels><characteristics>");
        while (tagged ? file.Accept("<ch>") : !file.Accept("\0\0\0\0\0"))
        {
            file.Skip(tagged ? 0 : 1);
            file.Skip(file.Number(4));
            Tag("</ch>");
        }

        Tag("</characteristics><data>");
        for (int i = 0, offset = 0; i < count; offset += header.Variables[i++].Size)
        {
            var size = Storage(types[i], tagged, out var type);
            header.Variables[i] = size > 0
                ? new StataVariable(ComposedText.Of(names[i]), type, offset, size, formats[i], labelSets[i])
                : throw file.Damaged($"variable {i + 1} has no known type");
        }

        return header;
    }

    private static int Storage(int code, bool tagged, out StataType type)
    {
        type = (tagged ? code : code > 250 ? 65_530 + 251 - code : code) switch
        {
            65_530 => StataType.Byte,
            65_529 => StataType.Short,
            65_528 => StataType.Long,
            65_527 => StataType.Single,
            65_526 => StataType.Double,
            32_768 => StataType.LongText,
            _ => StataType.Text,
        };
        return type switch
        {
            StataType.Text => code <= (tagged ? 2045 : 244) ? code : 0,
            StataType.Byte => 1,
            StataType.Short => 2,
            StataType.Long or StataType.Single => 4,
            _ => 8,
        };
    }
}
