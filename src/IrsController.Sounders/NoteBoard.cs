namespace IrsController.Sounders;

/// <summary>A sounder's <see cref="ISounder.Notes"/>, by topic. Any thread may read and write.</summary>
internal sealed class NoteBoard
{
    private const int MaxNotes = 16;
    private const int MaxPerTopic = 3;

    private readonly List<(string Topic, string Text)> notes = [];
    private readonly Lock gate = new();

    public IReadOnlyList<string> All
    {
        get
        {
            lock (gate)
            {
                return [.. notes.Select(note => note.Text)];
            }
        }
    }

    /// <param name="text">Replaces the topic's notes. Null takes them down.</param>
    public void Set(string topic, string? text)
    {
        lock (gate)
        {
            notes.RemoveAll(note => note.Topic == topic && note.Text != text);
            if (text is not null)
            {
                Add(topic, text);
            }
        }
    }

    /// <summary>Keeps the first few different notes on a topic.</summary>
    public void Add(string topic, string text)
    {
        lock (gate)
        {
            if (
                notes.Count < MaxNotes
                && !notes.Contains((topic, text))
                && notes.Count(note => note.Topic == topic) < MaxPerTopic
            )
            {
                notes.Add((topic, text));
            }
        }
    }
}
