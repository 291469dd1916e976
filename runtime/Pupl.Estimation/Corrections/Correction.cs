namespace Pupl.Estimation.Corrections;

/// <summary>
/// A forecast of the model's residuals, which is added to its imputation. The sum is the practical
/// unbiased predictor of Gonçalves and Ng (2024).
/// </summary>
public sealed record Correction
{
    /// <summary>A serial term, a cross term, both or neither.</summary>
    public Correction(SerialTerm? serial, CrossTerm? cross)
    {
        Serial = serial;
        Cross = cross;
    }

    /// <summary>The model's imputation as it is.</summary>
    public static Correction None { get; } = new(null, null);

    /// <summary>
    /// Chooses among none, serial, cross and both by out-of-sample error on untreated data.
    /// Under <c>model auto</c> it stands for each candidate's own correction.
    /// </summary>
    public static Correction Auto { get; } = new(null, null) { Kind = CorrectionKind.Auto };

    /// <summary>
    /// The best linear unbiased predictor of Goldberger (1962), from the fitted covariance of the
    /// errors.
    /// </summary>
    public static Correction Blup { get; } = new(null, null) { Kind = CorrectionKind.Blup };

    /// <summary>
    /// The best linear unbiased predictor with a covariance that is learnt from all units, over time
    /// and across them.
    /// </summary>
    public static Correction Pooled { get; } = new(null, null) { Kind = CorrectionKind.Pooled };

    internal CorrectionKind Kind { get; private init; }

    internal SerialTerm? Serial { get; }

    internal CrossTerm? Cross { get; }
}

internal enum CorrectionKind
{
    Terms,
    Auto,
    Blup,
    Pooled,
}

/// <summary>Forecasts a unit's residuals from its own last ones.</summary>
public sealed record SerialTerm
{
    private SerialTerm(bool isDirect, int order)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(order, 1);
        IsDirect = isDirect;
        Order = order;
    }

    internal bool IsDirect { get; }

    internal int Order { get; }

    /// <summary>
    /// One regression for each horizon on the last <paramref name="order"/> residuals.
    /// </summary>
    public static SerialTerm Direct(int order) => new(true, order);

    /// <summary>One autoregression of this order, iterated.</summary>
    public static SerialTerm Iterated(int order) => new(false, order);
}

/// <summary>Forecasts a unit's residuals from those of the controls.</summary>
public sealed record CrossTerm
{
    private CrossTerm(CrossMethod method, double? lambda, IReadOnlyList<string> controls)
    {
        if (lambda is { } penalty && !(penalty >= 0 && double.IsFinite(penalty)))
        {
            throw new ArgumentOutOfRangeException(
                nameof(lambda), "The penalty must be a finite number, zero or more.");
        }

        Method = method;
        Lambda = lambda;
        Controls = controls;
    }

    /// <summary>How many later periods of the controls' residuals to add.</summary>
    public int Leads
    {
        get;
        init => field = value >= 0 ? value : throw new ArgumentOutOfRangeException(nameof(Leads));
    }

    /// <summary>How many earlier periods of the controls' residuals to add.</summary>
    public int Lags
    {
        get;
        init => field = value >= 0 ? value : throw new ArgumentOutOfRangeException(nameof(Lags));
    }

    internal CrossMethod Method { get; }

    internal double? Lambda { get; }

    internal IReadOnlyList<string> Controls { get; }

    /// <summary>The lasso; a null penalty is chosen by an information criterion.</summary>
    public static CrossTerm Lasso(double? lambda = null) => new(CrossMethod.Lasso, lambda, []);

    /// <summary>Ridge regression; a null penalty is chosen from the data.</summary>
    public static CrossTerm Ridge(double? lambda = null) => new(CrossMethod.Ridge, lambda, []);

    /// <summary>Least squares on the named controls, or on all of them if none is named.</summary>
    public static CrossTerm Ols(params IEnumerable<string> controls) =>
        new(CrossMethod.Ols, null, [.. controls]);
}

internal enum CrossMethod
{
    Lasso,
    Ridge,
    Ols,
}
