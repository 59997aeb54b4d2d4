"""One call or text, from the carrier's accepting it to its last callback."""

from collections.abc import Callable, Generator
from typing import NamedTuple
from urllib.parse import urljoin
from xml.etree.ElementTree import Element, ParseError, fromstring

from ringback_cli.simulator.agenda import Story
from ringback_cli.simulator.calls import Call
from ringback_cli.simulator.dialects.base import Dialect
from ringback_cli.simulator.wire import Post, Send, Undelivered

RETRY_SECONDS = 0.25
MAX_DOCUMENTS = 10
CLOCK_JUMP_SECONDS = 120

_SPEAKS = ("Say", "Speak")
_LISTENS = ("Gather", "GetDigits")


class _Document(NamedTuple):
    markup: bytes
    url: str


class Line:
    def __init__(
        self, call: Call, dialect: Dialect, now: Callable[[], float], call_seconds: float, send: Send
    ) -> None:
        self._call = call
        self._dialect = dialect
        self._now = now
        self._carry = send
        self._was_turned_down = False
        hold = call.step.hold_seconds
        self._length = call_seconds if hold is None else hold
        self._ring = min(call_seconds, self._length) / 3

    def story(self) -> Story:
        call = self._call
        yield from self._notify("initiated")
        if call.placed:
            yield from self._notify("ringing")
        if call.picks_up:
            yield call.at + self._ring
            call.answered_at = self._now()
            call.extension = self._dialect.digits_on_connect(call)
            yield from self._notify("answered")
            yield from self._converse()
            yield from self._notify("machine")
        yield call.at + self._length
        call.ended_at = self._now()
        yield from self._notify("ended")

    def _notify(self, event: str) -> Story:
        fault = self._call.step.callbacks
        if fault == "lost" or (fault == "final_lost" and event == "ended"):
            return
        for _ in range(2 if fault == "twice" else 1):
            for post in self._dialect.notices(self._call, event):
                yield from self._deliver(event, post)

    def _converse(self) -> Story:
        call = self._call
        if call.step.callbacks == "lost":
            return
        document = yield from self._open()
        if call.outcome == "hung_up" and self._dialect.listens_first(call):
            return
        for _ in range(MAX_DOCUMENTS):
            if document is None:
                return
            try:
                post = self._obey(fromstring(document.markup), document.url)
            except ParseError as error:
                call.problems.append(f"markup: not XML ({error})")
                call.markup_fault = "invalid"
                return
            document = (yield from self._fetch([post])) if post else None

    def _open(self) -> Generator[float, None, _Document | None]:
        """A URL that the simulator may not reach is no fault of the call's, which goes on as scripted."""
        call, document, self._was_turned_down = self._call, None, False
        is_lost = call.step.callbacks == "markup_lost"
        for posts in [] if is_lost else self._dialect.openings(call):
            document = (yield from self._fetch(posts)) or document
        if document is None and (is_lost or self._was_turned_down):
            call.markup_fault = "unreachable"
        return document

    def _fetch(self, posts: list[Post]) -> Generator[float, None, _Document | None]:
        for post in posts:
            if (markup := (yield from self._deliver("markup", post))) is not None:
                return _Document(markup, post.url) if markup else None
        return None

    def _obey(self, response: Element, url: str) -> Post | None:
        """Carries out one document, and returns the request for the next."""
        call = self._call
        for verb in response:
            for part in verb.iter():
                self._sound(part)
            pressed = call.pressed or ""
            if verb.tag in _LISTENS and (left := (call.step.digits or "").removeprefix(pressed)):
                keys = left[: int(verb.get("numDigits", "99"))]
                call.pressed = pressed + keys
                return self._dialect.markup_request(call, urljoin(url, verb.get("action", "")), keys)
            if verb.tag == "Redirect":
                return self._dialect.markup_request(call, urljoin(url, (verb.text or "").strip()))
            if verb.tag == "Hangup":
                break
        return None

    def _sound(self, verb: Element) -> None:
        call = self._call
        if verb.tag in _SPEAKS:
            call.said.append("".join(verb.itertext()))
            if verb.get("language") and self._dialect.ignores_language(verb.get("voice")):
                call.problems.append("markup: language is ignored without a voice that speaks it")
        elif verb.tag == "Play" and verb.get("digits"):
            call.extension = verb.get("digits")
        elif verb.tag == "Play":
            call.played.append((verb.text or "").strip())

    def _deliver(self, purpose: str, post: Post) -> Generator[float, None, bytes | None]:
        for tries_left in range(post.retries, -1, -1):
            try:
                status, body = self._send(post)
            except Undelivered as error:
                self._call.problems.append(f"{purpose}: {error}")
            else:
                if status < 300:
                    return body
                self._call.problems.append(f"{purpose}: answered {status}")
                self._was_turned_down = True
                if status < 500:
                    break
            if tries_left:
                yield self._now() + RETRY_SECONDS
        return None

    def _send(self, post: Post) -> tuple[int, bytes]:
        while True:
            signed_at = self._now()
            status, body = self._carry(post)
            # A jump of the clock ages a signature in transit, which no real callback has to fear.
            if status != 403 or self._now() - signed_at < CLOCK_JUMP_SECONDS:
                return status, body
