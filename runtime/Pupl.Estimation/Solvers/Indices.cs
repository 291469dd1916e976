namespace Pupl.Estimation.Solvers;

/// <summary>Ascending lists of indices, built without LINQ, which would be compiled afresh in every run.</summary>
internal static class Indices
{
    public static int[] Range(int count)
    {
        var indices = new int[count];
        for (int i = 0; i < count; i++)
        {
            indices[i] = i;
        }

        return indices;
    }

    public static int[] Where(int count, Func<int, bool> keep) => Where(Range(count), keep);

    public static int[] Where(int[] candidates, Func<int, bool> keep)
    {
        var kept = new int[candidates.Length];
        int count = 0;
        foreach (int candidate in candidates)
        {
            if (keep(candidate))
            {
                kept[count++] = candidate;
            }
        }

        return count == kept.Length ? kept : kept.AsSpan(0, count).ToArray();
    }
}
