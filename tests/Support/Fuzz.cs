using System.Globalization;

namespace Pupl.Testing;

internal static class Fuzz
{
    /// <summary>How many cases a seeded search tries. PUPL_FUZZ_FACTOR=20 asks for twenty times as many.</summary>
    public static int Cases(int quick) =>
        int.TryParse(Environment.GetEnvironmentVariable("PUPL_FUZZ_FACTOR"), CultureInfo.InvariantCulture, out var factor)
            ? factor * quick
            : quick;
}
