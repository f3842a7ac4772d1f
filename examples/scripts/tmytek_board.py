"""One module of a TMYTEK RIS, which has one bit per element.

It needs TLKCore 2.3 or later. Source: examples/Python/main.py in github.com/tmytek/tlkcore-examples.
Run against: a stand-in for TLKCore that follows that example. Never against the library or a RIS, so check the
orientation with a steered beam.
"""

import argparse
import tempfile
from typing import Any

import irsctl
from tlkcore import DevInterface, RetCode, TLKCoreService

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("serial_number")
parser.add_argument("--columns", type=int, required=True, help="as in Surface:Columns")
parser.add_argument("--module", type=int, default=1)
parser.add_argument("--root", default=tempfile.gettempdir(), help="where TLKCore may write its files and logs")
options = parser.parse_args()


def checked(result: Any) -> Any:
    """TLKCore raises nothing; it returns a code."""
    if result.RetCode is not RetCode.OK:
        raise OSError(f"{result.RetCode}: {result.RetMsg}")
    return result.RetData


def apply(states: list[int]) -> None:
    rows = [states[start:start + options.columns] for start in range(0, len(states), options.columns)]
    checked(service.setRISPattern(options.serial_number, {options.module: rows}))


def read_back() -> list[int]:
    return [state for row in checked(service.getRISPattern(options.serial_number, options.module)) for state in row]


service = TLKCoreService(working_root=options.root)
service.scanDevices(interface=DevInterface.ALL)  # If this misses the RIS, initDev says so.
checked(service.initDev(options.serial_number))
try:
    irsctl.serve_board(apply, read_back)
finally:
    service.DeInitDev(options.serial_number)
