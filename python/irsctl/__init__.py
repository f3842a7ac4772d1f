"""A client for the irsctl daemon, and helpers that make a board or a sounder out of one function."""

from importlib import import_module
from typing import TYPE_CHECKING

from .devices import serve_board, serve_sounder
from .errors import (
    ConflictError,
    DeviceError,
    IrsctlError,
    MethodError,
    PlayError,
    RequestError,
    SweepError,
    TokenError,
    TrainingError,
    UnreachableError,
)
from .version import __version__ as __version__  # noqa: F401

__all__ = [
    "Bearing",
    "BuiltIn",
    "Calibration",
    "Channel",
    "Client",
    "ConflictError",
    "Cycle",
    "DeviceError",
    "Health",
    "IrsctlError",
    "Link",
    "MethodError",
    "Pattern",
    "Play",
    "PlayError",
    "RandomSearch",
    "Reading",
    "Receiver",
    "RequestError",
    "RowsAndColumns",
    "SampleMean",
    "Search",
    "SingleFlips",
    "Status",
    "Surface",
    "Sweep",
    "SweepError",
    "SweepTable",
    "TokenError",
    "Training",
    "TrainingError",
    "UnreachableError",
    "load_sweep",
    "plot",
    "serve_board",
    "serve_sounder",
]

if TYPE_CHECKING:
    from .client import Client
    from .plays import Play
    from .results import (
        Bearing,
        Calibration,
        Channel,
        Cycle,
        Health,
        Link,
        Pattern,
        Reading,
        Receiver,
        Status,
        Training,
    )
    from .searches import BuiltIn, RandomSearch, RowsAndColumns, SampleMean, Search, SingleFlips, Surface
    from .sweeps import plot
    from .tables import Sweep, SweepTable, load_sweep
else:
    _MODULES = {
        "Client": "client",
        "Play": "plays",
        "plot": "sweeps",
        **dict.fromkeys("Sweep SweepTable load_sweep".split(), "tables"),
        **dict.fromkeys("Search Surface BuiltIn".split(), "searches"),
        **dict.fromkeys("RandomSearch RowsAndColumns SampleMean SingleFlips".split(), "searches"),
    }

    def __getattr__(name: str) -> object:
        # The client is loaded on first use, so that a device script starts quickly and needs no numpy.
        if name in __all__:
            return getattr(import_module(f".{_MODULES.get(name, 'results')}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
