namespace Pupl.Language.Text;

/// <summary>The value of an option such as <c>size=2..4</c>. Both ends are included.</summary>
internal sealed record NumberRange(double First, double Last);
