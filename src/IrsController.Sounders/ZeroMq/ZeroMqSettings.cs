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
    [Description("The kind of GNU Radio sink that sends.")]
    public ZeroMqSink Sink { get; init; }

    [Description("What the sink sends: Complex estimates, powers as floats (linear or in dB), or raw Iq samples.")]
    public ZeroMqItems Items { get; init; }

    [Description("The filter key of a PUB sink, if it has one.")]
    public string? Key { get; init; }

    [Description("The sink has Pass Tags on. Samples can look like a tag header by chance, so this is not guessed.")]
    public bool Tags { get; init; }
}
