using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Fitting;

/// <summary>What no number of such readings could tell of the channel.</summary>
public enum Ambiguity
{
    CommonPhase,
    DirectPath,
    GroupedPaths,
}

/// <summary>Each receiver's channel as a log tells it, and the pattern that serves the goal best.</summary>
public sealed class LogFit
{
    /// <summary>Waves may speak for this share of the controls, where the log never moves them alone.</summary>
    private const double MostInferredShare = 0.25;

    /// <summary>On fewer controls, some wave fits by chance.</summary>
    private const int FewestForWaves = 12;

    /// <summary>For less than this, the proposal does not move what the log never moved.</summary>
    private const double WorthInferringDb = 0.25;

    /// <summary>A measured null must be this much deeper than the predicted one, since it may be luck.</summary>
    private const double DeeperNullDb = 3;

    /// <summary>They give the power of the model's error to within a dB.</summary>
    private const int ErrorDraws = 32;

    /// <summary>A wider interval leaves the proposal's power open by more than a factor of two.</summary>
    private const double WidestSureIntervalDb = 3;

    private readonly int seed;

    public LogFit(Measurements log, int? columns, Goal goal, int seed)
    {
        Log = log;
        Goal = goal;
        this.seed = seed;
        Design = DesignFor(StateTable.Ideal(log.PhaseBits));
        RequireVariety();
        Receivers = FitReceivers(Design);
        States = LoggedStates.Of(Design, Receivers, seed);
        if (States.Learnt is { } learnt)
        {
            // A table can fit the rows that it was learnt from, so it must also predict better.
            var fits = FitReceivers(DesignFor(learnt));
            var isBetter =
                fits.Any(fit => fit.HasSkill)
                && ErrorDb(fits) < ErrorDb(Receivers)
                && fits.Zip(Receivers).All(pair => pair.First.Replaces(pair.Second));
            Receivers = isBetter ? fits : Receivers;
            States = isBetter ? States : StateFinding.None;
            Design = Receivers[0].Design;
        }

        var measuredDb = Receivers.Select(fit => fit.MeasuredDb()).ToArray();
        var best = Enumerable.Range(0, Design.Patterns.Count).MaxBy(pattern => Merit(LevelsOf(pattern)));
        BestMeasuredDb = LevelsOf(best);
        Proposal = Design.Patterns[best];
        if (Receivers.Any(fit => fit.CanPropose))
        {
            var proposal = Design.Shown.Nearest(Propose());
            var random = new Random(seed);
            var controls = Design.ToControls(proposal)!;
            var directions = log.Receivers.Select(receiver => goal.Direction(receiver.Weight));
            var learntStates = States.Learnt is null ? null : LoggedStates.PosteriorOf(Receivers);
            Prediction[] predictions =
            [
                .. Receivers.Zip(directions, (fit, direction) =>
                    Prediction.Of(fit, controls, direction, learntStates, random)
                ),
            ];
            var leadDb = Merit(Array.ConvertAll(predictions, prediction => prediction.LevelDb)) - Merit(BestMeasuredDb);
            HasDeeperNull = goal.Objective == Objective.Minimise && leadDb < -DeeperNullDb;
            var isWorseBet =
                Goal.RaisesOneLink(goal.Objective, [.. log.Receivers.Select(each => each.Weight)])
                && !proposal.AsSpan().SequenceEqual(Proposal)
                && Receivers[0].IsWorseBet(controls, Design.Controls[best], predictions[0].LevelDb - BestMeasuredDb[0]);
            Alternative = isWorseBet ? proposal : null;
            Proposal = HasDeeperNull || isWorseBet ? Proposal : proposal;
            Predictions = HasDeeperNull || isWorseBet ? null : predictions;
        }

        double[] LevelsOf(int pattern) => Array.ConvertAll(measuredDb, levels => levels[pattern]);

        static double ErrorDb(IEnumerable<ReceiverFit> fits) => fits.Sum(fit => fit.HeldOutErrorDb);

        Design DesignFor(StateTable table) => new(log.Rows.Select(row => row.States), table, GridWidth(log, columns));
    }

    public Measurements Log { get; }

    public Goal Goal { get; }

    public Design Design { get; }

    public IReadOnlyList<ReceiverFit> Receivers { get; }

    /// <summary>
    /// The channels, the proposal and the predictions go with its learnt table, or else with ideal states.
    /// </summary>
    public StateFinding States { get; }

    /// <summary>Each receiver's level under the measured pattern that serves the goal best.</summary>
    public double[] BestMeasuredDb { get; }

    public byte[] Proposal { get; }

    /// <summary>For each receiver. Null where the best measured pattern is proposed.</summary>
    public Prediction[]? Predictions { get; }

    /// <summary>A measured pattern lies lower than the models can hope to get.</summary>
    public bool HasDeeperNull { get; }

    /// <summary>The model's own pattern, where the best measured one is the better bet.</summary>
    public byte[]? Alternative { get; }

    /// <summary>The waves that cross the panel tell what the few unresolved elements would do.</summary>
    public bool InfersUnresolved =>
        Design.UnresolvedShare <= MostInferredShare
        && Design.Observed.Groups.Count >= FewestForWaves
        && Receivers.All(fit => fit.IsMostlyWaves);

    public IEnumerable<Ambiguity> Ambiguities =>
        Enum.GetValues<Ambiguity>()
            .Where(ambiguity =>
                ambiguity switch
                {
                    Ambiguity.CommonPhase => Receivers.Any(fit => fit.Model.FromPowers),
                    Ambiguity.GroupedPaths => Design.Observed.Groups.Any(group => group.Length > 1),
                    _ => true,
                }
            );

    public bool NeedsMorePatterns(int receiver) =>
        Receivers[receiver].IsUnderdetermined
        || (
            Receivers[receiver] is { HasFewPatterns: true, HasSkill: true }
            && Goal.Direction(Log.Receivers[receiver].Weight) > 0
            && Predictions?[receiver] is { } prediction
            && prediction.HighDb - prediction.LowDb > WidestSureIntervalDb
        );

    /// <summary>Null for a pattern of which the log can say nothing.</summary>
    public double? PredictDb(int receiver, byte[] pattern) =>
        Design.ToControls(pattern) is { } controls
        && Design.Shown.Cover(pattern)
        && (InfersUnresolved || Design.Observed.Spans(pattern))
            ? Receivers[receiver].Model.PredictDb(controls)
            : null;

    /// <summary>In bit/s/Hz.</summary>
    public double Rate(int receiver, double levelDb) => Goal.Rate(AsPower(receiver, levelDb));

    /// <summary>A receiver's channel per element. A block's path is shared evenly among its elements.</summary>
    public Channel ElementChannel(int receiver, double gainDb = 0)
    {
        var channel = Receivers[receiver].Model.Channel;
        var map = Design.Surface.Map;
        var (rx, tx, subcarriers) = channel.Shape;
        Limits.CheckChannel(map.Elements, rx, tx, subcarriers);
        return map.PerElement(channel.Scaled(Decibels.ToAmplitude(gainDb)));
    }

    private static int GridWidth(Measurements log, int? typed)
    {
        if (typed > log.Elements)
        {
            throw new InputException(
                $"--columns is {typed}, but the patterns have {log.Elements} elements. Give the width of the grid."
            );
        }

        var stated = log.Columns <= log.Elements && log.Columns > 0 ? log.Columns : null;
        return typed ?? stated ?? SurfaceModel.SquarestWidth(log.Elements);
    }

    private ReceiverFit[] FitReceivers(Design design)
    {
        var shapes = Log.Rows[0].Readings.Select(reading => (reading.Shape.TxAntennas, reading.Shape.Subcarriers));
        var fits = FitEach(asPowers: shapes.Distinct().Count() > 1);
        return ChannelStack.CanStack([.. fits.Select(fit => fit.Model.Channel)]) ? fits : FitEach(asPowers: true);

        ReceiverFit[] FitEach(bool asPowers) =>
            [.. Log.Receivers.Select((_, index) => ReceiverFit.Of(design, ReadingsOf(index), seed, asPowers))];

        Reading[] ReadingsOf(int receiver) => [.. Log.Rows.Select(row => row.Readings[receiver])];
    }

    private void RequireVariety()
    {
        if (Design.Patterns.Count < ReceiverFit.FewestPatterns)
        {
            throw new InputException(
                $"{Log.Title}: has {Log.Rows.Count} row(s), with {Design.Patterns.Count} different pattern(s). "
                    + $"Measure at least {ReceiverFit.FewestPatterns} different patterns."
            );
        }

        var pairs = Log.Rows.SelectMany(row => row.Readings.Zip(Log.Rows[0].Readings));
        if (pairs.All(pair => pair.First.LevelDb == pair.Second.LevelDb && pair.First.Response is null))
        {
            throw new InputException(
                $"{Log.Title}: every reading ({Log.Sources[0].Readings}) is the same, "
                    + "as a setting such as the transmit power would be. "
                    + "Name the column of received power with --power-column, or check the instrument."
            );
        }
    }

    /// <summary>What turns a receiver's levels into powers, so that all meet the same noise.</summary>
    private double ToDbm(int receiver) => Log.Receivers[receiver].IsGain ? Goal.SnrDb + Goal.NoisePowerDbm : 0;

    private double Merit(double[] levelsDb) =>
        levelsDb.Any(double.IsNaN) ? double.NegativeInfinity : Goal.Merit(ReadingOf(levelsDb));

    private Reading ReadingOf(double[] levelsDb) =>
        Reading.OfReceivers([
            .. Log.Receivers.Select(
                (each, index) => new ReceiverReading(each.Name ?? "", each.Weight, AsPower(index, levelsDb[index]))
            ),
        ]);

    private Reading AsPower(int receiver, double levelDb) => Reading.OfPower(levelDb + ToDbm(receiver));

    private byte[] Propose()
    {
        Channel[] channels = [.. Receivers.Select((_, index) => ForSolving(index))];
        var parts = Log.Receivers.Zip(channels, (each, own) =>
            new Receiver(each.Name ?? "", own.Shape.RxAntennas, each.Weight)
        );
        var receivers = new ReceiverSet(parts, Log.Title);
        var stacked = channels is [var only] ? only : ChannelStack.Stack(channels);
        var table = Design.Observed.SuitsAnyTable ? Design.Shown.Table : Design.Surface.Table;
        var within = Design.Observed.Best(stacked, table, Solve);
        if (!InfersUnresolved || Design.UnresolvedShare == 0)
        {
            return within;
        }

        var beyond = Design.Surface.Map.Expand(Solve(Design.Surface.Map.Reduce(stacked, table)));
        return Goal.WorseDb(Predicted(beyond), Predicted(within)) > WorthInferringDb ? beyond : within;

        Reading Predicted(byte[] pattern) =>
            ReadingOf([.. Receivers.Select((_, index) => PredictDb(index, Design.Shown.Nearest(pattern))!.Value)]);

        byte[] Solve(Channel channel)
        {
            var settings = new SolverSettings
            {
                Algorithm = Algorithm.Refined,
                Objective = Goal.Objective,
                Seed = seed,
            };
            var states = new byte[channel.Elements];
            SolverFactory.Create(settings, -Goal.NoisePowerDbm, receivers).Solve(channel, table, states);
            return states;
        }
    }

    /// <summary>
    /// A null is no deeper than the model is exact. So a suppressed receiver gets one more antenna that hears only the
    /// model's error, or the solver would give up the wanted signal for depth that is not there.
    /// </summary>
    private Channel ForSolving(int receiver)
    {
        var channel = ElementChannel(receiver, ToDbm(receiver));
        if (
            Goal.Objective != Objective.Maximise
            || Log.Receivers[receiver].Weight >= 0
            || channel.Shape != LinkShape.Scalar
        )
        {
            return channel;
        }

        var model = Receivers[receiver].Model;
        var random = new Random(seed);
        var table = Design.Surface.Table;
        var errorPower = model
            .Draw(ErrorDraws, random)
            .Select(draw => (Draw: draw, Pattern: table.RandomPattern(draw.Elements, random)))
            .Average(trial =>
                (trial.Draw.Response(trial.Pattern, table)[0] - model.Channel.Response(trial.Pattern, table)[0]).Power()
            );
        var error =
            Math.Sqrt(errorPower + Decibels.ToPower(model.FloorDb ?? double.NegativeInfinity))
            * Decibels.ToAmplitude(ToDbm(receiver));
        return ChannelStack.Stack([
            channel,
            Channel.FromCascade(channel.Elements, LinkShape.Scalar, [error], new Complex[channel.Elements]),
        ]);
    }
}
