"""Puts irsctl's patterns on your board. Fill in apply(); nothing else needs changing.

irsctl starts this script itself, and keeps it running. Open your port or library once, above apply().
"""

import json
import sys
from pathlib import Path


def apply(states: list[int]) -> object:
    """Sets the elements, and returns only once they hold the pattern. If they do not, raise an exception.

    `states` has one number for each element, row by row. With 1 bit each is 0 or 1.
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
        answer = {"error": f"{type(error).__name__}: {error}"}
    print("\n" + json.dumps({"id": request["id"], **answer}), flush=True)
