namespace Pupl.Language.Expressions.Functions;

/// <param name="IsWhole">An <c>int</c> to C#, which a column of numbers fills only with a cast.</param>
internal sealed record Parameter(string Name, Kind Kind, bool IsWhole = false);

/// <summary>Something that an expression may use. The checker, the evaluator and the editor all read these.</summary>
/// <param name="Owner">The .NET type that declares it, which the semantic model must confirm.</param>
/// <param name="Parameters">Null for a property or constant.</param>
/// <param name="Compute">Gives NaN or an infinity where there is no value. Null for those that have a node of their own.</param>
internal sealed record Function(
    string Owner, string Name, Parameter[]? Parameters, Kind Result, string Summary, Func<Operands, double>? Compute)
{
    /// <summary>The kind of value before the dot, which is then the first operand; null for a static member.</summary>
    public Kind? Receiver { get; init; }

    /// <summary>What the operands must satisfy, said when they do not.</summary>
    public string? Needs { get; init; }

    public string Signature =>
        Parameters is null ? Name : $"{Name}({string.Join(", ", Array.ConvertAll(Parameters, parameter => parameter.Name))})";

    /// <summary>Whether it takes these arguments, the receiver aside. A parameter of unknown kind takes any.</summary>
    public bool Takes(ReadOnlySpan<Node> arguments)
    {
        var parameters = Parameters ?? [];
        var fits = parameters.Length == arguments.Length;
        for (var i = 0; fits && i < arguments.Length; i++)
        {
            fits = parameters[i].Kind == arguments[i].Kind || parameters[i].Kind == Kind.Unknown
                || arguments[i].Kind == Kind.Unknown;
        }

        return fits;
    }
}
