using IrsController.Control.Settings;
using IrsController.Control.Status;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace IrsController.Http;

/// <summary>What the OpenAPI generator cannot see by itself.</summary>
internal static class ApiDescription
{
    /// <summary>Describes a body. Accepts() would do that too, but also refuses every other Content-Type.</summary>
    public static RouteHandlerBuilder Takes<T>(this RouteHandlerBuilder route, string mediaType = "application/json") =>
        route.AddOpenApiOperationTransformer(
            async (operation, context, cancellation) =>
                operation.RequestBody = new OpenApiRequestBody
                {
                    Content = new Dictionary<string, OpenApiMediaType>
                    {
                        [mediaType] = new()
                        {
                            Schema = await context.GetOrCreateSchemaAsync(typeof(T), null, cancellation),
                        },
                    },
                }
        );

    public static void Configure(OpenApiOptions options)
    {
        options.AddDocumentTransformer(
            (document, _, _) =>
            {
                document.Info = new() { Title = "irsctl", Version = DaemonStatus.ProgramVersion };
                document.AddComponent(
                    "token",
                    new OpenApiSecurityScheme
                    {
                        Type = SecuritySchemeType.Http,
                        Scheme = "bearer",
                        Description = "Needed if Http:Token is set.",
                    }
                );
                document.Security = [new(), new() { [new OpenApiSecuritySchemeReference("token", document)] = [] }];
                return Task.CompletedTask;
            }
        );

        // These types have converters of their own, which hide their shape.
        options.AddSchemaTransformer(
            (schema, context, _) =>
            {
                var type = context.JsonTypeInfo.Type;
                if (type == typeof(byte[]))
                {
                    schema.Type = JsonSchemaType.Array;
                    schema.Format = null;
                    schema.Items = new OpenApiSchema
                    {
                        Type = JsonSchemaType.Integer,
                        Minimum = "0",
                        Maximum = "255",
                    };
                }
                else if (type == typeof(double) || type == typeof(double?))
                {
                    schema.Type = JsonSchemaType.Number | JsonSchemaType.Null;
                }
                else if (type == typeof(AppSettings))
                {
                    schema.Properties = null;
                    schema.Description = "The settings, as 'irsctl schema' describes them, without the token.";
                }

                return Task.CompletedTask;
            }
        );
    }
}
