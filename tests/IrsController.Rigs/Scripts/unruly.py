"""A board and a sounder that share a planted channel through files, and misbehave on a fixed schedule.

Usage: unruly.py board NAME, or unruly.py sounder NAME... It uses nothing of the Python package.
Counts are kept in files, so the schedule goes on over restarts. Each misdeed is noted in misdeeds.txt.
"""

import json
import math
import os
import signal
import sys
import time
from pathlib import Path


def count(name: str) -> int:
    with open(f"{name}.count", "a") as file:
        file.write(".")
        return file.tell()


def note(misdeed: str) -> None:
    with open("misdeeds.txt", "a") as file:
        print(misdeed, file=file)


def chatter(request_id: int) -> None:
    print(f"[INFO] [UHD] request {request_id} \x1b[32mok\x1b[0m")
    print(json.dumps({"id": request_id, "status": "busy"}))
    print("{not json}\n[1, 2]\n42")
    sys.stderr.buffer.write(b"\xff\xfeO" * 3000)


def show(name: str, states: list[int]) -> None:
    Path(f"{name}.new").write_text(json.dumps(states))
    os.replace(f"{name}.new", f"{name}.states")


def board(name: str) -> None:
    Path(f"{name}.pid").write_text(str(os.getpid()))
    for line in sys.stdin:
        request = json.loads(line)
        number = count(name)
        chatter(request["id"])
        print(json.dumps({"id": request["id"] - 1, "ok": True}))
        if number == 6:
            note("board late")
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            # It goes on writing its pattern for as long as it lives, and so over any later one.
            while True:
                time.sleep(0.002)
                show(name, request["states"])
        if number == 12:
            note("board dies")
            show(name, [1 - state % 2 for state in request["states"]])
            raise OSError("the port has gone")
        if number == 17:
            note("board refuses")
            print(json.dumps({"id": request["id"], "error": "no ACK"}))
            continue
        time.sleep(0.003)
        show(name, request["states"])
        print(json.dumps({"id": request["id"], "ok": True}))


def kill_board(name: str) -> None:
    """The board's script dies between updates, and the elements lose their pattern."""
    pid = int(Path(f"{name}.pid").read_text())
    os.kill(pid, signal.SIGKILL)
    try:
        while Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z":
            time.sleep(0.001)
    except OSError:
        pass


def sounder(names: list[str]) -> None:
    direct, *paths = [complex(*pair) for pair in json.loads(Path("truth.json").read_text())]
    held_back = []
    for line in sys.stdin:
        request = json.loads(line)
        number = count("sounder")
        chatter(request["id"])
        states = [state for name in names for state in json.loads(Path(f"{name}.states").read_text())]
        if number == 22:
            note("board killed in a reading")
            kill_board(names[-1])
            states = [1 - state for state in states]
        value = direct + sum(path * (-1) ** state for path, state in zip(paths, states))
        answer = {"id": request["id"], "re": value.real, "im": value.imag, "powerDbm": 20 * math.log10(abs(value))}
        if number == 8:
            note("sounder late")
            held_back.append(answer)
            continue
        if number == 15:
            note("sounder dies")
            print(json.dumps(answer)[:-12], end="")
            os._exit(1)
        if number == 19:
            note("sounder gives NaN")
            answer.update(re=math.nan, powerDbm=math.nan)
        for old in held_back:
            print(json.dumps(old))
        print(json.dumps(answer))
        held_back = [answer]


if sys.argv[1] == "board":
    board(sys.argv[2])
else:
    sounder(sys.argv[2:])
