"""Starts the real daemon, by the JSON list in IRSCTL_COMMAND or else as `irsctl`."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

import irsctl

HANG_LIMIT_S = 90
TESTS = Path(__file__).resolve().parent
REPOSITORY = TESTS.parents[1]


def wait_until(condition: Callable[[], Any], context: Callable[[], str] = str) -> Any:
    deadline = time.monotonic() + HANG_LIMIT_S
    while time.monotonic() < deadline:
        result = condition()
        if result:
            return result
        time.sleep(0.02)
    raise TimeoutError(f"It never came true. {context()}")


def script(*arguments: object, **settings: object) -> dict[str, object]:
    return {"Driver": "Script", "Command": sys.executable, "Arguments": [str(each) for each in arguments], **settings}


def scratch_folder(clean_up: Callable[..., object]) -> Path:
    folder = tempfile.TemporaryDirectory()
    clean_up(folder.cleanup)
    return Path(folder.name)


class Daemon:
    """`clean_up` is a test's addCleanup or addClassCleanup."""

    def __init__(self, clean_up: Callable[..., object], token: str | None = None, **sections: object) -> None:
        self.folder = scratch_folder(clean_up)
        settings = {"Http": {"Url": "http://127.0.0.1:0", "Token": token}, "State": {"Directory": "state"}, **sections}
        (self.folder / "appsettings.json").write_text(json.dumps(settings))
        command = json.loads(os.environ.get("IRSCTL_COMMAND", '["irsctl"]'))
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(
                [*command, "run", "--config", self.folder / "appsettings.json"],
                stdout=subprocess.DEVNULL,
                stderr=log,
                env={**os.environ, "PYTHONPATH": str(REPOSITORY / "python")},
            )
        clean_up(self.stop)
        wait_until(lambda: re.search(r"API: \S+\n", self.log()) or self.process.poll() is not None, self.log)
        assert self.process.poll() is None, self.log()
        self.url = re.findall(r"API: (\S+)", self.log())[0]
        self.client = irsctl.Client(self.url, token)
        wait_until(lambda: self.client.status().mode != "Starting", self.log)

    def log(self) -> str:
        return (self.folder / "log").read_text()

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait(HANG_LIMIT_S)


class DeviceTest(unittest.TestCase):
    """Talks to a device script as the daemon does."""

    def start(self, *arguments: object, **variables: str) -> None:
        self.folder = scratch_folder(self.addCleanup)
        search_path = os.pathsep.join([str(REPOSITORY / "python"), str(TESTS / "stand_ins")])
        self.device = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            cwd=self.folder,
            env={**os.environ, "PYTHONPATH": search_path, **variables},
        )
        self.addCleanup(self.device.communicate, timeout=HANG_LIMIT_S)
        self.last_id = 0

    def ask(self, **fields: object) -> dict[str, Any]:
        self.last_id += 1
        print(json.dumps({"id": self.last_id, **fields}), file=self.device.stdin, flush=True)
        answer = json.loads(next(line for line in self.device.stdout if line.startswith("{")))
        self.assertEqual(answer.pop("id"), self.last_id)
        return answer
