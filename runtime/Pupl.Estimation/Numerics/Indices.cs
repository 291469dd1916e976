namespace Pupl.Estimation.Numerics;

/// <summary>Ascending lists of indices, built without LINQ, which would be compiled afresh in every run.</summary>
internal static class Indices
{
    private const int MostOnStack = 1024;

    /// <summary>Compares lists by their entries.</summary>
    public static IEqualityComparer<int[]> Comparer { get; } = new ByEntries();

    public static int[] Range(int count)
    {
        var indices = new int[count];
        for (int i = 0; i < count; i++)
        {
            indices[i] = i;
        }

        return indices;
    }

    /// <summary>So many of the candidates, evenly spaced; all of them if there are no more.</summary>
    public static int[] Spaced(int[] candidates, int most)
    {
        int count = Math.Min(most, candidates.Length);
        return Array.ConvertAll(Range(count), k => candidates[(int)((long)k * candidates.Length / count)]);
    }

    public static int[] Sorted(ICollection<int> indices)
    {
        var sorted = new int[indices.Count];
        indices.CopyTo(sorted, 0);
        Array.Sort(sorted);
        return sorted;
    }

    public static int[] Where(int count, Func<int, bool> keep)
    {
        Span<int> kept = count <= MostOnStack ? stackalloc int[count] : new int[count];
        int found = 0;
        for (int i = 0; i < count; i++)
        {
            if (keep(i))
            {
                kept[found++] = i;
            }
        }

        return kept[..found].ToArray();
    }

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

    private sealed class ByEntries : IEqualityComparer<int[]>
    {
        public bool Equals(int[]? left, int[]? right) => left.AsSpan().SequenceEqual(right);

        public int GetHashCode(int[] indices)
        {
            int hash = indices.Length;
            foreach (int index in indices)
            {
                hash = unchecked((hash * 31) + index);
            }

            return hash;
        }
    }
}
