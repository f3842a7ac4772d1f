"""A planted channel of 12 two-bit elements, and with the argument board or sounder, the devices that show it."""

import sys
from pathlib import Path

import irsctl
import numpy as np

_paths = np.random.default_rng(1).normal(scale=0.01, size=(13, 2, 3, 4, 2)) @ [1, 1j]
DIRECT = _paths[0]
CASCADED = _paths[1:]
FREQUENCY_HZ = [5.0e9, 5.1e9, 5.2e9, 5.3e9]


def response(states: np.ndarray) -> np.ndarray:
    return DIRECT + sum(path * 1j ** int(state) for path, state in zip(CASCADED, states))


def apply(states: list[int]) -> None:
    if Path("broken").exists():
        raise OSError("the cable is out")
    Path("states").write_bytes(bytes(states))


def held() -> list[int]:
    return list(Path("states").read_bytes())


if __name__ == "__main__":
    if sys.argv[1] == "board":
        irsctl.serve_board(apply, held)
    else:
        irsctl.serve_sounder(lambda: float(sys.argv[2]) * response(np.array(held())), FREQUENCY_HZ)
