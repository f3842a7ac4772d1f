using System.Text;
using System.Text.RegularExpressions;
using IrsController.Formats;
using IrsController.IO;
using IrsController.IO.Links;

namespace IrsController.Surfaces.OpenSourceRis;

/// <summary>
/// TH Köln's 16 x 16 board, firmware 1.0 and 1.1 (main.c in mheinri/OpenSourceRIS at 7982a57). Its protocol is ASCII
/// lines with no checksum or sequence number, takes one command at a time, and refuses by silence. So a reply counts
/// only if it is exactly the one expected, and nothing else came before it.
/// </summary>
internal sealed partial class OpenSourceRisBoard(IByteLink link, BoardSettings settings) : IBoard
{
    private const int Attempts = 3;
    private const int LongestLineBytes = 68;
    private const int UpdateBytes = LongestLineBytes + 4;
    private const int ReadBackBytes = 9 + LongestLineBytes;

    /// <summary>Three waits get in step before each attempt's own: one in the greeting, and two in an update.</summary>
    private const int MostWaits = 3 + Attempts * (3 + 1) + Attempts * (3 + 2);
    private static readonly BoardShape FixedShape = new(256, 1, 16, ColumnPitchMm: 20, RowPitchMm: 13);

    /// <summary>Longer than the 16 ms for which an FTDI bridge may hold bytes back.</summary>
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(20);

    private readonly LinkReader reader = new(link, 256);
    private bool inStep;

    public string Identity { get; private set; } = "OpenSourceRIS";

    public BoardShape Shape => FixedShape;

    private Deadline ReplyDeadline => new(ReplyTime(settings));

    public static BoardPlan Plan(BoardSettings settings, string section)
    {
        var port = settings.RequirePort(section);
        return new(
            settings.RequireMatch(FixedShape, section),
            cancellation =>
                new OpenSourceRisBoard(ByteLink.Open(port, settings.BaudRate, cancellation), settings).StartOrDispose(
                    board => board.Greet(cancellation)
                ),
            port
        )
        {
            ConfirmedBy = Confirmation.Board,
            Needs = HostNeeds.OfPort(port),
            WireTime = _ =>
                ByteLink.WireTime(port, UpdateBytes + (settings.ReadBack ? ReadBackBytes : 0), settings.BaudRate),
            LongestConnectAndUpdate = _ => ByteLink.LongestOpen(port) + MostWaits * (ReplyTime(settings) + Quiet),
        };
    }

    public void Apply(byte[] states, CancellationToken cancellation)
    {
        var digits = Convert.ToHexString(PackedStates.Pack(states, 1));
        Insist(
            () =>
                Ask($"!0x{digits}\n", cancellation) == "#OK"
                && (!settings.ReadBack || Ask("?Pattern\n", cancellation) == $"#0X{digits}"),
            "the board did not confirm the pattern. Check its cable and power.",
            cancellation
        );
    }

    // A reboot clears every cell, so reading the pattern reveals it even if the banner was lost.
    public void Verify(byte[] states, CancellationToken cancellation) =>
        Insist(
            () => Ask("?Pattern\n", cancellation) == $"#0X{Convert.ToHexString(PackedStates.Pack(states, 1))}",
            "the board no longer reports its pattern: it has restarted, gone silent, or been set over Bluetooth. "
                + "Check its cable and power.",
            cancellation
        );

    public byte[] ReadBack(CancellationToken cancellation)
    {
        var reply = "";
        Insist(
            () => PatternReply().IsMatch(reply = Ask("?Pattern\n", cancellation) ?? ""),
            "no OpenSourceRIS answers. Check that this is the right port and that the board has power.",
            cancellation
        );
        return PackedStates.Unpack(Convert.FromHexString(reply["#0X".Length..]), FixedShape.Elements, 1);
    }

    public void Dispose() => link.Dispose();

    private static TimeSpan ReplyTime(BoardSettings settings) =>
        TimeSpan.FromMilliseconds(settings.TimeoutMs + ByteLink.WireTimeMs(2 * LongestLineBytes, settings.BaudRate));

    private void Greet(CancellationToken cancellation)
    {
        inStep = CancelFragment(cancellation);
        _ = ReadBack(cancellation);

        // Firmware 1.0 ignores this query.
        var serialNumber = SerialNumberReply().Match(Ask("?SerialNo\n", cancellation) ?? "");
        inStep = serialNumber.Success;
        Identity = serialNumber.Success ? $"OpenSourceRIS, serial number {serialNumber.Groups[1]}" : Identity;
    }

    private void Insist(Func<bool> exchange, string failure, CancellationToken cancellation)
    {
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            var ready = (inStep && !HasUnaskedBytes(cancellation)) || GetInStep(cancellation);

            // Stays false if the exchange is cancelled with a reply on its way.
            inStep = false;
            if (ready && exchange())
            {
                inStep = true;
                return;
            }
        }

        throw new DeviceException($"{settings.Port}: {failure}");
    }

    private bool HasUnaskedBytes(CancellationToken cancellation) =>
        reader.ReadLine(Deadline.InMs(0), cancellation) is not null || reader.HoldsPartOfAFrame;

    /// <summary>
    /// Replies come in order, so once a query used nowhere else is answered, no late reply can pass for a new one.
    /// </summary>
    private bool GetInStep(CancellationToken cancellation)
    {
        if (!CancelFragment(cancellation))
        {
            return false;
        }

        var deadline = ReplyDeadline;
        for (
            var line = Ask("?Vext\n", cancellation);
            line is not null;
            line = deadline.HasPassed ? null : reader.ReadLine(deadline, cancellation)
        )
        {
            if (line.EndsWith(" V", StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>CR drops a half-received command. LF would execute it if it happened to be complete.</summary>
    private bool CancelFragment(CancellationToken cancellation)
    {
        link.Write("\r"u8, ReplyDeadline, cancellation);
        return reader.Drain(Quiet, ReplyDeadline, cancellation);
    }

    private string? Ask(string command, CancellationToken cancellation)
    {
        var deadline = ReplyDeadline;
        link.Write(Encoding.ASCII.GetBytes(command), deadline, cancellation);
        return reader.ReadLine(deadline, cancellation);
    }

    [GeneratedRegex("^#0X[0-9A-F]{64}$")]
    private static partial Regex PatternReply();

    [GeneratedRegex("^#SerNo: +([0-9]+)$")]
    private static partial Regex SerialNumberReply();
}
