using System.Globalization;
using Pupl.Language.Tables;

namespace Pupl.Language.Expressions.Checking;

/// <summary>A column or a <c>let</c>.</summary>
/// <param name="identifier">What Roslyn knows it by, so that no name can clash with a keyword or a function.</param>
internal sealed class Variable(string name, string identifier)
{
    public string Name => name;

    public string Identifier => identifier;

    /// <summary>Null for a <c>let</c>.</summary>
    public IColumn? Column { get; init; }

    /// <summary>A <c>let</c> has none until it is bound.</summary>
    public Kind Kind { get; set; } = Kind.Unknown;

    /// <summary>False for a <c>let</c> with an error.</summary>
    public bool IsBound { get; set; }
}

/// <summary>The names that the expressions of one analysis can use.</summary>
internal sealed class NameScope
{
    private readonly Dictionary<string, Variable> variables = [];
    private readonly Variable?[] lets;
    private readonly List<string> names = [];

    public NameScope(IReadOnlyList<ExpressionSource> sources, ITable? table)
    {
        Table = table;
        names.AddRange(table?.ColumnNames ?? []);
        lets = new Variable?[sources.Count];
        for (var i = 0; i < lets.Length; i++)
        {
            if (sources[i].LetName is { } name)
            {
                lets[i] = variables[name] = new(name, Identifier("__let", i));
                names.Add(name);
            }
        }
    }

    public ITable? Table { get; }

    public IReadOnlyList<string> Names => names;

    /// <summary>The columns that have been looked up.</summary>
    public List<Variable> Columns { get; } = [];

    public Variable? LetAt(int source) => lets[source];

    /// <summary>An exact match, or else the only one ignoring case. Without data only the first is sure.</summary>
    public Variable? Find(string name) =>
        Exactly(name) ?? (Table is not null && IgnoringCase(name) is [var only] ? Exactly(only) : null);

    public Variable? Exactly(string name)
    {
        if (!variables.TryGetValue(name, out var variable) && names.Contains(name))
        {
            var column = Table!.Column(name);
            variable = new(name, Identifier("__column", Columns.Count))
            {
                Column = column,
                Kind = (Kind)column.Type,
                IsBound = true,
            };
            Columns.Add(variables[name] = variable);
        }

        return variable;
    }

    public List<string> IgnoringCase(string name) =>
        names.FindAll(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static string Identifier(string prefix, int number) => prefix + number.ToString(CultureInfo.InvariantCulture);
}
