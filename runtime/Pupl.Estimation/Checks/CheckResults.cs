using Pupl.Estimation.Panels;

namespace Pupl.Estimation.Checks;

/// <summary>What the checks of one analysis found.</summary>
internal sealed class CheckResults(IReadOnlyList<ICheckResult> results)
{
    /// <summary>
    /// Runs each check. One that the data cannot support gives a warning instead.
    /// </summary>
    public static CheckResults Of(IReadOnlyList<Check> checks, CheckContext context)
    {
        List<ICheckResult> results = [];
        var warnings = context.Warnings;
        foreach (var (index, check) in checks.Index())
        {
            int earlier = warnings.Count;
            context.Work.Progress?.Begin($"Checking: {check.Name}", 1.0 / (checks.Count - index), check.ExpectedTasks);
            try
            {
                bool isPossible = check.TakesSwitching || !context.Panel.Timing.Switches;
                results.AddRange(isPossible ? check.Run(context) : throw SwitchingNotices.Check());
            }
            catch (EstimationException exception)
            {
                warnings.Add(CheckNotices.NotRun(check.Name, exception.Reason));
            }

            for (int k = earlier; k < warnings.Count; k++)
            {
                warnings[k] = warnings[k] with { Check = index };
            }
        }

        return new CheckResults(results);
    }

    /// <summary>Empty if the check was not requested, or not run.</summary>
    public List<T> All<T>()
        where T : ICheckResult => [.. results.OfType<T>()];

    /// <summary>For a check with a single result.</summary>
    public T? One<T>()
        where T : class, ICheckResult => results.OfType<T>().FirstOrDefault();
}
