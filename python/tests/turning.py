"""A sounder whose planted channel depends on a turntable, which the file `angle` stands for."""

import time
from pathlib import Path

import irsctl
import numpy as np
import planted


def response(states: np.ndarray, angle_deg: float) -> np.ndarray:
    return planted.response(states) * (1 + angle_deg / 100)


def angle_deg() -> int:
    return int(Path("angle").read_text()) if Path("angle").exists() else 0


def read() -> np.ndarray:
    """It hangs at the angle and pattern that the file `stall` names, until that is removed."""
    if Path("stall").exists() and Path("stall").read_text() == f"{angle_deg()} {bytes(planted.held()).hex()}":
        Path("stalled").touch()
        while Path("stall").exists():
            time.sleep(0.02)
    return response(np.array(planted.held()), angle_deg())


if __name__ == "__main__":
    irsctl.serve_sounder(read, planted.FREQUENCY_HZ)
