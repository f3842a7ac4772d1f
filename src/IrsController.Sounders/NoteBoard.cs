namespace IrsController.Sounders;

/// <summary>A sounder's <see cref="ISounder.Notes"/>, one per topic. Any thread may read and write.</summary>
internal sealed class NoteBoard
{
    private const int MaxNotes = 12;

    private readonly OrderedDictionary<string, string> byTopic = [];
    private readonly Lock gate = new();

    public IReadOnlyList<string> All
    {
        get
        {
            lock (gate)
            {
                return [.. byTopic.Values];
            }
        }
    }

    /// <param name="text">Replaces the topic's note. Null takes it down.</param>
    public void Set(string topic, string? text)
    {
        lock (gate)
        {
            if (text is null)
            {
                byTopic.Remove(topic);
            }
            else if (byTopic.Count < MaxNotes || byTopic.ContainsKey(topic))
            {
                byTopic[topic] = text;
            }
        }
    }
}
