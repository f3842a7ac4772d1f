"""A client for the irsctl daemon, and helpers that make a board or a sounder out of one function."""

from importlib import import_module
from typing import TYPE_CHECKING

from .devices import serve_board, serve_sounder
from .errors import ConflictError, DeviceError, IrsctlError, RequestError, TokenError, TrainingError, UnreachableError

__all__ = [
    "Bearing",
    "Channel",
    "Client",
    "ConflictError",
    "Cycle",
    "DeviceError",
    "Health",
    "IrsctlError",
    "Link",
    "Pattern",
    "Reading",
    "Receiver",
    "RequestError",
    "Status",
    "TokenError",
    "Training",
    "TrainingError",
    "UnreachableError",
    "serve_board",
    "serve_sounder",
]

if TYPE_CHECKING:
    from .client import Client
    from .results import Bearing, Channel, Cycle, Health, Link, Pattern, Reading, Receiver, Status, Training
else:

    def __getattr__(name: str) -> object:
        # The client is loaded on first use, so that a device script starts quickly and needs no numpy.
        if name in __all__:
            return getattr(import_module(".client" if name == "Client" else ".results", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
