using System.Text.Json;
using StreamJsonRpc;
using StreamJsonRpc.Protocol;

namespace Pupl.Lsp.Protocol;

/// <summary>Dispatches methods in the order of their arrival. A handler that fails costs only its own answer.</summary>
internal sealed class Connection : JsonRpc
{
    private const int RequestFailed = -32803;

    public Connection(Transport transport)
        : base(transport) => Disconnected += (_, _) => transport.Dispose();

    /// <summary>A request that is well formed, but cannot be granted. The client shows the reason.</summary>
    public static LocalRpcException Refusal(string reason) => new(reason) { ErrorCode = RequestFailed };

    public void OnRequest<T>(string method, Func<T, CancellationToken, Task<object?>> handle) =>
        AddLocalRpcMethod(method,
            (JsonElement parameters, CancellationToken cancellation) => handle(Read<T>(parameters), cancellation));

    public void OnNotification<T>(string method, Action<T> handle) => AddLocalRpcMethod(method, (JsonElement parameters) =>
    {
        try
        {
            handle(Read<T>(parameters));
        }
        catch (LocalRpcException error)
        {
            Log($"{method} was ignored. {error.Message}");
        }
    });

    public async Task SendAsync(string method, object parameters)
    {
        try
        {
            await NotifyWithParameterObjectAsync(method, parameters);
        }
        catch (Exception error) when (error is ConnectionLostException or ObjectDisposedException or OperationCanceledException)
        {
            // The client left first.
        }
    }

    public void Log(string message) => _ = SendAsync("window/logMessage", new LogMessageParams(Type: 1, message));

    protected override JsonRpcError.ErrorDetail CreateErrorDetails(JsonRpcRequest request, Exception exception)
    {
        if (exception is LocalRpcException refusal)
        {
            return new() { Code = (JsonRpcErrorCode)refusal.ErrorCode, Message = refusal.Message };
        }

        if (exception is OperationCanceledException)
        {
            return new() { Code = JsonRpcErrorCode.RequestCanceled, Message = "The request was cancelled." };
        }

        Log($"{request.Method} failed: {exception}");
        return new() { Code = JsonRpcErrorCode.InternalError, Message = exception.Message };
    }

    private static T Read<T>(JsonElement parameters)
    {
        try
        {
            return parameters is T raw
                ? raw
                : parameters.Deserialize<T>(Json.Options) ?? throw new JsonException("There are none.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new LocalRpcException($"The parameters are malformed: {error.Message}")
            {
                ErrorCode = (int)JsonRpcErrorCode.InvalidParams,
            };
        }
    }
}
