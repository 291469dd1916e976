namespace Pupl.Testing;

/// <summary>A fact that reads the classic panels, and is skipped visibly where they are absent.</summary>
internal sealed class ClassicFactAttribute : FactAttribute
{
    public ClassicFactAttribute() => Skip = SkipReason;

    public static string? SkipReason =>
        Repository.HasClassicPanels ? null : "The classic panels are absent: set PUPL_CLASSIC_PANELS to their folder.";
}

/// <summary>A theory that reads the classic panels, and is skipped visibly where they are absent.</summary>
internal sealed class ClassicTheoryAttribute : TheoryAttribute
{
    public ClassicTheoryAttribute() => Skip = ClassicFactAttribute.SkipReason;
}
