using System.Text;

namespace IrsController.Rigs.Boards;

/// <summary>The OpenSourceRIS parser, with its silent refusals.</summary>
public sealed class OpenSourceRisFirmware(string version = "1.1") : Firmware(256, 1)
{
    private StringBuilder? frame;

    public override string Driver => "OpenSourceRis";

    /// <summary>Commands that were dropped: malformed, or sent before the last reply was out.</summary>
    public int Refusals { get; private set; }

    public override byte[] Boot()
    {
        frame = null;
        Latch(new byte[256]);
        return Encoding.ASCII.GetBytes(
            $"\nOpen Source RIS\nFirmware version: {version}\nSerial no.:  12\nRow count: 16\nColumn count: "
                + "16\n\n#READY!\n"
        );
    }

    public override byte[] Receive(byte[] bytes)
    {
        var reply = "";
        foreach (
            var letter in bytes.Select(value =>
                value is >= (byte)'a' and <= (byte)'z' ? (char)(value - 32) : (char)value
            )
        )
        {
            if (frame is null)
            {
                Refusals += letter is '!' or '?' && reply != "" ? 1 : 0;
                frame = letter is '!' or '?' && reply == "" ? new StringBuilder().Append(letter) : null;
            }
            else if (
                frame.Length <= 128
                && (
                    char.IsAsciiLetterUpper(letter)
                    || (frame[0] == '!' && (char.IsAsciiDigit(letter) || letter is '-' or '='))
                )
            )
            {
                frame.Append(letter);
            }
            else
            {
                reply = letter == '\n' && frame.Length <= 128 ? Execute(frame.ToString()) : "";
                Refusals += reply == "" ? 1 : 0;
                frame = null;
            }
        }

        return Encoding.ASCII.GetBytes(reply);
    }

    private string Execute(string command)
    {
        if (command is ['!', '0', 'X', .. { Length: 64 } digits] && digits.All(char.IsAsciiHexDigit))
        {
            LatchBits(
                string.Concat(
                    digits.Select(digit => Convert.ToString(Convert.ToInt32($"{digit}", 16), 2).PadLeft(4, '0'))
                )
            );
            return "#OK\n";
        }

        return command switch
        {
            "?PATTERN" =>
                $"#0X{string.Concat(HeldBits().Chunk(4).Select(bits => "0123456789ABCDEF"[Convert.ToInt32(new string(bits), 2)]))}\n",
            "?VEXT" => "#09.14 V\n",
            "?SERIALNO" when version != "1.0" => "#SerNo:  12\n",
            "!RESET" when version != "1.0" => Encoding.ASCII.GetString(Boot()),
            _ => "",
        };
    }
}
