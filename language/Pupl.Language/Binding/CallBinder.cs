using Pupl.Language.Catalog;
using Pupl.Language.Lexing;
using Pupl.Language.Plans;
using Pupl.Language.Syntax;
using Pupl.Language.Text;

namespace Pupl.Language.Binding;

/// <summary>Checks a name and its options against the catalogue, and fills in the defaults.</summary>
internal sealed class CallBinder(DiagnosticBag bag)
{
    /// <param name="what">"model", "correction".</param>
    public T? Find<T>(IReadOnlyList<T> entries, CallSyntax call, string what)
        where T : Entry
    {
        var entry = entries.Named(call.Name);
        if (entry is null)
        {
            bag.Add(MethodErrors.UnknownName(what, call, entries));
        }

        return entry;
    }

    public Call? Bind(Entry? entry, CallSyntax call) => entry is null ? null : Bind(entry, call.Arguments, call.Span);

    /// <summary>Null after an error. Units among the arguments are left to the caller.</summary>
    public Call? Bind(Entry entry, IReadOnlyList<Argument> arguments, TextSpan span)
    {
        var before = bag.ErrorsMet;
        var given = new Dictionary<string, Option?>();
        foreach (var argument in arguments)
        {
            if (IsUnit(entry, argument) || OptionOf(entry, argument, ReferenceEquals(argument, arguments[0])) is not { } option)
            {
                continue;
            }

            var value = argument.Last is null ? Value(option, argument.Value) : Range(option, argument);
            if (!given.TryAdd(option.Name, value is null ? null : new(option.Name, value, argument.Span)))
            {
                bag.Add(MethodErrors.RepeatedOption(option, argument.Span));
            }
        }

        var options = entry.Options.Select(option =>
            given.GetValueOrDefault(option.Name) ?? (option.Default is { } value ? new Option(option.Name, value, null) : null));
        return bag.ErrorsMet > before
            ? null
            : new((entry as CorrectionEntry)?.PlanName ?? entry.Name, [.. options.OfType<Option>()], span);
    }

    public static bool IsUnit(Entry entry, Argument argument) =>
        entry.TakesUnits && argument is { Name: null, Value.Kind: TokenKind.Quoted or TokenKind.Number };

    private OptionEntry? OptionOf(Entry entry, Argument argument, bool isFirst)
    {
        if (argument.Name is { } name)
        {
            var option = entry.Option(name.Value);
            if (option is null)
            {
                bag.Add(MethodErrors.UnknownOption(entry, name));
            }

            return option;
        }

        var word = argument.Value.Kind == TokenKind.Word ? argument.Value.Value : null;
        var namedAlone = word is null ? null : entry.Option(word);
        if (isFirst && namedAlone is null && !entry.TakesUnits && entry.Options is [{ Type: not OptionType.Text } first, ..])
        {
            return first;
        }

        bag.Add(namedAlone is not null ? MethodErrors.NoValue(namedAlone, argument.Span)
            : entry.TakesUnits && word is not null ? SyntaxErrors.NeedsQuotes("A unit", argument.Span, word)
            : MethodErrors.Unnamed(entry, argument.Span));
        return null;
    }

    private NumberRange? Range(OptionEntry option, Argument argument)
    {
        if (Value(option, argument.Value) is not double first || Value(option, argument.Last!) is not double last)
        {
            return null;
        }

        var range = new RangeSyntax(argument.Value, argument.Last!);
        if (option.TakesRange && first <= last)
        {
            return new(first, last);
        }

        bag.Add(option.TakesRange ? NameErrors.Backwards(range) : MethodErrors.TakesNoRange(option, range.Span));
        return null;
    }

    private object? Value(OptionEntry option, Token token)
    {
        object? value = option.Type switch
        {
            OptionType.Text => token.Value,
            OptionType.Choice when option.Choices.Contains(token.Value) => token.Value,
            OptionType.Flag when token.Is("true") || token.Is("false") => token.Is("true"),
            OptionType.Integer or OptionType.Number
                when token.Kind == TokenKind.Number && option.Allows(Literals.NumberOf(token)) => Literals.NumberOf(token),
            _ => null,
        };
        if (value is null)
        {
            bag.Add(MethodErrors.BadValue(option, token));
        }

        return value;
    }
}
