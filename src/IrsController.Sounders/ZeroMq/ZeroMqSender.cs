using System.Net;
using System.Net.Sockets;
using IrsController.IO.Links;

namespace IrsController.Sounders.ZeroMq;

/// <summary>
/// Where the sender is. NetMQ would look its name up for each connection, and so for each reading. Here that is done
/// only after a connection that delivered nothing.
/// </summary>
internal sealed class ZeroMqSender(NetworkAddress address)
{
    private NetworkAddress? found;

    public NetworkAddress Address => address;

    public bool WasHeard { get; set; }

    public NetworkAddress Locate()
    {
        if (!WasHeard && Uri.CheckHostName(address.Host) == UriHostNameType.Dns)
        {
            var lookUp = Dns.GetHostAddressesAsync(address.Host, AddressFamily.InterNetwork);
            found = lookUp.WaitAsync(LookUpTime).GetAwaiter().GetResult() is [var first, ..]
                ? address with
                {
                    Host = $"{first}",
                }
                : throw new SocketException((int)SocketError.HostNotFound);
        }

        WasHeard = false;
        return found ?? address;
    }

    /// <summary>A resolver commonly turns to its second server after 5 s.</summary>
    private static TimeSpan LookUpTime => TimeSpan.FromSeconds(10);
}
