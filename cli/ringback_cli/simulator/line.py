"""One call or text, from the carrier's accepting it to its last callback."""

from collections.abc import Callable, Collection, Generator
from typing import NamedTuple
from urllib.parse import urljoin
from xml.etree.ElementTree import Element, ParseError, fromstring

from ringback_cli.simulator.agenda import Story
from ringback_cli.simulator.calls import Call, Order
from ringback_cli.simulator.dialects.base import Dialect
from ringback_cli.simulator.streams import stream
from ringback_cli.simulator.transfers import put_through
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
        self,
        call: Call,
        dialect: Dialect,
        now: Callable[[], float],
        call_seconds: float,
        send: Send,
        second_line: Callable[[Order], "Line"],
    ) -> None:
        self.call = call
        self.dialect = dialect
        self.now = now
        self.second_line = second_line
        self._carry = send
        self._held_back: list[tuple[str, Post]] = []
        self._was_turned_down = False
        hold = call.step.hold_seconds
        self.length = call_seconds if hold is None else hold
        self.ring_seconds = min(call_seconds, self.length) / 3

    def story(self) -> Story:
        call = self.call
        yield from self._notify("initiated")
        if call.placed:
            yield from self._notify("ringing")
        if call.picks_up:
            yield call.at + self.ring_seconds
            call.answered_at = self.now()
            call.extension = self.dialect.digits_on_connect(call)
            yield from self._notify("answered")
            yield from self._converse()
            yield from self._notify("machine")
        yield call.at + self.length
        call.ended_at = self.now()
        yield from self._notify("ended")
        for purpose, post in reversed(self._held_back):
            yield from self._deliver(purpose, post)

    def _notify(self, event: str) -> Story:
        fault = self.call.step.callbacks
        if fault == "lost" or (fault == "final_lost" and event == "ended"):
            return
        for _ in range(2 if fault == "twice" else 1):
            for post in self.dialect.notices(self.call, event):
                yield from self._deliver(event, post)

    def tell(self, purpose: str, post: Post) -> Generator[float, None, None]:
        """A callback from the middle of a call, whose reply changes nothing."""
        fault = self.call.step.callbacks
        if fault == "reordered":
            self._held_back.append((purpose, post))
        elif fault != "transfer_lost":
            for _ in range(2 if fault == "twice" else 1):
                yield from self._deliver(purpose, post)

    def follow(self, post: Post, only: Collection[str] | None = None) -> Generator[float, None, bool]:
        """Obeys the markup that `post` gets, and says whether that left the call open."""
        return (yield from self._run((yield from self._fetch([post])), only))

    def _converse(self) -> Story:
        call = self.call
        if call.step.callbacks == "lost":
            return
        document = yield from self._open()
        if document and call.direction == "inbound" and call.step.callbacks == "twice":
            document = (yield from self._fetch(self.dialect.openings(call)[0])) or document
        if not (call.outcome == "hung_up" and self.dialect.listens_first(call)):
            yield from self._run(document)

    def _run(
        self, document: _Document | None, only: Collection[str] | None = None
    ) -> Generator[float, None, bool]:
        call = self.call
        for _ in range(MAX_DOCUMENTS):
            if document is None:
                return False
            try:
                verbs = list(fromstring(document.markup))
            except ParseError as error:
                call.problems.append(f"markup: not XML ({error})")
                call.markup_fault = "invalid"
                return False
            call.problems += [
                f"markup: {it.tag} is ignored here" for it in verbs if only and it.tag not in only
            ]
            post = yield from self._obey([it for it in verbs if not only or it.tag in only], document.url)
            if isinstance(post, bool):
                return post
            if call.step.callbacks == "twice":
                yield from self._fetch([post])
            document = yield from self._fetch([post])
        return False

    def _open(self) -> Generator[float, None, _Document | None]:
        """A URL that the simulator may not reach is no fault of the call's, which goes on as scripted."""
        call, document, self._was_turned_down = self.call, None, False
        is_lost = call.step.callbacks == "markup_lost"
        for posts in [] if is_lost else self.dialect.openings(call):
            document = (yield from self._fetch(posts)) or document
        if document is None and (is_lost or self._was_turned_down):
            call.markup_fault = "unreachable"
        return document

    def _fetch(self, posts: list[Post]) -> Generator[float, None, _Document | None]:
        for post in posts:
            if (markup := (yield from self._deliver("markup", post))) is not None:
                return _Document(markup, post.url) if markup else None
        return None

    def _obey(self, verbs: list[Element], url: str) -> Generator[float, None, Post | bool]:
        """Carries out one document. Returns the request for the next, or else whether the call is open."""
        call = self.call
        for verb in verbs:
            for part in verb.iter():
                self._sound(part)
            pressed = call.pressed or ""
            if verb.tag in _LISTENS and (left := (call.step.digits or "").removeprefix(pressed)):
                keys = left[: int(verb.get("numDigits", "99"))]
                call.pressed = pressed + keys
                return self.dialect.markup_request(call, urljoin(url, verb.get("action", "")), keys) or False
            if verb.tag == "Redirect":
                return self.dialect.markup_request(call, urljoin(url, (verb.text or "").strip())) or False
            for part in verb.iter("Stream"):
                yield from stream(self, part)
            if verb.tag == "Dial":
                post = yield from put_through(self, verb)
                if post or call.step.hangs_up_waiting:
                    return post if post and call.step.callbacks != "transfer_lost" else False
            if verb.tag == "Hangup":
                return False
        return True

    def _sound(self, verb: Element) -> None:
        call = self.call
        if verb.tag in _SPEAKS:
            call.said.append("".join(verb.itertext()))
            if verb.get("language") and self.dialect.ignores_language(verb.get("voice")):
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
                self.call.problems.append(f"{purpose}: {error}")
            else:
                if status < 300:
                    return body
                self.call.problems.append(f"{purpose}: answered {status}")
                self._was_turned_down = True
                if status < 500:
                    break
            if tries_left:
                yield self.now() + RETRY_SECONDS
        return None

    def _send(self, post: Post) -> tuple[int, bytes]:
        while True:
            signed_at = self.now()
            status, body = self._carry(post)
            # A jump of the clock ages a signature in transit, which no real callback has to fear.
            if status != 403 or self.now() - signed_at < CLOCK_JUMP_SECONDS:
                return status, body
