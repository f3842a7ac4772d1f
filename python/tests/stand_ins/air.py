"""What the stand-in radios hear: a tone whose level, in dB of full scale, the test keeps in the file "level"."""

from pathlib import Path

import numpy as np

TONE_HZ = 2.45e9


def tone(count: int, lo_hz: float, rate_hz: float) -> np.ndarray:
    """The tone after the mixer and the removal of the long-run mean, which takes a tone at the LO with it."""
    level_db = -90 if lo_hz == TONE_HZ else float(Path("level").read_text())
    return 10 ** (level_db / 20) * np.exp(2j * np.pi * (TONE_HZ - lo_hz) / rate_hz * np.arange(count))
