using System.Text.Json;

namespace Pupl.Estimation.Tests;

/// <summary>The values that other implementations give, from tests/reference.</summary>
internal static class References
{
    public static JsonElement Peer(string id) => Read("peers.json").GetProperty("entries").EnumerateArray()
        .Single(entry => entry.GetProperty("id").GetString() == id).GetProperty("values");

    public static JsonElement Read(string file) =>
        JsonElement.Parse(File.ReadAllText(Repository.PathOf($"tests/reference/{file}")));

    public static double[] Numbers(JsonElement array) => [.. array.EnumerateArray().Select(number => number.GetDouble())];
}
