using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Setup;

/// <summary>Asks a person at a terminal. Without one, each question takes its default or is refused.</summary>
/// <param name="answers">Null where nobody is there to ask.</param>
internal sealed class Questions(TextReader? answers, TextWriter screen)
{
    /// <param name="choices">Each name with what it means.</param>
    public T Choose<T>(string question, IReadOnlyDictionary<T, string> choices, T usual)
        where T : struct, Enum
    {
        T[] all = [.. choices.Keys];
        var list = choices.Select((choice, place) => $"\n  {place + 1, 2}  {choice.Key, -14} {choice.Value}");
        return Ask($"{question}{string.Concat(list)}\nIts number or name", $"{usual}", "", Parse)!.Value;

        T? Parse(string text) =>
            int.TryParse(text, out var number) && number >= 1 && number <= all.Length
                ? all[number - 1]
                : all.Cast<T?>().FirstOrDefault(each => UserText.Fold($"{each}") == UserText.Fold(text));
    }

    public int Whole(string question, int usual, int highest) =>
        Ask($"{question} From 1 to {highest}", $"{usual}", "", text =>
            int.TryParse(text, out var number) && number >= 1 && number <= highest ? number : (int?)null
        )!.Value;

    /// <param name="flag">Gives the answer where nobody can be asked.</param>
    public string Text(string question, string flag, string? usual = null) =>
        Ask(question, usual, $"{question} Say so with {flag}.", text => text);

    /// <summary>None is offered as the default, since it may be another device's.</summary>
    public string Port(string question, string flag, string[] seen)
    {
        var list = seen is []
            ? "\n  None is seen. Is it plugged in?"
            : string.Concat(seen.Select((port, place) => $"\n  {place + 1, 2}  {port}"));
        var refusal =
            $"{question} Name it with {flag}. Serial ports here: {(seen is [] ? "none" : string.Join(", ", seen))}.";
        return Ask($"{question}{list}\nIts number or name, or tcp://HOST:PORT", null, refusal, text =>
            int.TryParse(text, out var number) ? seen.ElementAtOrDefault(number - 1) : text
        )!;
    }

    private T Ask<T>(string question, string? usual, string refusal, Func<string, T> parse)
    {
        if (answers is null)
        {
            return parse(usual ?? throw new InputException(refusal));
        }

        screen.Write($"\n{question}");
        while (true)
        {
            screen.Write(usual is null ? ": " : $" [{usual}]: ");
            var typed = answers.ReadLine()?.Trim()
                ?? throw new InputException("The input ended before the last answer, so nothing was written.");
            if ((typed == "" ? usual : typed) is { } text && parse(text) is { } answer)
            {
                return answer;
            }

            screen.Write("That is not one of the answers. Try again");
        }
    }
}
