"""pyadi-iio's Pluto, after adi/ad936x.py, adi/rx_tx.py and adi/compat.py. An unknown attribute fails.

There are four buffers unless it is told otherwise before the first read. libiio 0.x refills one as soon as it is read.
With LIBIIO=1 in the environment it is 1.x, which has no set_kernel_buffers_count and refills one at the next read.
A gain is ignored unless the control is already manual, and the AGC levels every signal.
"""

import os
from types import SimpleNamespace

import air
import numpy as np

IS_LIBIIO_1 = os.environ.get("LIBIIO") == "1"


class Pluto:
    __slots__ = (
        "sample_rate", "rx_rf_bandwidth", "rx_lo", "rx_buffer_size", "gain_control_mode_chan0",
        "_rxadc", "_gain_db", "_buffer_count", "_buffers", "_rx_buffer_num_blocks",
    )

    def __init__(self, uri: str = "") -> None:
        self.gain_control_mode_chan0 = "slow_attack"
        self.rx_buffer_size = 1024
        self._rxadc = SimpleNamespace()
        if IS_LIBIIO_1:
            self._rx_buffer_num_blocks = 4
        else:
            self._rxadc.set_kernel_buffers_count = lambda count: setattr(self, "_buffer_count", count)
        self._gain_db = 71.0
        self._buffer_count = 4
        self._buffers: list[np.ndarray] | None = None

    @property
    def rx_hardwaregain_chan0(self) -> float:
        return self._gain_db

    @rx_hardwaregain_chan0.setter
    def rx_hardwaregain_chan0(self, value: float) -> None:
        if self.gain_control_mode_chan0 == "manual":
            self._gain_db = value

    def rx(self) -> np.ndarray:
        assert isinstance(self.rx_lo, int) and self.sample_rate >= 521e3
        assert abs(self.rx_lo - air.TONE_HZ) < min(self.sample_rate, self.rx_rf_bandwidth) / 2
        if self._buffers is None:
            filled_ahead = self._rx_buffer_num_blocks - 1 if IS_LIBIIO_1 else self._buffer_count
            self._buffers = [self._capture() for _ in range(filled_ahead)]
        self._buffers.append(self._capture())
        return self._buffers.pop(0)

    def _capture(self) -> np.ndarray:
        signal = air.tone(self.rx_buffer_size, self.rx_lo, self.sample_rate) * 10 ** ((self._gain_db - 30) / 20)
        if self.gain_control_mode_chan0 != "manual":
            signal *= 0.3 / abs(signal[0])
        noise = np.random.default_rng(1).normal(0, 0.5, 2 * len(signal))
        return np.clip(np.round(2048 * signal.view(float) + noise), -2048, 2047).view(complex)
