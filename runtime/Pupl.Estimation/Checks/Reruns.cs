using Pupl.Estimation.Solvers;

namespace Pupl.Estimation.Checks;

internal static class Reruns
{
    /// <summary>The results of many runs, in order. Runs that are refused are named in one warning.</summary>
    public static List<T> Of<T>(
        int count, string check, Func<int, string> nameOf, List<Notice> warnings, Work work, Func<int, T> run)
        where T : class
    {
        var results = new T?[count];
        var refusals = new Notice?[count];
        work.For(count, k =>
        {
            try
            {
                results[k] = run(k);
            }
            catch (EstimationException exception)
            {
                refusals[k] = exception.Reason;
            }
        }, char.ToUpperInvariant(check[0]) + check[1..]);

        if (Indices.Where(count, k => refusals[k] is not null) is [int first, ..] refused)
        {
            warnings.Add(CheckNotices.RunsLeftOut(check, refused.Select(nameOf), refusals[first]!));
        }

        return [.. results.OfType<T>()];
    }
}
