"""HTTP to one daemon. It uses no proxy and follows no redirect, so the token goes nowhere else."""

from __future__ import annotations

import json
import re
import select
import time
from collections.abc import Callable, Container, Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException, HTTPResponse
from urllib.parse import urlsplit

from .errors import IrsctlError, UnreachableError, error_for
from .results import Json as Json

_CONNECT_S = 3.0
_POLL_S = 0.5
_EVERY_ADDRESS = ("0.0.0.0", "::", "*", "+")


class Connection:
    """Each request has a socket of its own, so threads can share this and a restarted daemon needs no care."""

    def __init__(self, url: str, token: str | None, timeout_s: float) -> None:
        address = urlsplit(url if "://" in url else f"http://{url}")
        if address.scheme != "http" or not address.hostname or address.path not in ("", "/"):
            raise ValueError(f"The URL is {url!r}. Write it as http://127.0.0.1:7470.")
        token = (token or "").strip()
        if not re.fullmatch("[ -~]*", token):
            raise ValueError("The token holds a character that HTTP cannot carry. Use the value of Http:Token.")
        self._host = "localhost" if address.hostname in _EVERY_ADDRESS else address.hostname
        self._port = address.port or (80 if "://" in url else 7470)
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._timeout_s = timeout_s
        self.url = f"http://{f'[{self._host}]' if ':' in self._host else self._host}:{self._port}"

    def json(self, method: str, path: str, body: Json | bytes | None = None, accept: Container[int] = ()) -> Json:
        """`accept` names the error codes whose body is an answer all the same."""
        with self._open(method, path, body, accept) as response:
            return self._parse(response.read())

    def post_while(self, path: str, body: Json | None, is_at_work: Callable[[], bool]) -> Json:
        """Waits beyond the time-out, for as long as `is_at_work` says that the daemon has reason to be silent."""
        with self._open("POST", path, body, is_at_work=is_at_work) as response:
            return self._parse(response.read())

    def download(self, path: str) -> bytes:
        with self._open("GET", path) as response:
            return response.read()

    def events(self, path: str) -> Iterator[tuple[str, Json]]:
        with self._open("GET", path) as response:
            name = ""
            for line in response:
                field, _, value = line.partition(b":")
                if field == b"event":
                    name = value.strip().decode()
                elif field == b"data" and value.strip() != b"null":
                    yield name, self._parse(value)
                elif field == b"data":
                    yield name, {}
        raise self._unreachable("it has stopped")

    @contextmanager
    def _open(
        self,
        method: str,
        path: str,
        body: Json | bytes | None = None,
        accept: Container[int] = (),
        is_at_work: Callable[[], bool] | None = None,
    ) -> Iterator[HTTPResponse]:
        content = json.dumps(body, separators=(",", ":")).encode() if isinstance(body, dict) else body
        try:
            with closing(HTTPConnection(self._host, self._port, min(_CONNECT_S, self._timeout_s))) as http:
                http.connect()
                http.sock.settimeout(self._timeout_s)
                try:
                    http.request(method, path, content, self._headers)
                except ConnectionError:
                    # The daemon hangs up on a body that is too large, after it has said so.
                    pass
                if is_at_work:
                    self._await_answer(http, is_at_work)
                with http.getresponse() as response:
                    if response.status >= 300 and response.status not in accept:
                        raise self._refusal(response)
                    yield response
        except (OSError, HTTPException) as error:
            raise self._unreachable(str(error) or type(error).__name__) from error

    def _await_answer(self, http: HTTPConnection, is_at_work: Callable[[], bool]) -> None:
        deadline = time.monotonic() + self._timeout_s
        while not select.select([http.sock], [], [], min(_POLL_S, self._timeout_s))[0]:
            if is_at_work():
                deadline = time.monotonic() + self._timeout_s
            elif time.monotonic() > deadline:
                raise TimeoutError("timed out")

    def _refusal(self, response: HTTPResponse) -> IrsctlError:
        try:
            return error_for(response.status, str(json.loads(response.read())["detail"]))
        except (ValueError, KeyError, TypeError):
            return IrsctlError(f"{self.url} answered {response.status} {response.reason}.", response.status)

    def _parse(self, content: bytes) -> Json:
        try:
            answer = json.loads(content)
        except ValueError:
            answer = None
        if not isinstance(answer, dict):
            raise self._unreachable("something else does")
        return answer

    def _unreachable(self, cause: str) -> UnreachableError:
        return UnreachableError(
            f"{self.url}: no irsctl answers ({cause}). Start it with 'irsctl run', or give Client its address."
        )
