using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Pupl.Data.Text;

namespace Pupl.Data.Formats;

/// <summary>
/// Parses R's serialization ("R Internals", section 1.8). Functions, promises and byte code are stepped over, and never run.
/// </summary>
internal sealed class RParser(RStream stream, Reading reading)
{
    private const int Deepest = 300, HasAttributes = 1 << 9, HasTag = 1 << 10, Latin1 = 1 << 14;
    private const int Closure = 3, Environment = 4, Promise = 5, Call = 6, Special = 7, Builtin = 8, Characters = 9,
        Complex = 15, Dots = 17;
    private const int Expressions = 20, ByteCode = 21, Pointer = 22, WeakReference = 23, Raw = 24, S4 = 25;
    private const int Compact = 238, PairsWithAttributes = 239, CallWithAttributes = 240, CodeReference = 243,
        CodeDefinition = 244;
    private const int Persistent = 247, Package = 248, Namespace = 249, Null = 254, Reference = 255;
    private readonly List<RValue> references = [];
    private int depth;

    public RValue Item() => Item(stream.Integer());

    private static bool IsPair(int type) => type is (int)RType.Pairs or Closure or Promise or Call or Dots;

    private RValue Item(int flags)
    {
        Descend();
        var value = (flags & 0xFF) switch
        {
            241 or 242 or (>= 250 and <= Null) => RValue.Nothing,
            Reference => ((flags >>> 8) is > 0 and var packed ? packed : stream.Integer()) is var index && index > 0
                && index <= references.Count
                ? references[index - 1]
                : throw stream.Damaged("it refers to an object that it does not hold"),
            (int)RType.Symbol => Remember(Item() with { Type = RType.Symbol }),
            Persistent or Package or Namespace or Environment => SkipEnvironment(isNamed: (flags & 0xFF) != Environment),
            Compact => Expand(Item(), Item()) with { Attributes = Item() },
            var type when IsPair(type) => Pairs(flags),
            _ => Vector(flags) with { Attributes = (flags & HasAttributes) == 0 ? null : Item() },
        };
        depth--;
        return value;
    }

    private void Descend()
    {
        if (++depth > Deepest)
        {
            throw DataFault.PastLimit($"An object in {reading.Name}", Deepest, "levels of nesting", "Save the data frame alone.");
        }
    }

    private RValue Remember(RValue value)
    {
        references.Add(value);
        return value;
    }

    private RValue Skip(long items, RValue instead)
    {
        for (var i = 0; i < items; i++)
        {
            Item();
        }

        return instead;
    }

    /// <summary>After one word comes its name in parts, or else its parent, frame, table and attributes.</summary>
    private RValue SkipEnvironment(bool isNamed)
    {
        stream.Integer();
        return Skip(isNamed ? stream.Length(4) : 4, Remember(RValue.Nothing));
    }

    private RValue Pairs(int flags)
    {
        List<RValue> items = [];
        List<string?> tags = [];
        for (; IsPair(flags & 0xFF); flags = stream.Integer())
        {
            Skip((flags & HasAttributes) == 0 ? 0 : 1, RValue.Nothing);
            tags.Add((flags & HasTag) == 0 ? null : Item().First);

            // What a promise holds is known only by running it.
            var item = Item();
            items.Add((flags & 0xFF) == (int)RType.Pairs ? item : RValue.Nothing);
        }

        Item(flags);
        return new RValue(RType.Pairs) { Items = items, Tags = tags };
    }

    private RValue Vector(int flags)
    {
        switch (flags & 0xFF)
        {
            case Characters:
                var text = Text(flags);
                return new RValue(RType.Strings) { Length = 1, Text = _ => text };
            case (int)RType.Logical or (int)RType.Integer:
                var whole = Many(4, stream.Integer);
                return new RValue((RType)(flags & 0xFF))
                {
                    Length = whole.Length,
                    Number = i => whole[i] == int.MinValue ? double.NaN : whole[i]
                };
            case (int)RType.Real:
                var reals = Many(8, stream.Real);
                return new RValue(RType.Real) { Length = reals.Length, Number = i => reals[i] };
            case (int)RType.Strings:
                var known = new Dictionary<string, string>();
                var texts = Many(8, () => Text(stream.Integer()) is { } cell ? known.TryAdd(cell, cell) ? cell
                    : known[cell] : null);
                return new RValue(RType.Strings) { Length = texts.Length, Text = i => texts[i] };
            case (int)RType.List or Expressions:
                List<RValue> items = [];
                for (var left = stream.Length(4); left > 0; left--)
                {
                    items.Add(Item());
                }

                return new RValue(RType.List) { Length = items.Count, Items = items };
            default:
                SkipOther(flags & 0xFF);
                return RValue.Nothing;
        }
    }

    private void SkipOther(int type)
    {
        switch (type)
        {
            case Complex:
                Many(16, () => stream.Real() + stream.Real());
                break;
            case Raw:
                stream.SkipRaw(stream.Length(1));
                break;
            case Special or Builtin:
                stream.Text(stream.Integer());
                break;
            case Pointer or WeakReference:
                Skip(type == Pointer ? 2 : 0, Remember(RValue.Nothing));
                break;
            case ByteCode:
                stream.Integer();
                SkipCode(ByteCode);
                break;
            case not S4:
                throw stream.Damaged("it holds an object of no known type");
        }
    }

    /// <summary>Byte code has its constants in a form of their own, in which calls may share their parts.</summary>
    private void SkipCode(int type)
    {
        Descend();
        if (type == ByteCode)
        {
            Item();
            for (var left = stream.Length(4); left > 0; left--)
            {
                SkipCode(stream.Integer());
            }

            depth--;
            return;
        }

        while (type is CodeDefinition or Call or (int)RType.Pairs or CallWithAttributes or PairsWithAttributes)
        {
            if (type == CodeDefinition)
            {
                stream.Integer();
                type = stream.Integer();
            }

            Skip(type is CallWithAttributes or PairsWithAttributes ? 2 : 1, RValue.Nothing);
            SkipCode(stream.Integer());
            type = stream.Integer();
        }

        _ = type == CodeReference ? stream.Integer() : Item().Length;
        depth--;
    }

    private T[] Many<T>(int bytesEach, Func<T> read)
    {
        var values = new T[stream.Length(bytesEach)];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = read();
        }

        return values;
    }

    private string? Text(int flags)
    {
        var length = (flags & 0xFF) == Characters
            ? stream.Integer()
            : throw stream.Damaged("a vector of texts holds something else");
        var bytes = length == -1 ? [] : stream.Text(length);
        return length == -1 ? null
            : (flags & Latin1) == 0 && Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes)
            : (((flags & Latin1) == 0 ? reading.Options.Encoding : null) ?? TextEncoding.Windows1252).Codec.GetString(bytes);
    }

    /// <summary>
    /// The compact forms of base R: a sequence, a wrapped vector, and numbers that are yet to be turned into text.
    /// </summary>
    private static RValue Expand(RValue info, RValue state)
    {
        var inner = state.Items.Count > 0 ? state.Items[0] : RValue.Nothing;
        switch (info.Items.Count > 0 ? info.Items[0].First : null)
        {
            case "compact_intseq" or "compact_realseq" when state is { Length: 3, Type: RType.Real or RType.Integer }:
                var (start, step) = (state.Number(1), state.Number(2));
                return new RValue(RType.Integer)
                {
                    Length = (long)Math.Max(state.Number(0), 0),
                    Number = i => start + (i * step)
                };
            case "deferred_string":
                string? Spelt(int i) => inner.Number(i) is var number && double.IsNaN(number)
                    ? null
                    : number.ToString("G15", CultureInfo.InvariantCulture);
                return new RValue(RType.Strings) { Length = inner.Length, Text = Spelt };
            case var name:
                return name?.StartsWith("wrap_", StringComparison.Ordinal) == true ? inner : RValue.Nothing;
        }
    }
}
