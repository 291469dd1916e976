namespace Pupl.Estimation.Numerics;

internal static class Selection
{
    /// <summary>
    /// The least of the largest few positive values, or zero if there are not so many. One pass keeps them in a
    /// heap (Williams 1964), whose root most values fail to pass.
    /// </summary>
    public static double LeastOfLargest(ReadOnlySpan<double> values, int count)
    {
        var heap = new double[count];
        foreach (double value in values)
        {
            if (value > heap[0])
            {
                ReplaceRoot(heap, value);
            }
        }

        return heap[0];
    }

    private static void ReplaceRoot(double[] heap, double value)
    {
        int place = 0;
        for (int child = 1; child < heap.Length; child = (2 * place) + 1)
        {
            child += child + 1 < heap.Length && heap[child + 1] < heap[child] ? 1 : 0;
            if (heap[child] >= value)
            {
                break;
            }

            heap[place] = heap[child];
            place = child;
        }

        heap[place] = value;
    }
}
