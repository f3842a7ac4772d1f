using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Sounders.Streams;

namespace IrsController.Sounders.ZeroMq;

/// <summary>
/// Interprets the messages of a GNU Radio sink, and says how. They state neither their item type nor their vector
/// length (gr-zeromq/lib/base_impl.cc, GNU Radio 14d6a75).
/// </summary>
internal sealed class ZeroMqDecoder(SounderSettings settings) : IFrameDecoder
{
    /// <summary>Messages of fewer samples are more likely a few scalar responses than one vector.</summary>
    private const int ShortestGuessedVector = 8;

    private readonly string section = settings.Section();
    private readonly LinkShape stated = settings.ShapeOr(1);
    private readonly bool isPower = settings.Measured() == Measures.Power;
    private ulong? nextItem;
    private long missing;
    private int mostVectors = 1;
    private int commonLength;
    private bool hasSeenPhase;

    public NoteBoard Notes { get; } = new();

    public string Selection => "";

    public long MissingFrames => Interlocked.Read(ref missing);

    /// <summary>With several antennas nothing is guessed, since a wrong length would mix them.</summary>
    private bool LengthIsOpen => settings.Subcarriers is null && stated.Length == 1;

    public Reading Decode(byte[] frame)
    {
        var reading =
            settings.ZeroMq.Items != ZeroMqItems.Complex || (isPower && LengthIsOpen) ? MeanPower(frame)
            : LengthIsOpen ? Response(frame, stated with { Subcarriers = GuessLength(frame) })
            : Response(frame, stated);
        return reading.IsUsable ? reading : throw new InvalidDataException("held NaN, infinity or nothing but zeros");
    }

    public void ForgetPosition() => nextItem = null;

    public Complex[] NewestVector(byte[] frame, int length)
    {
        var message = Parse(frame, length * GnuRadioMessage.SampleBytes);
        if (message.Vectors > mostVectors)
        {
            mostVectors = message.Vectors;
            Notes.Set(
                "discarded",
                $"Messages hold up to {mostVectors * length} samples. The last {length} are used, and the "
                    + $"{(mostVectors - 1) * length} before them are discarded as older vectors. If the sink's vectors "
                    + $"are longer, set {section}:Subcarriers; for raw samples, set {section}:ZeroMq:Items."
            );
        }

        WatchForFloats(message);
        return message.Vector(message.Vectors - 1);
    }

    private Reading Response(byte[] frame, LinkShape shape)
    {
        var values = NewestVector(frame, shape.Length);
        Notes.Set(
            "items",
            LengthIsOpen && shape.Length > 1
                ? $"{section}:Subcarriers is not set, and the messages hold whole vectors of {shape.Length} complex "
                    + "samples, which are taken as subcarriers. Set it to fix the length."
                : $"Each vector is read as complex samples of {shape} ({section}:ZeroMq:Items)."
        );
        long[] axes = [shape.RxAntennas, shape.TxAntennas, shape.Subcarriers];
        return Reading.OfResponse(new Variable("response", axes, false, () => values).Read([2, 0, 1]), shape);
    }

    /// <summary>The longest vector that every message so far holds a whole number of.</summary>
    private int GuessLength(byte[] frame)
    {
        var samples = GnuRadioMessage.Parse(frame, settings.ZeroMq.Tags, GnuRadioMessage.SampleBytes, section).Vectors;
        commonLength = (int)BigInteger.GreatestCommonDivisor(commonLength, samples);
        return commonLength is >= ShortestGuessedVector and <= Limits.MaxSubcarriers ? commonLength : 1;
    }

    /// <summary>As for a response, the power is summed over the antennas and averaged over all else.</summary>
    private Reading MeanPower(byte[] frame)
    {
        var items = settings.ZeroMq.Items;
        var isFloat = items is ZeroMqItems.FloatPower or ZeroMqItems.FloatDb;
        var message = Parse(frame, stated.Length * (isFloat ? sizeof(float) : GnuRadioMessage.SampleBytes));
        var total = 0.0;
        for (var i = 0; i < message.Floats; i++)
        {
            double value = message.Float(i);
            total += items switch
            {
                ZeroMqItems.FloatPower when value < 0 => throw new InvalidDataException(
                    $"held a negative power (for decibels, set {section}:ZeroMq:Items to FloatDb)"
                ),
                ZeroMqItems.FloatPower => value,
                ZeroMqItems.FloatDb => Decibels.ToPower(value),
                _ => value * value,
            };
        }

        if (!isFloat)
        {
            WatchForFloats(message);
        }

        var meaning = items switch
        {
            ZeroMqItems.FloatPower => "floats, each a linear power",
            ZeroMqItems.FloatDb => "floats, each a power in dB",
            _ => "complex samples",
        };
        Notes.Set("items", $"Messages are read as {meaning} ({section}:ZeroMq:Items). The mean power of all is used.");
        return Reading.OfPower(Decibels.FromPower(total / message.Vectors / stated.Subcarriers));
    }

    private GnuRadioMessage Parse(byte[] frame, int vectorBytes)
    {
        var message = GnuRadioMessage.Parse(frame, settings.ZeroMq.Tags, vectorBytes, section);
        if (message.FirstItem > nextItem)
        {
            Interlocked.Increment(ref missing);
        }

        nextItem = message.FirstItem + (ulong)message.Vectors;
        return message;
    }

    /// <summary>Powers and levels in dB keep to one sign. Complex samples soon show both.</summary>
    private void WatchForFloats(GnuRadioMessage message)
    {
        for (var i = 0; i < message.Floats && !hasSeenPhase; i++)
        {
            hasSeenPhase = !((double)message.Float(i) * message.Float(0) > 0);
        }

        if (hasSeenPhase || message.Floats > 2)
        {
            Notes.Set(
                "floats",
                hasSeenPhase
                    ? null
                    : "Suspect: all real and imaginary parts have one sign, as if the sink sent floats. If it does, "
                        + $"set {section}:ZeroMq:Items to FloatPower or FloatDb."
            );
        }
    }
}
