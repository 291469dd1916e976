namespace Pupl.Estimation.Numerics;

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

    public static Matrix Identity(int size)
    {
        var identity = new Matrix(size, size);
        for (int j = 0; j < size; j++)
        {
            identity[j, j] = 1;
        }

        return identity;
    }

    public Span<double> Row(int row) => new(Data, row * Columns, Columns);

    public Matrix Clone() => new(Rows, Columns, Data.AsSpan().ToArray());

    public Matrix TakeRows(ReadOnlySpan<int> chosen)
    {
        var taken = new Matrix(chosen.Length, Columns);
        for (int i = 0; i < chosen.Length; i++)
        {
            Row(chosen[i]).CopyTo(taken.Row(i));
        }

        return taken;
    }

    /// <summary>The chosen rows, cut to the chosen columns.</summary>
    public Matrix Take(ReadOnlySpan<int> chosenRows, ReadOnlySpan<int> chosenColumns)
    {
        var taken = new Matrix(chosenRows.Length, chosenColumns.Length);
        for (int i = 0; i < chosenRows.Length; i++)
        {
            Vectors.Gather(Row(chosenRows[i]), chosenColumns, taken.Row(i));
        }

        return taken;
    }

    /// <summary>
    /// Undoes <see cref="TakeColumns"/>, with NaN in the other columns. With none to add it is this very matrix.
    /// </summary>
    public Matrix SpreadColumns(ReadOnlySpan<int> places, int width)
    {
        if (width == Columns)
        {
            return this;
        }

        var spread = Filled(Rows, width, double.NaN);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
            {
                spread[i, places[j]] = this[i, j];
            }
        }

        return spread;
    }

    /// <summary>A copy of the first rows, or this very matrix if it has no more.</summary>
    public Matrix FirstRows(int count) =>
        count >= Rows ? this : new(count, Columns, Data.AsSpan(0, count * Columns).ToArray());

    /// <summary>Makes a row orthonormal to those above it, which already are. One that lies in their span becomes zero.</summary>
    public void Orthonormalize(int row)
    {
        var vector = Row(row);
        Vectors.Normalize(vector);
        for (int pass = 0; pass < 3; pass++)
        {
            for (int above = 0; above < row; above++)
            {
                Vectors.AddScaled(vector, -Vectors.Dot(vector, Row(above)), Row(above));
            }

            // Rounding spoils the result only if most of the vector cancelled.
            if (row == 0 || Vectors.Normalize(vector) > 0.5)
            {
                return;
            }
        }

        vector.Clear();
    }

    public Matrix Transpose()
    {
        var transposed = new Matrix(Columns, Rows);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
            {
                transposed[j, i] = this[i, j];
            }
        }

        return transposed;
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
