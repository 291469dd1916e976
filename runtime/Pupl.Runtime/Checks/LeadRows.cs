using System.Text.Json;
using Pupl.Estimation.Checks;
using Pupl.Runtime.Documents;
using Pupl.Runtime.Views;

namespace Pupl.Runtime.Checks;

/// <summary>Estimates by horizon where there should be no effect, in each format.</summary>
internal static class LeadRows
{
    public const string Headers = "h cells estimate se lower upper";

    public static IEnumerable<object?[]> Tidy(IEnumerable<Lead> leads) => leads.Select(lead =>
        TidyTable.Row(lead.Horizon, lead.Cells, lead.Estimate, lead.StandardError, lead.Lower, lead.Upper));

    public static Table Table(string id, ResultView view, IReadOnlyList<Lead> leads) => new TableBuilder<Lead>(id, leads)
        .Number("h", lead => lead.Horizon)
        .Number("cells", lead => lead.Cells)
        .Number("estimate", lead => view.Digits.Cell(lead.Estimate))
        .Number(view.Interval, lead => view.Digits.Interval(lead.Lower, lead.Upper))
        .Build();

    public static void Write(Utf8JsonWriter json, string name, IEnumerable<Lead> leads) => json.Objects(name, leads, lead =>
    {
        json.WriteNumber("h", lead.Horizon);
        json.Number("estimate", lead.Estimate);
        json.Number("se", lead.StandardError);
        json.Number("lower", lead.Lower);
        json.Number("upper", lead.Upper);
        json.WriteNumber("cells", lead.Cells);
    });

    public static LockedNumber[] Locked(LockScale scale, IReadOnlyList<Lead> leads) =>
    [
        scale.Amount("mean", LockScale.Mean(leads, lead => lead.Estimate)),
        scale.Amount("rms", Math.Sqrt(LockScale.Mean(leads, lead => lead.Estimate * lead.Estimate))),
    ];
}
