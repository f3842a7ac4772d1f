using System.ComponentModel;

namespace IrsController.Sounders.ZeroMq;

public enum ZeroMqSink
{
    Pub,
    Push,
}

public enum ZeroMqItems
{
    Complex,
    FloatPower,
    FloatDb,
    Iq,
}

public sealed record ZeroMqSettings
{
    [Description("The kind of GNU Radio sink.")]
    public ZeroMqSink Sink { get; init; }

    [Description("What the sink sends: estimates, power readings (linear or dB), or raw samples.")]
    public ZeroMqItems Items { get; init; }

    [Description("A PUB sink's filter key, if any.")]
    public string? Key { get; init; }

    [Description("Whether the sink has Pass Tags on. This is never guessed.")]
    public bool Tags { get; init; }
}
