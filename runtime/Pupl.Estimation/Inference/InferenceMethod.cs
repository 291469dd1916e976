namespace Pupl.Estimation.Inference;

/// <summary>Where intervals and p-values come from. The two always agree.</summary>
public sealed record InferenceMethod
{
    private InferenceMethod(InferenceKind kind, int draws = 0) => (Kind, Draws) = (kind, draws);

    /// <summary>The plug-in intervals of Gonçalves and Ng, which leave out estimation error.</summary>
    public static InferenceMethod Normal { get; } = new(InferenceKind.Normal);

    /// <summary>The moving-block permutations of Chernozhukov, Wüthrich and Zhu.</summary>
    public static InferenceMethod Conformal { get; } = new(InferenceKind.Conformal);

    /// <summary>Each control in turn as the treated unit.</summary>
    public static InferenceMethod Placebo { get; } = new(InferenceKind.Placebo);

    internal InferenceKind Kind { get; }

    internal int Draws { get; }

    /// <summary>A residual bootstrap that refits the treated units and the correction on every draw.</summary>
    public static InferenceMethod Bootstrap(int draws = 999)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(draws, 1);
        return new(InferenceKind.Bootstrap, draws);
    }
}

internal enum InferenceKind
{
    Bootstrap,
    Normal,
    Conformal,
    Placebo,
}
