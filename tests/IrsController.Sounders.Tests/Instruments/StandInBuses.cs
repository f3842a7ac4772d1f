namespace IrsController.Sounders.Tests.Instruments;

/// <summary>Python that stands in for the libraries below pyvisa-py, with an emulated instrument on the bus.</summary>
internal static class StandInBuses
{
    /// <summary>PyUSB's two bulk endpoints, with the headers of USBTMC 1.0. A reply ends in EOM alone, without an LF.</summary>
    public static string Usb(LineServer instrument) =>
        Messages(instrument)
        + """
            from unittest.mock import MagicMock
            usb = sys.modules["usb"] = sys.modules["usb.util"] = MagicMock()
            usb.USBError = usb.core.USBError = OSError
            class Endpoints:
                reply, bEndpointAddress = b"", 1
                def write(self, data, *_):
                    kind, self.tag, self.size = struct.unpack_from("<BBxxL", data)
                    if kind == 1:
                        line.sendall(data[12:12 + self.size])
                    return len(data)
                def read(self, *_):
                    self.reply = self.reply or receive(bus.timeout / 1000)[:-1]
                    if not self.reply:
                        raise OSError(errno.ETIMEDOUT, "timed out")
                    part, self.reply = self.reply[:self.size], self.reply[self.size:]
                    header = struct.pack("<BBBxLBxxx", 2, self.tag, 255 - self.tag, len(part), not self.reply)
                    return array.array("B", header + part + bytes(-len(part) % 4))
            def plug(self, *_):
                global bus
                bus, self.usb_dev, self._btag = self, usb, 0
                self.usb_send_ep = self.usb_recv_ep = Endpoints()
            from pyvisa_py.protocols import usbtmc
            usbtmc.USBTMC.__init__ = plug
            """;

    /// <summary>linux-gpib, which takes a time-out as a number from its table of 1, 3, 10 and so on.</summary>
    public static string Gpib(LineServer instrument) =>
        Messages(instrument)
        + """
            from unittest.mock import MagicMock
            sys.modules["gpib_ctypes"] = None
            library = sys.modules["gpib"] = sys.modules["Gpib"] = MagicMock(GpibError=OSError)
            class Gpib:
                def __init__(self, **_): self.code = 13
                def timeout(self, code): self.code = code
                def ask(self, _): return self.code
                def write(self, data): line.sendall(data)
                def ibsta(self): return 0x2000
                def ibcnt(self): return 0
                def clear(self): pass
                def close(self): pass
                def read(self, _):
                    if reply := receive((3, 1)[self.code % 2] * 10 ** ((self.code - 11) // 2)):
                        return reply
                    raise OSError("timed out")
            library.Gpib = Gpib
            """;

    private static string Messages(LineServer instrument) =>
        $$"""
            import array, errno, select, socket, struct
            line = socket.create_connection(("127.0.0.1", {{new Uri(instrument.Address).Port}}))
            replies = line.makefile("rb")
            def receive(seconds):
                if not select.select([line], [], [], seconds)[0]:
                    return b""
                if replies.peek()[:1] != b"#":
                    return replies.readline()
                head = replies.read(2)
                length = replies.read(int(head[1:]))
                return head + length + replies.read(int(length) + 1)

            """;
}
