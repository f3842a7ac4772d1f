using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>Marks a fault whose message names its file already, so that a reader further out need not.</summary>
internal static class FileFault
{
    public static InputException Naming(this InputException fault, string file)
    {
        fault.Data[typeof(FileFault)] = file;
        return fault;
    }

    public static bool Names(this InputException fault, string file) => file.Equals(fault.Data[typeof(FileFault)]);
}
