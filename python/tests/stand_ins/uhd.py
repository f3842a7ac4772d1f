"""The part of UHD 4.3's Python API that receives. An unknown name or a wrong type fails, as it does there.

Samples come a packet at a time, and stay queued until they are read. The file "overflow" spoils one burst.
"""

from enum import Enum
from pathlib import Path
from types import SimpleNamespace

import air
import numpy as np

PACKET_SAMPLES = 2040
RATE_HZ = 1e6
StreamMode = Enum("StreamMode", "start_cont stop_cont num_done num_more")
ErrorCode = Enum("ErrorCode", "none timeout late broken_chain overflow alignment bad_packet")


class TuneRequest:
    def __init__(self, target_freq: float, lo_off: float = 0) -> None:
        self.target_freq = float(target_freq)
        self.rf_freq = self.target_freq + lo_off


class StreamArgs:
    __slots__ = ("channels",)

    def __init__(self, cpu_format: str, otw_format: str) -> None:
        assert (cpu_format, otw_format) == ("fc32", "sc16")


class StreamCMD:
    __slots__ = ("_mode", "num_samps", "stream_now")

    def __init__(self, mode: StreamMode) -> None:
        self._mode = mode


class RXMetadata:
    error_code = ErrorCode.none

    def strerror(self) -> str:
        return f"ERROR_CODE_{self.error_code.name.upper()}"


class Streamer:
    def __init__(self, lo_hz: float) -> None:
        self._lo_hz = lo_hz
        self._queued = np.zeros(0)

    def issue_stream_cmd(self, command: StreamCMD) -> None:
        assert command._mode is StreamMode.num_done and command.stream_now
        burst = air.tone(command.num_samps, self._lo_hz, RATE_HZ)
        burst[:100] = 1  # The filters' transient.
        self._queued = np.append(self._queued, burst)

    def recv(self, np_array: np.ndarray, metadata: RXMetadata, timeout: float = 0.1) -> int:
        assert np_array.dtype == np.complex64 and np_array.flags.c_contiguous
        if Path("overflow").exists():
            Path("overflow").unlink()
            metadata.error_code = ErrorCode.overflow
            return 0
        count = min(np_array.shape[-1], len(self._queued), PACKET_SAMPLES)
        np_array[..., :count] = self._queued[:count]
        self._queued = self._queued[count:]
        metadata.error_code = ErrorCode.none if count else ErrorCode.timeout
        return count


class MultiUSRP:
    def __init__(self, args: str = "") -> None:
        self._settings: list[tuple[str, float]] = []

    def set_rx_rate(self, rate: float, chan: int = 0) -> None:
        self._settings.append(("rate", rate))

    def set_rx_freq(self, tune_request: TuneRequest, chan: int = 0) -> None:
        self._settings.append(("frequency", tune_request.target_freq))
        self._lo_hz = tune_request.rf_freq

    def set_rx_gain(self, gain: float, chan: int = 0) -> None:
        self._settings.append(("gain", gain))

    def get_rx_stream(self, args: StreamArgs) -> Streamer:
        assert self._settings == [("rate", RATE_HZ), ("frequency", air.TONE_HZ), ("gain", 30)]
        assert args.channels == [0]
        return Streamer(self._lo_hz)


usrp = SimpleNamespace(MultiUSRP=MultiUSRP, StreamArgs=StreamArgs)
types = SimpleNamespace(
    TuneRequest=TuneRequest,
    StreamCMD=StreamCMD,
    StreamMode=StreamMode,
    RXMetadata=RXMetadata,
    RXMetadataErrorCode=ErrorCode,
)
