using System.Net.NetworkInformation;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Sounders.Wifi;

/// <summary>
/// Keeps to one sender and one kind of packet, since others differ in power, and says what is ignored.
/// </summary>
internal sealed class PacketChoice(WifiSettings settings, string section, NoteBoard notes)
{
    private const int MaxCounted = 64;
    private const int MaxNamed = 3;

    private readonly Lock gate = new();
    private readonly Dictionary<string, int> kindsHeard = [];
    private readonly Dictionary<string, int> otherSenders = [];
    private string? sender = Configured(settings.Sender, section);
    private string? kind;

    public string Selection
    {
        get
        {
            lock (gate)
            {
                var type = kind ?? settings.PacketType ?? "not yet seen";
                return sender is null ? "" : $", sender {sender}, packet type {type}";
            }
        }
    }

    /// <param name="packetKind">The packet's type, and after a slash any variant.</param>
    /// <param name="read">Is called for a wanted packet. One that it refuses decides nothing.</param>
    public Reading? Take(PhysicalAddress from, string packetKind, Func<Reading> read)
    {
        lock (gate)
        {
            var address = Show(from);
            if (sender is not null && sender != address)
            {
                CountHeard(otherSenders, address);
                notes.Add("sender", $"Packets from {address} are ignored. {section}:Wifi:Sender chooses the sender.");
                return null;
            }

            if (kind is null ? !IsAllowed(packetKind) : kind != packetKind)
            {
                CountHeard(kindsHeard, packetKind);
                notes.Add(
                    "kind",
                    $"The sender's {packetKind} packets are ignored. {section}:Wifi:PacketType chooses the kind."
                );
                return null;
            }

            var reading = read();
            CountHeard(kindsHeard, packetKind);
            sender = address;
            kind = packetKind;
            return reading;
        }
    }

    public void BeginReading()
    {
        lock (gate)
        {
            kindsHeard.Clear();
            otherSenders.Clear();
        }
    }

    /// <summary>
    /// Says what was ignored while a reading waited in vain, and goes over to the sender's commonest kind of packet.
    /// The sender is never changed: the next one heard could be anybody's.
    /// </summary>
    public IEnumerable<string> GiveUp()
    {
        lock (gate)
        {
            var remarks = new List<string>();
            var byCount = kindsHeard.OrderByDescending(heard => heard.Value).Select(heard => heard.Key).ToArray();
            if (byCount.Where(heard => heard != kind).Take(MaxNamed).Order().ToArray() is [_, ..] ignored)
            {
                remarks.Add(
                    $"the sender's {string.Join(", ", ignored)} packets were ignored ({section}:Wifi:PacketType)"
                );
            }

            if (byCount.FirstOrDefault(IsAllowed) is { } commonest && kind is not null && commonest != kind)
            {
                remarks.Add($"{commonest} is used from now on");
                notes.Set("kind", null);
                notes.Set(
                    "change",
                    $"The {kind} packets ran short, so {commonest} is used. Levels from before may differ: train again."
                );
                kind = commonest;
            }

            if (otherSenders.Count > 0)
            {
                var named = string.Join(", ", otherSenders.Keys.Order().Take(MaxNamed));
                remarks.Add($"packets from {named} were ignored ({section}:Wifi:Sender)");
            }

            return remarks;
        }
    }

    private static string Show(PhysicalAddress address) =>
        string.Join(':', address.GetAddressBytes().Select(part => $"{part:x2}"));

    private static string? Configured(string? text, string section) =>
        text is null ? null
        : PhysicalAddress.TryParse(text, out var address) && address.GetAddressBytes().Length == 6 ? Show(address)
        : throw new InputException(
            $"{section}:Wifi:Sender is {UserText.Quote(text)}. Write a MAC address, such as 1a:00:00:00:00:00."
        );

    private static void CountHeard(Dictionary<string, int> heard, string name)
    {
        if (heard.Count < MaxCounted || heard.ContainsKey(name))
        {
            heard[name] = heard.GetValueOrDefault(name) + 1;
        }
    }

    /// <summary>A setting that names no variant allows any.</summary>
    private bool IsAllowed(string packetKind) =>
        settings.PacketType is not { } wanted
        || packetKind.Equals(wanted, StringComparison.OrdinalIgnoreCase)
        || packetKind.StartsWith(wanted + "/", StringComparison.OrdinalIgnoreCase);
}
