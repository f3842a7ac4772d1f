using System.Text;
using IrsController.Beamforming;

namespace IrsController.Commands;

/// <summary>
/// Turns a full disk under standard output into a clear error. Under standard error it only loses the text.
/// </summary>
internal sealed class GuardedOutput(TextWriter console, bool mustArrive) : TextWriter
{
    public override Encoding Encoding => console.Encoding;

    public static void Install()
    {
        if (Console.IsOutputRedirected)
        {
            Console.SetOut(new GuardedOutput(Console.Out, mustArrive: true));
        }

        if (Console.IsErrorRedirected)
        {
            Console.SetError(new GuardedOutput(Console.Error, mustArrive: false));
        }
    }

    public override void Write(char value) => Guard(() => console.Write(value));

    public override void Write(string? value) => Guard(() => console.Write(value));

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Flush() => Guard(console.Flush);

    private void Guard(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // A file that has reached its size limit gives the last of these.
            if (mustArrive)
            {
                var cause = error is ArgumentOutOfRangeException ? "the file is too large" : error.Message.TrimEnd('.');
                throw new InputException(
                    $"Standard output cannot be written ({cause}). Free some space, or send it elsewhere.",
                    error
                );
            }
        }
    }
}
