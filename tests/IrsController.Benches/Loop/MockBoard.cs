using IrsController.IO;
using IrsController.Surfaces;
using Moq;

namespace IrsController.Benches.Loop;

/// <summary>
/// A tile of four 1-bit elements that can be unplugged or rebooted, and outlives the loops that drive it.
/// </summary>
public sealed class MockBoard
{
    public static readonly BoardShape Shape = new(4, 1, 4);

    private readonly Lock gate = new();
    private int session;
    private bool plugged = true;

    public byte[] Held { get; private set; } = new byte[Shape.Elements];

    /// <summary>Runs in each update, before the board latches.</summary>
    public Action<CancellationToken> DuringApply { get; set; } = _ => { };

    public bool Plugged
    {
        get => plugged;
        set
        {
            lock (gate)
            {
                session += plugged == value ? 0 : 1;
                plugged = value;
            }
        }
    }

    public BoardPlan Plan => new(Shape, _ => Connect()) { LongestConnectAndUpdate = _ => TimeSpan.FromMinutes(2) };

    public void Reboot()
    {
        lock (gate)
        {
            session++;
            Held = new byte[Shape.Elements];
        }
    }

    private IBoard Connect()
    {
        var own = session;
        Answer(own);
        var board = new Mock<IBoard>();
        board.Setup(each => each.Identity).Returns("mock board");
        board.Setup(each => each.Shape).Returns(Shape);
        board.Setup(each => each.ReadBack(It.IsAny<CancellationToken>())).Returns(() => Held);
        board.Setup(each => each.Verify(It.IsAny<byte[]>(), It.IsAny<CancellationToken>())).Callback(() => Answer(own));
        board
            .Setup(each => each.Apply(It.IsAny<byte[]>(), It.IsAny<CancellationToken>()))
            .Callback<byte[], CancellationToken>(
                (states, cancellation) =>
                {
                    DuringApply(cancellation);
                    lock (gate)
                    {
                        Answer(own);
                        Held = states;
                    }

                    // The worst moment: the board has latched, and the loop does not hear of it.
                    cancellation.ThrowIfCancellationRequested();
                }
            );
        return board.Object;
    }

    private void Answer(int own)
    {
        lock (gate)
        {
            if (!plugged || own != session)
            {
                throw new DeviceException("The mock board does not answer.");
            }
        }
    }
}
