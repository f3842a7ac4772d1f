"""What the stand-in radios hear: a tone whose level, in dB of full scale, the test keeps in the file "level"."""

from pathlib import Path

import numpy as np


def tone(count: int) -> np.ndarray:
    return 10 ** (float(Path("level").read_text()) / 20) * np.exp(0.1j * np.arange(count))
