"""Passes irsctl's bytes to one instrument through PyVISA. It is embedded in irsctl, and run with python -c.

Source: highlevel.py and resources/messagebased.py of PyVISA 1.11.3. VisaBridge.cs is the other end.
"""
import sys

# With -c, a lab's own json.py or pyvisa.py beside the settings would be imported.
sys.path = [folder for folder in sys.path if folder]

import base64  # noqa: E402
import json  # noqa: E402
from typing import Any, Dict  # noqa: E402

Fields = Dict[str, Any]


class Bridge:
    def __init__(self) -> None:
        self.visa: Any = None
        self.manager: Any = None
        self.resource: Any = None

    def answer(self, request: Fields) -> Fields:
        fault = "NoPyVisa"
        try:
            import pyvisa

            self.visa = pyvisa
            fault = "NoBackend"
            self.manager = self.manager or pyvisa.ResourceManager()
            fault = "Failed"
            return getattr(self, request["do"])(request) or {}
        except Exception as error:  # pyvisa-py also raises bare ones.
            if fault == "Failed" and getattr(error, "error_code", None) == pyvisa.constants.StatusCode.error_timeout:
                fault = "Timeout"
            return {"fault": fault, "detail": " ".join(str(error).split()) or type(error).__name__}

    def open(self, request: Fields) -> Fields:
        resource = self.resource = self.manager.open_resource(request["name"], open_timeout=request["connectMs"])
        resource.timeout = request["timeoutMs"]
        kinds = self.visa.resources
        if isinstance(resource, kinds.SerialInstrument) and request["baudRate"]:
            resource.baud_rate = request["baudRate"]
        if isinstance(resource, (kinds.SerialInstrument, kinds.TCPIPSocket)):
            # These cannot mark the end of a message. The LF is passed on, so one inside a block does no harm.
            resource.read_termination = "\n"
        try:
            # A reply that an earlier client gave up on must not answer our first query.
            resource.clear()
        except (self.visa.VisaIOError, NotImplementedError):
            pass  # Not every interface has a device clear.
        # GPIB has only a few time-outs, and takes the next longer one.
        return {"timeoutMs": resource.timeout}

    def write(self, request: Fields) -> None:
        self.resource.timeout = request["timeoutMs"]
        self.resource.write_raw(base64.b64decode(request["data"]))

    def read(self, request: Fields) -> Fields:
        # Unlike read_raw, one call of the library is bounded in both size and time.
        self.resource.timeout = request["timeoutMs"]
        status = self.visa.constants.StatusCode
        with self.resource.ignore_warning(status.success_max_count_read, status.success_device_not_present):
            data, _ = self.resource.visalib.read(self.resource.session, self.resource.chunk_size)
        # A read of another length than was asked for has met the end of the message, which need not have an LF.
        # The status cannot tell: pyvisa-py's USB reports success for a part too.
        if len(data) not in (0, self.resource.chunk_size) and not self.resource.read_termination:
            data = bytes(data) if data.endswith(b"\n") else bytes(data) + b"\n"
        return {"data": base64.b64encode(data).decode()}

    def close(self, _: Fields) -> None:
        resource, self.resource = self.resource, None
        if resource is not None:
            resource.close()


bridge = Bridge()
for line in sys.stdin:
    asked = json.loads(line)
    print(json.dumps({"id": asked["id"], "ok": True, **bridge.answer(asked)}), flush=True)
bridge.close({})
