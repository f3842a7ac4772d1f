using System.Collections.Concurrent;
using System.Numerics;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Sounders.Receivers;
using IrsController.Sounders.Tests.Instruments;

namespace IrsController.Sounders.Tests;

public class ReceiverTests
{
    [Fact]
    public void Mixed_drivers_are_read_under_one_pattern_and_an_outage_is_named()
    {
        using var analyser = new EmulatedAnalyser("Znb");
        using var sensor = new EmulatedPowerSensor();
        var settings = Of(
            ("alice", new() { Driver = SounderDriver.Scpi, Address = analyser.Address }),
            (
                "bob",
                new()
                {
                    Driver = SounderDriver.Scpi,
                    Address = sensor.Address,
                    Measures = Measures.Power,
                    Weight = -1,
                }
            )
        );
        using var sounder = Sounding.Create<IReadingSounder>(settings);
        Assert.Equal(Measures.Power, settings.Measured());
        Assert.False(settings.IsSimulated());

        sensor.RefusalOnce = "-240,\"Hardware error\"";
        var fault = Assert.Throws<DeviceException>(() => sounder.Read(default)).Message;
        Assert.StartsWith("Receiver bob: ", fault);
        Assert.Contains("Sounder:Receivers:bob:Instrument", fault);
        Assert.Equal([ReceiverState.Working, ReceiverState.Failed], sounder.Receivers.Select(status => status.State));

        // What alice measured for the failed reading must not come back.
        analyser.Pattern = 20;
        sensor.Pattern = 20;
        var receivers = sounder.Read(default).Receivers;
        Assert.Equal([("alice", 1.0), ("bob", -1.0)], receivers.Select(receiver => (receiver.Name, receiver.Weight)));
        Assert.Equal(20, receivers[0].Reading.Response[0].Real, 0.01);
        Assert.Equal(-20, receivers[1].Reading.LevelDb, 0.01);
        Assert.Equal(ReceiverState.Working, sounder.Receivers[1].State);
        Assert.Contains("NRP18SN", sounder.Receivers[1].Identity);
    }

    [Fact]
    public void Two_parameters_of_one_analyser_take_turns()
    {
        using var analyser = new EmulatedAnalyser("Pna");
        var port = new ReceiverSettings { Driver = SounderDriver.Scpi, Address = analyser.Address };
        using var sounder = Sounding.Create<IReadingSounder>(
            Of(("near", port), ("far", port with { Parameter = "S31" }))
        );
        for (var pattern = 1; pattern <= 5; pattern++)
        {
            analyser.Pattern = pattern;
            var receivers = sounder.Read(default).Receivers;
            Assert.Equal(pattern, receivers[0].Reading.Response[0].Real, 0.01);
            Assert.Equal(100 * pattern, receivers[1].Reading.Response[0].Real, 1.0);
        }
    }

    [Fact]
    public void Receivers_are_read_at_once_each_on_its_own_lasting_thread()
    {
        using var all = new Barrier(3);
        var threads = new ConcurrentDictionary<Thread, int>();
        using var sounder = Simulate(Of(("a", new()), ("b", new()), ("c", new())), (_, receiver) =>
        {
            threads[Thread.CurrentThread] = receiver;
            Assert.True(all.SignalAndWait(60_000));
            return Reading.OfPower(-receiver);
        });
        for (var reading = 0; reading < 20; reading++)
        {
            Assert.Equal([0, -1, -2], sounder.Read(default).Receivers.Select(receiver => receiver.Reading.LevelDb));
        }

        Assert.Equal([0, 1, 2], threads.Values.Order());
    }

    [Fact]
    public void A_receiver_that_hangs_is_named_and_its_late_reading_is_never_used()
    {
        using var released = new ManualResetEventSlim();
        var pattern = 1;
        var quick = new ReceiverSettings { TimeoutMs = 10 };
        using var sounder = Simulate(Of(("a", quick), ("stuck", quick)), (_, receiver) =>
        {
            var reading = Reading.OfPower(Volatile.Read(ref pattern));
            Assert.True(receiver == 0 || released.Wait(60_000));
            return reading;
        });
        var fault = Assert.Throws<DeviceException>(() => sounder.Read(default)).Message;
        Assert.StartsWith("Receiver stuck: no reading came", fault);

        Volatile.Write(ref pattern, 2);
        released.Set();
        Assert.Equal([2, 2], sounder.ReadPatiently().Receivers.Select(receiver => receiver.Reading.LevelDb));
    }

    [Fact]
    public void A_split_parts_the_antennas_of_every_subcarrier()
    {
        SounderSettings settings = new()
        {
            Measures = Measures.Response,
            Subcarriers = 2,
            Split = [1, 2],
            Weights = [1, -1],
        };
        using var sounder = Simulate(settings, (own, _) => Reading.OfResponse([1, 2, 3, 4, 5, 6], own.ShapeOr(1)));
        var receivers = sounder.Read(default).Receivers;
        Assert.Equal(new Complex[] { 1, 4 }, receivers[0].Reading.Response);
        Assert.Equal(new Complex[] { 2, 3, 5, 6 }, receivers[1].Reading.Response);
        Assert.Equal([1, -1], receivers.Select(receiver => receiver.Weight));
    }

    [Fact]
    public void Settings_that_cannot_work_are_refused_with_the_full_key()
    {
        var nexmon = new ReceiverSettings { Driver = SounderDriver.Nexmon };
        (SounderSettings Settings, string Message)[] cases =
        [
            (Of(("bob", new() { Driver = SounderDriver.Scpi })), "Sounder:Receivers:bob:Address is not set"),
            (Of(("bob", nexmon with { Measures = Measures.Response })), "Sounder:Receivers:bob:Measures is Response"),
            (Of(("bob", new() { Driver = SounderDriver.Http })), "Sounder:Receivers:bob would deliver channel"),
            (Of(("bob", new())) with { Driver = SounderDriver.Scpi }, "Set Sounder:Receivers:bob:Driver"),
            (Of(("bob", new() { Path = "/dev/ttyUSB0" })), "its driver is Simulated"),
            (Of(("a", nexmon), ("b", nexmon)), "both read"),
            (Of(("=1,2", new())), "Names head columns"),
            (Of(("a", new() { Weight = 0 })), "Every weight"),
            (Of([.. Enumerable.Range(0, 17).Select(i => ($"r{i}", new ReceiverSettings()))]), "1 to 16"),
            (Of(("a", new())) with { Split = [1] }, "Remove them"),
            (new() { Split = [1, 1], Measures = Measures.Power }, "one power"),
            (new() { Split = [1, 1], RxAntennas = 3 }, "Sounder:RxAntennas is 3"),
            (new() { Split = [1, 1], Weights = [1] }, "one weight for each"),
        ];
        Assert.All(cases, item =>
            Assert.Contains(item.Message, Assert.Throws<InputException>(() => Simulate(item.Settings, null)).Message)
        );
    }

    private static SounderSettings Of(params (string Name, ReceiverSettings Settings)[] receivers) =>
        new() { Receivers = receivers.ToDictionary() };

    private static IReadingSounder Simulate(SounderSettings settings, Func<SounderSettings, int, Reading> read) =>
        (IReadingSounder)
            SounderDrivers.Create(
                settings,
                new(".", () => 0, (own, receiver) => new StandIn(() => read(own, receiver)), TimeProvider.System)
            );

    private sealed class StandIn(Func<Reading> read) : IReadingSounder
    {
        public string Identity => "stand-in";

        public long DroppedFrames => 0;

        public Reading Read(CancellationToken cancellation) => read();

        public void Dispose() { }
    }
}
