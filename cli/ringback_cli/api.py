"""A client of the public API."""

import time
from collections.abc import Iterator
from typing import Any, Self
from urllib.parse import quote, urljoin, urlsplit
from uuid import uuid4

import requests

from ringback.domain.basics.urls import is_loopback, split_url
from ringback_cli.errors import BadInput, CommandFailed, Unreachable

Json = dict[str, Any]

TIMEOUT_SECONDS = 60
_PAUSES_BEFORE_RETRIES = (0.5, 2)
_PASSING_TROUBLE = (429, 500, 502, 503, 504)


def session_for(url: str) -> requests.Session:
    """It carries no key. What is on this machine is reached without the user's proxy."""
    session = requests.Session()
    session.trust_env = not is_loopback(urlsplit(url).hostname or "")
    return session


def campaign_path(campaign_id: str) -> str:
    return f"campaigns/{quote(campaign_id, safe='')}"


class Api:
    def __init__(self, url: str, key: str) -> None:
        try:
            scheme, host = split_url(url)
        except ValueError as error:
            raise BadInput(f"The API's URL {error}.") from None
        if scheme != "https" and not is_loopback(host):
            raise BadInput("The API's URL must start with https://, or the key would travel in the clear.")
        if not (key.isascii() and key.isprintable()):
            raise BadInput("The API key holds a character that no key has.")
        self.url = url.rstrip("/").removesuffix("/api/v1")
        self._session = session_for(url)
        self._session.headers["X-API-Key"] = key.strip()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._session.close()

    def get(self, path: str, **query: object) -> Json:
        return _json(self.request("GET", path, params=query))

    def post(self, path: str, body: Json | None = None) -> Json:
        return _json(self.request("POST", path, json=body or {}))

    def create(self, path: str, body: Json) -> Json:
        return _json(self.request("POST", path, json=body, headers={"Idempotency-Key": uuid4().hex}))

    def each(self, path: str, **query: object) -> Iterator[Json]:
        while True:
            page = self.get(path, **query)
            yield from page["items"]
            if page["next_cursor"] is None:
                return
            query["cursor"] = page["next_cursor"]

    def request(self, method: str, path: str, **options: Any) -> requests.Response:
        """Follows no redirect, which would take the key along. Only what is safe to repeat is tried again."""
        url = urljoin(f"{self.url}/api/v1/", path)
        is_repeatable = method == "GET" or "Idempotency-Key" in options.get("headers", {})
        pauses = list(_PAUSES_BEFORE_RETRIES) if is_repeatable else []
        while True:
            try:
                reply = self._session.request(
                    method, url, timeout=TIMEOUT_SECONDS, allow_redirects=False, **options
                )
            except requests.RequestException as error:
                if not pauses:
                    raise Unreachable(f"No answer from {self.url} ({type(error).__name__}).") from error
            else:
                if reply.status_code < 400:
                    return reply
                if not (pauses and reply.status_code in _PASSING_TROUBLE):
                    raise self._refusal(reply)
            time.sleep(pauses.pop(0))

    def _refusal(self, reply: requests.Response) -> CommandFailed:
        try:
            message = reply.json()["error"]["message"]
        except (ValueError, KeyError, TypeError):
            message = f"{self.url} answered {reply.status_code}."
        if reply.status_code in _PASSING_TROUBLE:
            return Unreachable(message)
        return BadInput(message) if reply.status_code in (400, 413) else CommandFailed(message)


def _json(reply: requests.Response) -> Json:
    try:
        body: Json = reply.json()
    except ValueError:
        raise CommandFailed(f"{reply.url} did not answer with JSON. Is it a Ringback API?") from None
    return body
