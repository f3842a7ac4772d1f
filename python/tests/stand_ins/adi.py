"""pyadi-iio's Pluto, after adi/ad936x.py and adi/rx_tx.py. An unknown attribute fails.

The kernel refills a buffer as soon as it is read, and has four unless told otherwise before the first read.
A gain is ignored unless the control is already manual, and the AGC levels every signal.
"""

from types import SimpleNamespace

import air
import numpy as np


class Pluto:
    __slots__ = (
        "sample_rate", "rx_rf_bandwidth", "rx_lo", "rx_buffer_size", "gain_control_mode_chan0",
        "_rxadc", "_gain_db", "_buffer_count", "_buffers",
    )

    def __init__(self, uri: str = "") -> None:
        self.gain_control_mode_chan0 = "slow_attack"
        self.rx_buffer_size = 1024
        self._rxadc = SimpleNamespace(set_kernel_buffers_count=lambda count: setattr(self, "_buffer_count", count))
        self._gain_db = 71.0
        self._buffer_count = 4
        self._buffers: list[np.ndarray] = []

    @property
    def rx_hardwaregain_chan0(self) -> float:
        return self._gain_db

    @rx_hardwaregain_chan0.setter
    def rx_hardwaregain_chan0(self, value: float) -> None:
        if self.gain_control_mode_chan0 == "manual":
            self._gain_db = value

    def rx(self) -> np.ndarray:
        assert self.rx_lo == 2_450_000_000 and isinstance(self.rx_lo, int) and self.sample_rate >= 521e3
        self._buffers = self._buffers or [self._capture() for _ in range(self._buffer_count)]
        self._buffers.append(self._capture())
        return self._buffers.pop(0)

    def _capture(self) -> np.ndarray:
        signal = air.tone(self.rx_buffer_size) * 10 ** ((self._gain_db - 30) / 20)
        if self.gain_control_mode_chan0 != "manual":
            signal *= 0.3 / abs(signal[0])
        return np.clip(np.round(2048 * signal.view(float)), -2048, 2047).view(complex)
