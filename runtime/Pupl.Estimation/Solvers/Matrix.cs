namespace Pupl.Estimation.Solvers;

/// <summary>A dense matrix stored row by row. A row is a unit's or a regressor's path over time.</summary>
internal sealed class Matrix(int rows, int columns, double[] data)
{
    public Matrix(int rows, int columns)
        : this(rows, columns, new double[checked(rows * columns)])
    {
    }

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public double[] Data { get; } = data;

    public ref double this[int row, int column] => ref Data[(row * Columns) + column];

    public static Matrix Filled(int rows, int columns, double value)
    {
        var matrix = new Matrix(rows, columns);
        Array.Fill(matrix.Data, value);
        return matrix;
    }

    public Span<double> Row(int row) => Data.AsSpan(row * Columns, Columns);

    public Matrix Clone() => new(Rows, Columns, (double[])Data.Clone());

    public Matrix TakeRows(ReadOnlySpan<int> chosen)
    {
        var taken = new Matrix(chosen.Length, Columns);
        for (int i = 0; i < chosen.Length; i++)
        {
            Row(chosen[i]).CopyTo(taken.Row(i));
        }

        return taken;
    }

    public Matrix TakeColumns(ReadOnlySpan<int> chosen)
    {
        var taken = new Matrix(Rows, chosen.Length);
        for (int i = 0; i < Rows; i++)
        {
            Vectors.Gather(Row(i), chosen, taken.Row(i));
        }

        return taken;
    }
}
