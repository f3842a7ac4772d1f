using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Learning.Training;
using static IrsController.Benches.PlantedChannels;

namespace IrsController.Learning.Tests;

/// <summary>What seeded trainings and fits give, to show that a change of the code's shape has changed nothing else.</summary>
public sealed class SeededRecordTests
{
    private static readonly SurfaceModel Small = Panel(8, 8);

    [Fact]
    public void Seeded_results_are_as_recorded() =>
        Assert.Equal(
            "142:97a5552f 39:9c976072 39:062fbe11 52:8c26b530 180:bd951c14 134:46767d2f 39:03c8284e 269:c758cd72 350:e7f12452 166:99fa7b4c 70ddec8f",
            Record()
        );

    public static string Record()
    {
        var dirty = HiddenChannels.InRoom(3, side: 8).Bench(true, 3, floorDb: 0);
        dirty.OutlierShare = 0.05;
        var drifting = HiddenChannels.InRoom(4, side: 8).Bench(false, 4);
        drifting.Spoil = (reading, response) =>
            response * System.Numerics.Complex.FromPolarCoordinates(1, 0.02 * reading);
        var following = HiddenChannels.InRoom(9, side: 8).Bench(true, 9);
        following.Spoil = (reading, response) => response * (reading > 50 ? 0.4 : 1);
        var job = following.Job();
        TrainingResult[] trainings =
        [
            HiddenChannels.InRoom(1).Bench(true, 1).Train(),
            HiddenChannels.InRoom(2).Bench(false, 2).Train(),
            dirty.Train(),
            drifting.Train(),
            HiddenChannels.InRoom(5, side: 8).WithDirect(15).WanderingBench(true, 5).Train(),
            HiddenChannels.InRoom(6, side: 8, table: WrongStates.Gray(2)).Bench(true, 6).Train(),
            HiddenChannels.InRoom(7, side: 8, shape: new(2, 2, 4)).Bench(false, 7).Train(),
            new Hidden(Rayleigh(8, 64), Small).Bench(true, 8).Train(),
            new Hidden(Waves(2, Small), Small).Bench(true, 2).Train(objective: Objective.Minimise),
            new Supervisor().Train(job with { Settings = job.Settings with { Follow = true } }, following),
        ];
        var fit = new PlantedLog(8, 8, 1, 64, InRoom: true, 0.5).Fit(1).Fit;
        return string.Join(
            ' ',
            trainings.Select(each => $"{each.Readings}:{Hash(each.States)}").Append(Hash(fit.Proposal))
        );

        static string Hash(byte[] states) => $"{states.Aggregate(17u, (hash, state) => hash * 31 + state):x8}";
    }
}
