"""TLKCore as TMYTEK's examples/Python/main.py uses it, with a RIS whose modules have 2 x 4 elements.

The environment's MODULES lists their numbers; by default there is only module 3.

A failure is a returned code, never an exception. It logs to stdout. The file "ris3" shows the rows of module 3.
"""

import json
import os
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

RetCode = Enum("RetCode", "OK ERROR")
DevInterface = Enum("DevInterface", "LAN COMPORT ALL")
SERIAL_NUMBER = "RIS-0001"
MODULES = os.environ.get("MODULES", "3").split()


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

    def getRISModuleInfo(self, sn: str) -> Result:
        assert sn in self._ready
        return Result(RetCode.OK, RetData={number: {"antenna_size": [2, 4]} for number in MODULES})

    def setRISPattern(self, sn: str, pattern: dict[int, list[list[int]]]) -> Result:
        [(module, rows)] = pattern.items()
        if str(module) not in MODULES:
            return Result(RetCode.ERROR, "no such module")
        if sn not in self._ready or [len(row) for row in rows] != [4, 4] or not {*rows[0], *rows[1]} <= {0, 1}:
            return Result(RetCode.ERROR, "wrong pattern")
        Path(f"ris{module}").write_text(json.dumps(rows))
        return Result(RetCode.OK)
