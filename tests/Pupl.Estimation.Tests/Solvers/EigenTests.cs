using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Tests.Solvers;

public class EigenTests
{
    [Theory]
    [InlineData(1, 3, 1)]
    [InlineData(2, 3, 1)]
    [InlineData(20, 60, 1e-12)]
    [InlineData(33, 5, 1e18)]
    public void A_decomposition_has_MathNets_values_and_rebuilds_the_matrix(int size, int rank, double scale)
    {
        var x = Dense.Normal(size, rank).ToMathNet();
        var gram = x.TransposeAndMultiply(x) * scale;
        var (values, vectors) = SymmetricEigen.Of(gram.ToMatrix());
        Dense.AssertClose([.. gram.Evd().EigenValues.Select(value => value.Real).OrderDescending()], values, 1e-11 * scale);
        var weighted = TestPanels.Table(size, size, (i, j) => values[i] * vectors[i, j]).ToMathNet();
        var rebuilt = vectors.ToMathNet().TransposeThisAndMultiply(weighted);
        Dense.AssertClose(gram.ToRowMajorArray(), rebuilt.ToRowMajorArray(), 1e-11 * scale);
    }
}
