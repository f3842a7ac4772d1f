"""What the client raises. The text is the daemon's own wherever it gave one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .tables import Sweep


class IrsctlError(Exception):
    """The base of all. `status` is the HTTP status code, or None if there was none.

    `play` is the Play with its steps so far, if the error ended the wait for one.
    """

    play: Any = None

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.status = status


class RequestError(IrsctlError):
    """The request is wrong, and nothing has changed."""


class TokenError(IrsctlError):
    """The token is missing or wrong, or the daemon does not answer to this host name."""


class ConflictError(IrsctlError):
    """The daemon's mode or settings rule the request out."""


class DeviceError(IrsctlError):
    """A board or the sounder has not confirmed. Do not file a measurement under that pattern."""


class TrainingError(IrsctlError):
    """A training failed, was abandoned, or did not end in the time given."""


class SweepError(IrsctlError):
    """A sweep was refused or ended early. `result` says what it had saved, and is None if it never began."""

    def __init__(self, message: str, exit_code: int | None = None, result: Sweep | None = None) -> None:
        super().__init__(message)
        self.exit_code = exit_code
        self.result = result


class MethodError(IrsctlError):
    """In a comparison, the search named `method` raised an exception or gave a wrong pattern. No row is lost."""

    def __init__(self, message: str, method: str) -> None:
        super().__init__(message)
        self.method = method


class PlayError(IrsctlError):
    """A play was ended early by another client, by new settings or by the daemon's stop. `play` has its steps."""


class UnreachableError(IrsctlError):
    """No daemon answered. A request that was already sent may or may not have been carried out."""


def error_for(status: int, message: str) -> IrsctlError:
    known = {401: TokenError, 403: TokenError, 409: ConflictError, 503: DeviceError}
    return known.get(status, RequestError if 400 <= status < 500 else IrsctlError)(message, status)
