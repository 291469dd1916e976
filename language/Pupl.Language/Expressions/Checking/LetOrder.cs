using Pupl.Language.Diagnostics;

namespace Pupl.Language.Expressions.Checking;

internal static class LetOrder
{
    /// <summary>
    /// The indexes of the texts, each after the <c>let</c>s that it uses. A cycle is reported once and left out.
    /// </summary>
    public static List<int> Sort(CSharpText?[] texts, List<Diagnostic> diagnostics)
    {
        var (order, path) = (new List<int>(), new List<int>());
        var (seen, inCycle) = (new bool[texts.Length], new bool[texts.Length]);
        for (var index = 0; index < texts.Length; index++)
        {
            Visit(index);
        }

        return order;

        void Visit(int index)
        {
            if (seen[index] || texts[index] is not { } text)
            {
                return;
            }

            seen[index] = true;
            path.Add(index);
            foreach (var use in text.Uses)
            {
                var used = use.Variable is { Column: null } let ? Array.FindIndex(texts, other => other?.Let == let) : -1;
                if (path.IndexOf(used) is >= 0 and var start)
                {
                    var cycle = path[start..];
                    if (!cycle.Exists(member => inCycle[member]))
                    {
                        diagnostics.Add(ExpressionErrors.Cycle(use.Span, cycle.ConvertAll(member => texts[member]!.Let!.Name)));
                    }

                    cycle.ForEach(member => inCycle[member] = true);
                }
                else if (used >= 0)
                {
                    Visit(used);
                }
            }

            path.RemoveAt(path.Count - 1);
            if (!inCycle[index])
            {
                order.Add(index);
            }
        }
    }
}
