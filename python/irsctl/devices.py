"""Makes a script board or a script sounder out of one function. docs/scripts.md has the protocol."""

from __future__ import annotations

import json
import numbers
import os
import sys
import traceback
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

Fields = dict[str, Any]


def serve_board(apply: Callable[[list[int]], object], read_back: Callable[[], Iterable[int]] | None = None) -> None:
    """Serves irsctl as a board, until irsctl closes the script's input.

    `apply(states)` gets one state per element, row by row. It returns once the elements hold them; if they do not,
    it raises or returns False. `read_back()`, if given, returns the states that the board holds now, and is called
    after every reading.
    """

    def answer(request: Fields) -> Fields:
        if read_back is not None and request.get("readBack"):
            return {"ok": True, "states": [int(state) for state in read_back()]}
        if "states" not in request:
            raise ValueError("this script is a board, but was asked for a reading; name it under Surface")
        result = apply(request["states"])
        if isinstance(result, Awaitable):
            raise TypeError("the board's function is async, so nothing has run it; wrap it in asyncio.run")
        if _plain(result) is False:
            raise RuntimeError("the board's function returned False")
        return {"ok": True} if read_back is None else {"ok": True, "canReadBack": True}

    _serve(answer)


def serve_sounder(measure: Callable[[], object], frequency_hz: Iterable[float] | None = None) -> None:
    """Serves irsctl as a sounder, until irsctl closes the script's input.

    `measure()` takes a new measurement, never a buffered one, or raises. It returns a real number for a power in
    dBm, or a complex response: one number, K subcarriers, Nr x Nt, or Nr x Nt x K. `frequency_hz` has one value per
    subcarrier.
    """
    axis = {} if frequency_hz is None else {"frequencyHz": [float(value) for value in frequency_hz]}

    def answer(request: Fields) -> Fields:
        if "states" in request:
            raise ValueError("this script is a sounder, but was sent a pattern; name it under Sounder")
        result = _plain(measure())
        if isinstance(result, numbers.Real) and not isinstance(result, bool):
            return {"powerDbm": float(result)}
        return {"re": _part(result, "real"), "im": _part(result, "imag"), **axis}

    _serve(answer)


def _plain(value: Any) -> Any:
    """A numpy array or number as Python's own lists and numbers."""
    return value.tolist() if hasattr(value, "tolist") else value


def _part(value: Any, name: str) -> Any:
    if isinstance(value, (list, tuple)):
        return [_part(_plain(item), name) for item in value]
    if not isinstance(value, complex):
        # A list of reals is most likely a spectrum in dB, which must not pass for a response.
        raise TypeError(f"the sounder's function must return one power in dBm or complex values, but gave {value!r}")
    return getattr(value, name)


def _serve(answer: Callable[[Fields], Fields]) -> None:
    with open(os.dup(0), encoding="utf-8") as requests, open(os.dup(1), "w", encoding="utf-8") as answers:
        # From here on, no library or child process can print into an answer or swallow a request.
        sys.stdout.flush()
        os.dup2(2, 1)
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)

        # Whatever was printed before may have left a line open.
        print(file=answers)
        for line in requests:
            if line.strip():
                request = json.loads(line)
                print(json.dumps({"id": request["id"], **_attempt(answer, request)}), file=answers, flush=True)


def _attempt(answer: Callable[[Fields], Fields], request: Fields) -> Fields:
    try:
        return answer(request)
    except Exception as error:
        traceback.print_exc()
        return {"error": f"{type(error).__name__}: {error}"}
