using Pupl.Language.Diagnostics;

namespace Pupl.Runtime.Panels;

/// <summary>The extremes of a variable, which show a code for "missing" and a scale at which squares are lost.</summary>
internal struct ValueRange
{
    /// <summary>Tests take fourth powers, which must stay within the range of a double.</summary>
    public const double Largest = 1e60, Smallest = 1e-60;

    private double largest, lowest;
    private int largestRow, lowestRow;
    private bool hasOtherNegatives;

    public void Add(double value, int row)
    {
        if (Math.Abs(value) > largest)
        {
            (largest, largestRow) = (Math.Abs(value), row);
        }

        if (value < 0 && value != lowest && !hasOtherNegatives)
        {
            (hasOtherNegatives, lowest, lowestRow) = (lowest < 0, value, row);
        }
    }

    /// <exception cref="PanelException">The values cannot be computed with.</exception>
    public readonly void Check(Variable variable, RowIndex index, List<Diagnostic> warnings)
    {
        if (largest is > Largest or (> 0 and < Smallest))
        {
            throw PanelFaults.OutOfScale(variable.Span, variable.Name, largest, index.Describe(largestRow));
        }

        if (!hasOtherNegatives && lowest is -99 or -999 or -9999 or -99999 or -999999 or -99.9 or -99.99 or -999.9 or -999.99)
        {
            double code = lowest;
            warnings.Add(index.Cite(lowestRow, cell => PanelFaults.LooksMissing(variable.Span, variable.Name, code, cell)));
        }
    }
}
