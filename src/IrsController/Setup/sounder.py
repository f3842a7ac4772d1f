"""Gives irsctl the readings of your instrument. Fill in measure(); nothing else needs changing.

irsctl starts this script itself, and keeps it running. Open your instrument once, above measure().
"""

import cmath
import json
import math
import random
import sys
import traceback
from pathlib import Path


def measure() -> float:
    """Returns the received power in dBm. If there is no reading, raise an exception."""
    return pretend()  # Replace this line, for example with return float(meter.query("READ?")).


class Pretended(float):
    pass


def pretend() -> Pretended:
    """Stands in for an instrument, so that you can try irsctl first. irsctl then says that the bench is simulated.

    It adds a direct path to one wave that crosses the pattern which board.py pretends to hold.
    """
    columns, phase_bits = 16, 1
    pattern = Path(".pretended-pattern")
    states = pattern.read_bytes() if pattern.exists() else b""
    turns = [state / 2**phase_bits + 0.25 * (m % columns) + 0.04 * (m // columns) for m, state in enumerate(states)]
    field = 2 + sum(cmath.exp(2j * math.pi * turn) for turn in turns) / math.sqrt(max(1, len(states)))
    return Pretended(20 * math.log10(abs(field) + 1e-6) - 60 + random.gauss(0, 0.2))


for line in sys.stdin:
    request = json.loads(line)
    try:
        power_dbm = measure()
        if power_dbm is None:
            raise ValueError("measure() returned nothing. Add 'return' before its value.")
        answer: dict[str, object] = {"powerDbm": float(power_dbm), "simulated": isinstance(power_dbm, Pretended)}
    except Exception as error:
        own_frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == __file__]
        answer = {"error": f"line {own_frames[-1].lineno}: {type(error).__name__}: {error}"}
    print("\n" + json.dumps({"id": request["id"], **answer}), flush=True)
