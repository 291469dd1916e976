using System.Buffers;
using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using StreamJsonRpc;
using StreamJsonRpc.Protocol;

namespace Pupl.Lsp.Protocol;

/// <summary>
/// Carries messages to StreamJsonRpc, whose own handlers hang up on the first malformed one. Since it sees them in order, it
/// also keeps the protocol's life cycle: nothing before <c>initialize</c>, and nothing after <c>shutdown</c>.
/// </summary>
internal sealed class Transport(Stream input, Stream output) : IJsonRpcMessageHandler, IDisposable
{
    private const JsonRpcErrorCode ServerNotInitialized = (JsonRpcErrorCode)(-32002);
    private static readonly TimeSpan LongestFarewell = TimeSpan.FromSeconds(10);

    private readonly FrameReader frames = new(input);
    private readonly SystemTextJsonFormatter formatter = new() { JsonSerializerOptions = Json.CreateOptions() };
    private readonly SemaphoreSlim writing = new(1);
    private readonly ConcurrentDictionary<RequestId, TaskCompletionSource> unanswered = new();
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool isInitialized;

    public bool CanRead => true;

    public bool CanWrite => true;

    public IJsonRpcMessageFormatter Formatter => formatter;

    public bool IsShutDown { get; private set; }

    /// <summary>Completes once the client has left and the requests under way have been answered.</summary>
    public Task Ended => ended.Task;

    public async ValueTask<JsonRpcMessage?> ReadAsync(CancellationToken cancellationToken)
    {
        try
        {
            while (await frames.ReadAsync(cancellationToken) is { } body)
            {
                var request = await DecodeAsync(body);
                if (request?.Method == "exit")
                {
                    break;
                }

                if (request is not null && await AdmitAsync(request))
                {
                    return request;
                }
            }

            var answers = Task.WhenAll(unanswered.Values.Select(answer => answer.Task));
            await Task.WhenAny(answers, Task.Delay(LongestFarewell, cancellationToken));
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // The client is gone, and nobody is left to tell.
        }

        ended.TrySetResult();
        return null;
    }

    public async ValueTask WriteAsync(JsonRpcMessage jsonRpcMessage, CancellationToken cancellationToken)
    {
        await SendAsync(jsonRpcMessage);
        if (jsonRpcMessage is JsonRpcResult or JsonRpcError
            && unanswered.TryRemove(((IJsonRpcMessageWithId)jsonRpcMessage).RequestId, out var answer))
        {
            answer.SetResult();
        }
    }

    public void Dispose()
    {
        ended.TrySetResult();
        formatter.Dispose();
    }

    private async Task SendAsync(JsonRpcMessage message)
    {
        await writing.WaitAsync();
        try
        {
            var body = new ArrayBufferWriter<byte>();
            formatter.Serialize(body, message);
            byte[] frame = [.. Encoding.ASCII.GetBytes($"Content-Length: {body.WrittenCount}\r\n\r\n"), .. body.WrittenSpan];
            await output.WriteAsync(frame);
            await output.FlushAsync();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            ended.TrySetResult();
        }
        finally
        {
            writing.Release();
        }
    }

    /// <summary>Null for what is no request, after saying so. This server asks nothing, so responses are dropped.</summary>
    private async Task<JsonRpcRequest?> DecodeAsync(byte[] body)
    {
        var id = RequestId.Null;
        try
        {
            var message = JsonSerializer.Deserialize<JsonElement>(body);
            if (Json.Find(message, "method") is null && (Json.Find(message, "result") ?? Json.Find(message, "error")) is not null)
            {
                return null;
            }

            id = Json.Find(message, "id") switch
            {
                null => RequestId.NotSpecified,
                { ValueKind: JsonValueKind.String } text => new(text.GetString()),
                { ValueKind: JsonValueKind.Number } number when number.TryGetInt64(out var whole) => new(whole),
                _ => RequestId.Null,
            };
            if (!id.IsNull && Json.Find(message, "method") is { ValueKind: JsonValueKind.String } name
                && name.GetString() is [_, ..] method)
            {
                return Request(id, method, Json.Find(message, "params") ?? default);
            }

            await RefuseAsync(id.IsEmpty ? RequestId.Null : id, JsonRpcErrorCode.InvalidRequest, "The message is not a request.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            await RefuseAsync(
                id.IsEmpty ? RequestId.Null : id, JsonRpcErrorCode.ParseError, "The message is not JSON with a Content-Length.");
        }

        return null;
    }

    /// <summary>Handlers take their parameters as one JSON value, since clients write "none" in several ways.</summary>
    private static JsonRpcRequest Request(RequestId id, string method, JsonElement parameters) => new()
    {
        RequestId = id,
        Method = method,
        ArgumentsList = method != "$/cancelRequest" ? [parameters] : Json.Find(parameters, "id") switch
        {
            { ValueKind: JsonValueKind.String } text => [new RequestId(text.GetString())],
            { ValueKind: JsonValueKind.Number } number when number.TryGetInt64(out var whole) => [new RequestId(whole)],
            _ => [],
        },
    };

    private async Task<bool> AdmitAsync(JsonRpcRequest request)
    {
        var isInitialize = request.Method == "initialize";
        var (code, reason) =
            IsShutDown ? (JsonRpcErrorCode.InvalidRequest, "The server has been shut down.")
            : !isInitialized && !isInitialize ? (ServerNotInitialized, "The first request must be initialize.")
            : isInitialized && isInitialize ? (JsonRpcErrorCode.InvalidRequest, "The server is already initialized.")
            : request.IsResponseExpected
                && !unanswered.TryAdd(request.RequestId, new(TaskCreationOptions.RunContinuationsAsynchronously))
                ? (JsonRpcErrorCode.InvalidRequest, "A request with this id is still under way.")
            : (default, null);
        if (reason is not null)
        {
            await (request.IsResponseExpected ? RefuseAsync(request.RequestId, code, reason) : Task.CompletedTask);
            return false;
        }

        isInitialized = true;
        IsShutDown = request.Method == "shutdown";
        return true;
    }

    private Task RefuseAsync(RequestId id, JsonRpcErrorCode code, string reason) =>
        SendAsync(new JsonRpcError { RequestId = id, Error = new() { Code = code, Message = reason } });
}
