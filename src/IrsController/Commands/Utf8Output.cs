using System.Text;

namespace IrsController.Commands;

/// <summary>Makes all output UTF-8, whatever the locale or code page, since scripts read it as that.</summary>
internal sealed class Utf8Output : IDisposable
{
    private readonly Encoding before = Console.OutputEncoding;

    public Utf8Output() => Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

    /// <summary>On Windows the code page belongs to the console, which the next program inherits.</summary>
    public void Dispose()
    {
        if (OperatingSystem.IsWindows() && before.CodePage != 0)
        {
            Console.OutputEncoding = before;
        }
    }
}
