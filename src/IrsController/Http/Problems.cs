using IrsController.Beamforming;
using IrsController.Control;
using IrsController.IO;
using Microsoft.AspNetCore.Connections;

namespace IrsController.Http;

/// <summary>Every error as problem details (RFC 9457), with its cause in "detail".</summary>
internal static class Problems
{
    public static Task Write(HttpContext context, int status, string detail) =>
        Results.Problem(detail, statusCode: status).ExecuteAsync(context);

    public static async Task Explain(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
            if (
                context.Response is
                {
                    HasStarted: false,
                    StatusCode: StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed
                }
            )
            {
                await Write(
                    context,
                    context.Response.StatusCode,
                    $"There is no route {context.Request.Method} {context.Request.Path}. "
                        + "/api/v1/openapi.json lists them."
                );
            }
        }
        catch (Exception error) when (!context.Response.HasStarted && StatusOf(error) is { } status)
        {
            await Write(context, status, error.Message);
        }
        catch (Exception error) when (error is OperationCanceledException or ConnectionResetException)
        {
            // The connection is gone. Kestrel would log this as a bug whenever it has not yet noticed that itself.
            context.Abort();
        }
    }

    private static int? StatusOf(Exception error) =>
        error switch
        {
            InputException => StatusCodes.Status400BadRequest,
            ConflictException => StatusCodes.Status409Conflict,
            DeviceException => StatusCodes.Status503ServiceUnavailable,
            BadHttpRequestException bad => bad.StatusCode,
            _ => null,
        };
}
