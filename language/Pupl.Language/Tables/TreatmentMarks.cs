namespace Pupl.Language.Tables;

/// <summary>How data sets mark their treatment, apart from any spec.</summary>
internal static class TreatmentMarks
{
    /// <summary>Columns of statuses, and of adoption periods.</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        "treated", "treat", "treatment", "is_treated", "ever_treated", "treat_post", "treated_post", "intervention", "exposed",
        "policy", "law", "reform", "adopted", "adoption", "first_treat", "first.treat", "first_treated", "treat_year",
        "treatment_year", "gvar", "cohort",
    ];

    public static bool IsName(string column) => Names.Contains(column, StringComparer.OrdinalIgnoreCase);

    /// <summary>Null if the text says neither treated nor untreated.</summary>
    public static bool? Status(string text) => text.ToUpperInvariant() switch
    {
        "1" or "1.0" or "YES" or "Y" or "TRUE" or "T" => true,
        "0" or "0.0" or "NO" or "N" or "FALSE" or "F" => false,
        _ => null,
    };
}
