using System.IO.Pipelines;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Pupl.Lsp;
using Pupl.Lsp.Workspace;

namespace Pupl.Testing;

/// <summary>A language server in this process, and a plain client of it that shares none of its code.</summary>
internal sealed class LspClient : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(120);

    private readonly Pipe toServer = new();
    private readonly Pipe fromServer = new();
    private readonly Stream replies;
    private readonly List<JsonNode> unclaimed = [];
    private int lastId;
    private int version;

    public LspClient(DataCache.Reader? read = null)
    {
        replies = fromServer.Reader.AsStream();
        ExitCode = LanguageServer.RunAsync(toServer.Reader.AsStream(), fromServer.Writer.AsStream(), read ?? DataCache.ReadFile);
    }

    public Task<int> ExitCode { get; }

    public static object At(string uri, int line, int character) =>
        new { textDocument = new { uri }, position = new { line, character } };

    /// <param name="textDocument">The client's capabilities under that key, as JSON.</param>
    public async Task<JsonNode> InitializeAsync(string textDocument = "{}")
    {
        var answer = await RequestAsync("initialize", new { capabilities = new { textDocument = JsonNode.Parse(textDocument) } });
        await NotifyAsync("initialized", new { });
        return answer["result"]!["capabilities"]!;
    }

    public Task OpenAsync(string uri, string text) =>
        NotifyAsync("textDocument/didOpen", new { textDocument = new { uri, languageId = "pupl", version = ++version, text } });

    public Task ChangeAsync(string uri, string text, object? range = null) => NotifyAsync(
        "textDocument/didChange",
            new { textDocument = new { uri, version = ++version }, contentChanges = new[] { new { text, range } } });

    /// <summary>The next diagnostics for the latest version, passing over lists that do not satisfy the condition.</summary>
    public async Task<JsonArray> DiagnosticsAsync(Func<JsonArray, bool>? until = null) => (await ReceiveAsync(message =>
        message["params"]?["diagnostics"] is JsonArray list && ((int?)message["params"]!["version"] ?? version) == version
        && until?.Invoke(list) != false))["params"]!["diagnostics"]!.AsArray();

    public async Task<JsonNode> RequestAsync(string method, object? parameters = null)
    {
        var id = ++lastId;
        await SendAsync(JsonSerializer.Serialize(new { jsonrpc = "2.0", id, method, @params = parameters }));
        return await ReceiveAsync(message => message["id"]?.ToJsonString() == $"{id}");
    }

    public Task NotifyAsync(string method, object? parameters = null) =>
        SendAsync(JsonSerializer.Serialize(new { jsonrpc = "2.0", method, @params = parameters }));

    public Task SendAsync(string body) => WriteAsync($"Content-Length: {Encoding.UTF8.GetByteCount(body)}\r\n\r\n{body}");

    public async Task WriteAsync(string bytes) => await toServer.Writer.WriteAsync(Encoding.UTF8.GetBytes(bytes));

    public async Task<JsonNode> ReceiveAsync(Predicate<JsonNode> wanted)
    {
        var message = unclaimed.Find(wanted);
        while (message is null)
        {
            unclaimed.Add(await ReadAsync().WaitAsync(Patience));
            message = wanted(unclaimed[^1]) ? unclaimed[^1] : null;
        }

        unclaimed.Remove(message);
        return message;
    }

    public async ValueTask DisposeAsync()
    {
        await toServer.Writer.CompleteAsync();
        await ExitCode.WaitAsync(Patience);
    }

    private async Task<JsonNode> ReadAsync()
    {
        var (header, next) = ("", new byte[1]);
        while (!header.EndsWith("\r\n\r\n", StringComparison.Ordinal))
        {
            await replies.ReadExactlyAsync(next);
            header += (char)next[0];
        }

        var body = new byte[int.Parse(header["Content-Length: ".Length..], System.Globalization.CultureInfo.InvariantCulture)];
        await replies.ReadExactlyAsync(body);
        return JsonNode.Parse(body)!;
    }
}
