"""Keeps a borrowed pattern on the surface for as long as the script lives."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress

from .errors import ConflictError, IrsctlError, UnreachableError
from .results import Json

# The daemon ends a loan after 5 s, so a few renewals may be lost.
_RENEW_S = 1.0


class Loan:
    """`shown` is the daemon's answer to the loan, and `renew` posts to the route loan/renew."""

    def __init__(self, shown: Json, renew: Callable[[], Json]) -> None:
        self._shown = shown
        self._renew = renew
        self._ended = threading.Event()
        threading.Thread(target=self._keep, daemon=True).start()

    def end(self) -> None:
        self._ended.set()

    def require_unbroken(self) -> None:
        """Any pattern that is shown meanwhile changes the time of confirmation."""
        with suppress(ConflictError):
            if self._renew()["confirmedAt"] == self._shown["confirmedAt"]:
                return
        raise ConflictError(
            "The borrowed pattern did not stay on the surface: another client, new settings or a restart of the "
            "board or the daemon took it off. Discard what you measured since borrow(), and borrow it again."
        )

    def _keep(self) -> None:
        with suppress(IrsctlError):
            while not self._ended.wait(_RENEW_S):
                with suppress(UnreachableError):
                    self.require_unbroken()
