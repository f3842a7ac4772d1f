"""TLKCore as TMYTEK's examples/Python/main.py uses it, with one RIS of 2 x 4 elements as module 1.

A failure is a returned code, never an exception. It logs to stdout. The file "ris" shows the rows that it holds.
"""

import json
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

RetCode = Enum("RetCode", "OK ERROR")
DevInterface = Enum("DevInterface", "LAN COMPORT ALL")
SERIAL_NUMBER = "RIS-0001"


class Result(NamedTuple):
    RetCode: Any
    RetMsg: str = ""
    RetData: Any = None


class TLKCoreService:
    def __init__(self, working_root: str) -> None:
        self._is_scanned = False
        self._ready: set[str] = set()

    def scanDevices(self, interface: DevInterface) -> Result:
        print("Searching devices", end="")
        self._is_scanned = True
        return Result(RetCode.OK)

    def initDev(self, sn: str) -> Result:
        if not self._is_scanned or sn != SERIAL_NUMBER:
            return Result(RetCode.ERROR, "not in the scan")
        self._ready.add(sn)
        return Result(RetCode.OK)

    def DeInitDev(self, sn: str) -> Result:
        Path("released").touch()
        return Result(RetCode.OK)

    def setRISPattern(self, sn: str, pattern: dict[int, list[list[int]]]) -> Result:
        rows = pattern[1]
        if sn not in self._ready or [len(row) for row in rows] != [4, 4] or not {*rows[0], *rows[1]} <= {0, 1}:
            return Result(RetCode.ERROR, "wrong pattern")
        Path("ris").write_text(json.dumps(rows))
        return Result(RetCode.OK)

    def getRISPattern(self, sn: str, module: int) -> Result:
        assert sn in self._ready and module == 1
        return Result(RetCode.OK, RetData=json.loads(Path("ris").read_text()))
