using Pupl.Language.Lexing;
using Pupl.Language.Text;

namespace Pupl.Language.Plans;

/// <param name="By">The column whose values are pooled apart.</param>
internal sealed record PoolPlan(ColumnName? By, TextSpan Span)
{
    public string Spelling => By is null ? "pool treated" : $"pool treated by {Literals.Column(By.Text)}";
}

/// <summary>Exactly one of the two is there.</summary>
internal sealed record CostPlan(double? Total, ColumnName? Column, TextSpan Span)
{
    public string Spelling => $"cost {(Total is { } total ? Literals.Number(total) : Literals.Column(Column!.Text))}";
}

internal sealed record SearchPlan(Call Call, IReadOnlyList<UnitName> Include, IReadOnlyList<UnitName> Exclude, TextSpan Span)
{
    public string Spelling => Plans.Spelling.Of(Call, defaults: true) + Clause("include", Include) + Clause("exclude", Exclude);

    private static string Clause(string word, IReadOnlyList<UnitName> units) =>
        units.Count == 0 ? "" : $" {word} {string.Join(", ", units.Select(unit => Literals.Quoted(unit.Text)))}";
}
