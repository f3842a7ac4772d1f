namespace IrsController.Surfaces.Simulated;

/// <summary>
/// A board that takes every pattern. The simulated sounder measures whichever pattern the surface has confirmed.
/// </summary>
internal sealed class SimulatedBoard(BoardShape shape) : IBoard
{
    public string Identity => "simulated board";

    public BoardShape Shape => shape;

    public static BoardPlan Plan(BoardSettings settings)
    {
        var shape = settings.ShapeOf(settings.Elements ?? 64, defaultPhaseBits: 2);
        return new(shape, _ => new SimulatedBoard(shape)) { ConfirmedBy = Confirmation.Simulation };
    }

    public void Apply(byte[] states, CancellationToken cancellation) { }

    public void Verify(byte[] states, CancellationToken cancellation) { }

    public void Dispose() { }
}
