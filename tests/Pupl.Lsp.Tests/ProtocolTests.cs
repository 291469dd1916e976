using System.Text.Json;
using System.Text.Json.Nodes;
using Pupl.Data;
using Pupl.Language.Diagnostics;
using Pupl.Lsp.Workspace;

namespace Pupl.Lsp.Tests;

public sealed class ProtocolTests : IDisposable
{
    private const string Spec = Folder.Header + "outcome sales\ntreat \"Ohio\" from 2002\nmodel did\n";

    private const string Everything = """
        { "hover": { "contentFormat": ["markdown"] },
          "completion": { "completionItem": { "snippetSupport": true, "documentationFormat": ["markdown"] } },
          "signatureHelp": { "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } },
          "codeAction": { "codeActionLiteralSupport": {}, "isPreferredSupport": true },
          "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
          "rename": { "prepareSupport": true } }
        """;

    private readonly Folder folder = new();

    private string Uri => folder.SpecUri;

    public void Dispose() => folder.Dispose();

    /// <summary>A large file is screened once typing has paused.</summary>
    [Theory]
    [InlineData(4)]
    [InlineData(3000)]
    public async Task The_editor_shows_what_screening_finds_unless_it_is_accepted(int units)
    {
        var rows = from unit in Enumerable.Range(0, units)
                   from year in Enumerable.Range(1990, 20)
                   let name = unit == 0 ? "Ohio" : unit == 1 ? "Total" : $"u{unit}"
                   select $"{name},{year},{100 + ((unit + 3) * year * year % 17)}";
        folder.Write("panel.csv", $"state,year,sales\n{string.Join('\n', rows)}\n");
        await using var client = new LspClient();
        await client.InitializeAsync();

        await client.OpenAsync(Uri, Spec);
        var found = await client.DiagnosticsAsync(list => list.Count > 0);
        Assert.Contains("controls except \"Total\"", (string?)Assert.Single(found)!["message"]);

        await client.ChangeAsync(Uri, Spec + "accept PUPL2801, PUPL9999\n");
        Assert.Equal("PUPL4007", (string?)Assert.Single(await client.DiagnosticsAsync())!["code"]);
    }

    [Fact]
    public async Task The_life_cycle_is_kept()
    {
        await using var client = new LspClient();

        Assert.Equal(-32002, ErrorOf(await client.RequestAsync("textDocument/hover", LspClient.At(Uri, 0, 0))));
        await client.InitializeAsync();
        Assert.Equal(-32600, ErrorOf(await client.RequestAsync("initialize", new { })));
        Assert.Equal("""{"jsonrpc":"2.0","id":4,"result":null}""", (await client.RequestAsync("shutdown")).ToJsonString());
        Assert.Equal(-32600, ErrorOf(await client.RequestAsync("textDocument/hover", LspClient.At(Uri, 0, 0))));
        await client.NotifyAsync("exit");

        Assert.Equal(0, await client.ExitCode);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Leaving_without_a_shutdown_gives_code_1_after_the_last_answer(bool saysExit)
    {
        var client = new LspClient();
        await client.InitializeAsync();
        await client.OpenAsync(Uri, Spec);
        await client.SendAsync(HoverRequest("\"last\""));

        await (saysExit ? client.NotifyAsync("exit") : client.DisposeAsync().AsTask());

        Assert.Equal(1, await client.ExitCode);
        Assert.NotNull((await client.ReceiveAsync(message => message["id"]?.ToString() == "last"))["result"]);
    }

    [Theory]
    [InlineData("{ not json", -32700)]
    [InlineData("[1, 2]", -32600)]
    [InlineData("null", -32600)]
    [InlineData("""{"jsonrpc":"2.0","id":70}""", -32600)]
    [InlineData("""{"jsonrpc":"2.0","id":{},"method":"shutdown"}""", -32600)]
    [InlineData("""{"jsonrpc":"2.0","id":70,"method":"\ud800"}""", -32700)]
    [InlineData("""{"jsonrpc":"2.0","id":70,"method":"$/unknown"}""", -32601)]
    [InlineData("""{"jsonrpc":"2.0","id":70,"method":"textDocument/hover"}""", -32602)]
    [InlineData("""{"jsonrpc":"2.0","id":70,"method":"textDocument/hover","params":{"textDocument":{"uri":null}}}""", -32602)]
    [InlineData("""{"jsonrpc":"2.0","id":70,"method":"textDocument/hover","params":7}""", -32602)]
    [InlineData("""{"jsonrpc":"2.0","id":70,"result":null}""", null)]
    [InlineData("""{"jsonrpc":"2.0","method":"textDocument/didChange","params":{"contentChanges":1}}""", null)]
    [InlineData("""{"jsonrpc":"2.0","method":"$/cancelRequest","params":{}}""", null)]
    [InlineData("Content-Length: many\r\n\r\n{}", -32700)]
    [InlineData("Content-Length: 99999999999\r\n\r\n", -32700)]
    [InlineData("Content-Type: text\r\n\r\n{}", -32700)]
    public async Task A_malformed_message_is_answered_and_the_server_goes_on(string message, int? code)
    {
        await using var client = await StartAsync(Spec);

        await (message.StartsWith("Content", StringComparison.Ordinal) ? client.WriteAsync(message) : client.SendAsync(message));

        Assert.Equal(code, code is null ? null : ErrorOf(await client.ReceiveAsync(answer => answer["error"] is not null)));
        Assert.NotNull((await client.RequestAsync("textDocument/hover", LspClient.At(Uri, 0, 1)))["result"]);
    }

    [Fact]
    public async Task A_request_that_is_waiting_can_be_cancelled()
    {
        using var release = new ManualResetEventSlim();
        await using var client = new LspClient((path, request) =>
        {
            release.Wait();
            return DataCache.ReadFile(path, request);
        });
        await client.InitializeAsync();

        await client.OpenAsync(Uri, Spec);
        await client.SendAsync(HoverRequest("70"));
        await client.NotifyAsync("$/cancelRequest", new { id = 70 });

        Assert.Equal(-32800, ErrorOf(await client.ReceiveAsync(message => message["id"] is not null)));
        release.Set();
    }

    [Fact]
    public async Task Positions_count_UTF16_units_whatever_ends_the_lines()
    {
        await using var client = await StartAsync(Spec.ReplaceLineEndings("\r\n") + "let `😀` = { 1 }; each stat\r", Everything);

        var range = Assert.Single(await client.DiagnosticsAsync())!["range"]!;
        Assert.Equal("""{"start":{"line":5,"character":23},"end":{"line":5,"character":27}}""", range.ToJsonString());

        var actions =
            (await client.RequestAsync("textDocument/codeAction", new { textDocument = new { uri = Uri }, range }))["result"]!;
        var edit = actions[0]!["edit"]!["changes"]![Uri]![0]!;
        await client.ChangeAsync(Uri, (string)edit["newText"]!, edit["range"]);
        Assert.DoesNotContain(await client.DiagnosticsAsync(),
            found => found!.ToJsonString().Contains("stat\\u0060", StringComparison.Ordinal));
        Assert.Contains("state: text", (await client.RequestAsync("textDocument/hover", LspClient.At(Uri, 5, 24))).ToString(),
            StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("capable", Everything)]
    [InlineData("plain", """{ "hover": 3 }""")]
    public async Task Answers_follow_the_clients_capabilities(string name, string capabilities)
    {
        const string Untitled = "untitled:1";
        await using var client = new LspClient();
        var answers = new List<string> { (await client.InitializeAsync(capabilities)).ToJsonString() };
        await client.OpenAsync(Untitled, "let  a = { double.IsNaN(b ^ 2) }\nanalysis \"x\"\nmodel did with a");
        var document = new { textDocument = new { uri = Untitled } };
        var range = new { start = new { line = 0, character = 0 }, end = new { line = 1, character = 0 } };
        (string Method, object Parameters)[] requests =
        [
            ("hover", LspClient.At(Untitled, 0, 1)), ("completion", LspClient.At(Untitled, 0, 18)),
                ("signatureHelp", LspClient.At(Untitled, 0, 24)),
            ("codeAction", new { document.textDocument, range }), ("formatting", document), ("semanticTokens/full", document),
            ("documentSymbol", document), ("definition", LspClient.At(Untitled, 2, 15)),
                ("references", LspClient.At(Untitled, 2, 15)),
            ("prepareRename", LspClient.At(Untitled, 2, 15)),
                ("rename", new { document.textDocument, position = range.start, newName = "c" }),
            ("rename", new { document.textDocument, position = new { line = 0, character = 5 }, newName = "c" }),
            ("hover", LspClient.At(Untitled, 99, -1)), ("hover", LspClient.At("untitled:never-opened", 0, 0)),
        ];

        foreach (var (method, parameters) in requests)
        {
            var answer = await client.RequestAsync("textDocument/" + method, parameters);
            answers.Add($"{method}: {(answer["result"] ?? answer["error"])?.ToJsonString() ?? "null"}");
        }

        await Verify(string.Join('\n', answers)).UseTextForParameters(name);
    }

    [Fact]
    public async Task Data_is_read_once_for_each_change_and_watched_without_the_clients_help()
    {
        var reads = 0;
        await using var client = await StartAsync(Spec, read: (path, request) =>
        {
            Interlocked.Increment(ref reads);
            return DataCache.ReadFile(path, request);
        });
        Assert.Empty(await client.DiagnosticsAsync(list => list.Count == 0));

        foreach (var edit in new[] { "each s", "each st", "keep { coastal }", "# done" })
        {
            await client.ChangeAsync(Uri, Spec + edit);
            await client.DiagnosticsAsync();
        }

        Assert.Equal(1, reads);
        folder.Write("panel.csv", Folder.Panel.Replace("Ohio", "Oregon", StringComparison.Ordinal));
        Assert.Contains("Ohio", (await client.DiagnosticsAsync(list => list.Count > 0)).ToString(), StringComparison.Ordinal);
        Assert.Equal(2, reads);
    }

    [Fact]
    public async Task Typing_is_answered_while_a_large_file_is_being_read()
    {
        using var release = new ManualResetEventSlim();
        folder.Write("panel.csv",
            "state,year,sales\n" + string.Concat(Enumerable.Range(0, 100_000).Select(i => $"u{i / 50},{1960 + (i % 50)},1\n")));
        await using var client = await StartAsync(Spec + "mode", read: (path, request) =>
        {
            release.Wait();
            return DataCache.ReadFile(path, request);
        });

        Assert.Single(await client.DiagnosticsAsync());
        Assert.NotEmpty(
            (await client.RequestAsync("textDocument/completion", LspClient.At(Uri, 5, 4)))["result"]!["items"]!.AsArray());

        release.Set();
        Assert.Contains("Ohio", (await client.DiagnosticsAsync()).ToString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("absent.csv")]
    [InlineData(".")]
    [InlineData("-")]
    [InlineData("broken.xlsx")]
    [InlineData("throws.csv")]
    public async Task Unreadable_data_is_one_diagnostic_on_its_path(string file)
    {
        folder.Write("broken.xlsx", "PK\u0003\u0004 and no more");
        var spec = Spec.Replace("panel.csv", file, StringComparison.Ordinal);
        await using var client = await StartAsync(
            spec, read: (path, request) =>
                file == "throws.csv" ? throw new InvalidDataException("Broken.") : DataCache.ReadFile(path, request));
        await client.DiagnosticsAsync(list => list.Count > 0);

        await client.ChangeAsync(Uri, "\n\n" + spec);

        Assert.Equal("""{"line":2,"character":5}""",
            Assert.Single(await client.DiagnosticsAsync())!["range"]!["start"]!.ToJsonString());
    }

    [Fact]
    public async Task A_file_that_appears_is_noticed_and_closing_clears_the_diagnostics()
    {
        await using var client =
            await StartAsync(Spec.Replace("panel.csv", "later.csv", StringComparison.Ordinal) + "each nothing");
        await client.DiagnosticsAsync(list => list.ToString().Contains("does not exist", StringComparison.Ordinal));

        folder.Write("later.csv", Folder.Panel);
        Assert.Single(await client.DiagnosticsAsync(list => list.ToString().Contains("nothing", StringComparison.Ordinal)));

        await client.NotifyAsync("textDocument/didClose", new { textDocument = new { uri = Uri } });
        await client.ReceiveAsync(message =>
            message["params"] is JsonObject sent && sent["version"] is null && sent["diagnostics"] is JsonArray { Count: 0 });
    }

    [Fact]
    public async Task A_file_that_another_program_has_locked_is_read_once_it_is_free()
    {
        var isLocked = true;
        var refusal = new Diagnostic(Diagnostic.CodeText((int)DataCode.CannotOpen), Severity.Error, "Locked.", default);
        await using var client =
            await StartAsync(Spec, read: (path, request) => isLocked ? new(null, [refusal]) : DataCache.ReadFile(path, request));
        await client.DiagnosticsAsync(list => list.Count == 1);

        isLocked = false;

        Assert.Empty(await client.DiagnosticsAsync(list => list.Count != 1));
    }

    [Theory]
    [InlineData("file:///a%20b/%C3%A9%23%2541.pupl", "/a b/é#%41.pupl")]
    [InlineData("file://localhost/a+b.pupl", "/a+b.pupl")]
    [InlineData("file:/a.pupl", "/a.pupl")]
    [InlineData("file:///a%00.pupl", null)]
    [InlineData("untitled:Untitled-1", null)]
    public void A_uri_is_unescaped_once(string uri, string? path) => Assert.Equal(path, DocumentUri.LocalPath(uri));

    private static int? ErrorOf(JsonNode answer) => (int?)answer["error"]?["code"];

    private string HoverRequest(string id) =>
        $$"""{"jsonrpc":"2.0","id":{{id}},"method":"textDocument/hover","params":"""
            + JsonSerializer.Serialize(LspClient.At(Uri, 0, 1)) + "}";

    private async Task<LspClient> StartAsync(string text, string capabilities = "{}", DataCache.Reader? read = null)
    {
        var client = new LspClient(read);
        await client.InitializeAsync(capabilities);
        await client.OpenAsync(Uri, text);
        return client;
    }
}
