using IrsController.Beamforming;

namespace IrsController.Formats.Text;

public static class FormatVersion
{
    /// <summary>A file without a version is of version 1.</summary>
    public static void Require(double? found, int newest, string source)
    {
        if (found > newest)
        {
            throw new InputException(
                $"{source}: has format version {found}, but this irsctl reads up to {newest}. Upgrade irsctl."
            )
            {
                File = source,
            };
        }
    }
}
