"""Runs the manual's commands and programs as they are written."""

from __future__ import annotations

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from rig import HANG_LIMIT_S, REPOSITORY


def blocks(page: str, heading: str, language: str) -> list[str]:
    """The code under one heading."""
    section = (REPOSITORY / page).read_text().split(f"# {heading}\n")[1]
    return re.findall(rf"```{language}\n(.*?)```", re.split(r"\n##+ ", section)[0], re.DOTALL)


class Terminal:
    """A folder with the examples, where `irsctl` is on the path and finds the daemon at `url`."""

    def __init__(self, folder: Path, url: str) -> None:
        self.folder = folder
        shutil.copytree(REPOSITORY / "config/examples", folder / "config/examples")
        program = folder / "bin/irsctl"
        program.parent.mkdir()
        command = json.loads(os.environ.get("IRSCTL_COMMAND", '["irsctl"]'))
        program.write_text(f'#!/bin/sh\nPATH={shlex.quote(os.environ["PATH"])} exec {shlex.join(command)} "$@"\n')
        program.chmod(0o755)
        self.variables = {**os.environ, "PATH": f"{program.parent}:{os.environ['PATH']}", "IRS_Http__Url": url}

    def shell(self, commands: str) -> str:
        return self._run(["sh", "-ec", commands])

    def start(self, command: str) -> subprocess.Popen[bytes]:
        """For a command that goes on running. The caller ends it."""
        with open(self.folder / "log", "w") as log:
            return subprocess.Popen(
                ["sh", "-c", f"exec {command}"],
                cwd=self.folder,
                env=self.variables,
                stdout=log,
                stderr=log,
                # A script's background job ignores Ctrl-C, and would hand that on. A terminal does not.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def python(self, program: str) -> str:
        return self._run([sys.executable, "-c", program])

    def _run(self, command: list[str]) -> str:
        result = subprocess.run(
            command, input="", cwd=self.folder, env=self.variables, capture_output=True, text=True, timeout=HANG_LIMIT_S
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout
