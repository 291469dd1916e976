namespace Pupl.Runtime.Figures;

/// <summary>What a figure shows, apart from any size or format. Its text is raw: each format escapes it in its own way.</summary>
/// <param name="Id">A stable name, fit for a file.</param>
/// <param name="Panels">Laid out two to a row.</param>
internal sealed record Figure(string Id, string Title, string Caption, IReadOnlyList<Chart> Panels);

/// <param name="Marks">Drawn in this order. Those with a legend are listed in the reverse, the uppermost first.</param>
/// <param name="Title">Only a panel has one: a whole figure gets its caption from the page that shows it.</param>
internal sealed record Chart(Axis X, Axis Y, IReadOnlyList<Mark> Marks, string? Title = null);

internal abstract record Axis(string Title);

internal sealed record NumberAxis(string Title) : Axis(Title)
{
    public bool IsWhole { get; init; }

    /// <summary>Labelled in per cent.</summary>
    public bool IsShare { get; init; }

    /// <summary>Values to make room for besides the chart's own, so that panels can share a scale.</summary>
    public double[] Covers { get; init; } = [];
}

/// <summary>Positions are indices into the labels.</summary>
internal sealed record PeriodAxis(string Title, IReadOnlyList<string> Labels) : Axis(Title);

/// <summary>Named rows, the first on top.</summary>
internal sealed record RowAxis(IReadOnlyList<string> Names) : Axis("");

/// <summary>NaN leaves a gap, and an infinite end of an interval runs to the edge.</summary>
internal abstract record Mark(Pen Pen, string? Legend);

internal sealed record Line(double[] X, double[] Y, Pen Pen, string? Legend = null) : Mark(Pen, Legend);

internal sealed record Band(double[] X, double[] Lower, double[] Upper, Pen Pen, string? Legend = null) : Mark(Pen, Legend);

internal sealed record Whiskers(double[] At, double[] Lower, double[] Upper, Pen Pen, string? Legend, bool Across = false)
    : Mark(Pen, Legend);

internal sealed record Boxes(IReadOnlyList<Box> All, Pen Pen, string? Legend = null) : Mark(Pen, Legend);

internal sealed record Box(double Left, double Right, double Bottom, double Top);

/// <summary>A line across the whole chart.</summary>
internal sealed record Rule(double At, bool IsUpright, Pen Pen, string? Legend = null) : Mark(Pen, Legend);

internal enum Dash
{
    Solid,
    Dashed,
    Dotted,
}

internal enum Symbol
{
    None,
    Disc,
    Ring,
    Square,
    Diamond,
    Triangle,
    Wedge,
    Plus,
    Cross,
}

/// <summary>Okabe and Ito's colours. Pens in one chart differ in dash, symbol or weight too, so grey loses nothing.</summary>
/// <param name="Width">Zero draws the symbols alone.</param>
internal sealed record Pen(int Colour, float Width = 1.6f, Dash Dash = Dash.Solid, Symbol Symbol = Symbol.None)
{
    public const int Black = 0x1A1A1A, Blue = 0x0072B2, Vermilion = 0xD55E00, Green = 0x009E73, Grey = 0x707070;

    public static Pen Observed { get; } = new(Black, 1.8f);

    public static Pen Standard { get; } = new(Vermilion, Dash: Dash.Dashed);

    public static Pen Corrected { get; } = new(Blue, 1.8f, Symbol: Symbol.Disc);

    public static Pen Whisker { get; } = new(Blue, 1.2f);

    public static Pen Interval { get; } = new(0xB9D8EB);

    public static Pen Faint { get; } = new(0xE1EEF6);

    public static Pen Crowd { get; } = new(0xB8B8B8, 0.8f);

    public static Pen Zero { get; } = new(Grey, 0.9f);

    public static Pen Guide { get; } = new(Grey, 1.1f, Dash.Dotted);

    /// <summary>For series of equal standing.</summary>
    public static IReadOnlyList<Pen> Series { get; } =
    [
        Corrected,
        new(Vermilion, Dash: Dash.Dashed, Symbol: Symbol.Ring),
        new(Green, Symbol: Symbol.Square),
        new(0xCC79A7, Dash: Dash.Dashed, Symbol: Symbol.Diamond),
        new(Black, Dash: Dash.Dotted, Symbol: Symbol.Triangle),
        new(0xE69F00, Symbol: Symbol.Wedge),
    ];

    public Pen Dots(Symbol symbol = Symbol.Disc) => this with { Width = 0, Symbol = symbol };

    public Pen Plain => this with { Symbol = Symbol.None };
}
