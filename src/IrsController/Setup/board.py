"""Puts irsctl's patterns on your board. Fill in apply(); nothing else needs changing.

irsctl starts this script itself, and keeps it running. Open your port or library once, above apply().
"""

import json
import sys
import traceback
from pathlib import Path


def apply(states: list[int]) -> object:
    """Sets the elements, and returns only once they hold the pattern. If they do not, raise an exception.

    `states` has one number for each element, row by row. With 1 bit each is 0 or 1, and with 2 bits 0 to 3.
    irsctl assumes that the states are equal steps of phase, and finds out if they are not.
    """
    return pretend(states)  # Replace this line, for example with port.write(bytes(states)) and a wait for the reply.


PRETENDED = object()


def pretend(states: list[int]) -> object:
    """Stands in for a board, so that you can try irsctl first. irsctl then says that the bench is simulated."""
    Path(".pretended-pattern").write_bytes(bytes(states))
    return PRETENDED


for line in sys.stdin:
    request = json.loads(line)
    try:
        result = apply(request["states"])
        answer: dict[str, object] = {"ok": result is not False, "simulated": result is PRETENDED}
    except Exception as error:
        own_frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == __file__]
        answer = {"error": f"line {own_frames[-1].lineno}: {type(error).__name__}: {error}"}
    print("\n" + json.dumps({"id": request["id"], **answer}), flush=True)
