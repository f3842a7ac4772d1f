"""One module of a TMYTEK RIS, which has one bit per element.

It needs TLKCore 2.3 or later. Source: examples/Python/main.py (d321786) in github.com/tmytek/tlkcore-examples.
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
parser.add_argument("--module", type=int, help="its number, if the RIS has several")
parser.add_argument("--root", default=tempfile.gettempdir(), help="where TLKCore may write its files and logs")
options = parser.parse_args()


def checked(result: Any) -> Any:
    """TLKCore raises nothing; it returns a code."""
    if result.RetCode is not RetCode.OK:
        raise OSError(f"{result.RetCode}: {result.RetMsg}")
    return result.RetData


def find_module() -> int:
    """A single module need not have the number 1."""
    present = [int(number) for number in checked(service.getRISModuleInfo(options.serial_number))]
    wanted: int = options.module
    if wanted is None:
        wanted = present[0] if len(present) == 1 else 1
    if wanted not in present:
        raise LookupError(f"the RIS has no module {wanted}, only {present}; check its cable, or set --module")
    return wanted


def apply(states: list[int]) -> None:
    rows = [states[start:start + options.columns] for start in range(0, len(states), options.columns)]
    checked(service.setRISPattern(options.serial_number, {module: rows}))


service = TLKCoreService(working_root=options.root)
service.scanDevices(interface=DevInterface.ALL)  # If this misses the RIS, initDev says so.
checked(service.initDev(options.serial_number))
try:
    module = find_module()
    # No read-back: getRISPattern may answer from the library's memory, which a reboot of the RIS would not change.
    irsctl.serve_board(apply)
finally:
    service.DeInitDev(options.serial_number)
