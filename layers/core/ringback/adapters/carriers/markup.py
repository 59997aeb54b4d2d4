"""Call markup. It is built as a tree, so a contact's name can never become an instruction."""

import re
from dataclasses import dataclass
from typing import assert_never
from xml.etree.ElementTree import Element, SubElement, tostring

from ringback.adapters.carriers.callbacks import digits_on_connect
from ringback.domain.calls.speech import AskForKey, DialExtension, Play, Say, Speech, Step, Wait
from ringback.domain.calls.telephony import Markup

KEY_WAIT_SECONDS = 8

# XML cannot hold these, even escaped, and a carrier that meets one drops the call.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class Verbs:
    """One carrier's words for the same few things."""

    say: str = "Say"
    gather: str = "Gather"
    pause: str = "Pause"
    retries: str = ""
    dials_extensions: bool = False  # In markup, for a carrier that does not take one with the dial.
    voice_for_language: str | None = None  # For a carrier whose usual voice speaks only English.

    def render(self, speech: Speech) -> Markup:
        response = Element("Response")
        for step in speech:
            self._write(response, step)
        _add(response, "Hangup")
        document = '<?xml version="1.0" encoding="UTF-8"?>' + tostring(response, encoding="unicode")
        return Markup("text/xml; charset=utf-8", document)

    def _write(self, parent: Element, step: Step) -> None:
        match step:
            case Say(text, language, voice):
                voice = voice or (self.voice_for_language if language else None)
                _add(parent, self.say, language=language, voice=voice).text = _legal(text)
            case Play(url):
                _add(parent, "Play").text = _legal(url)
            case Wait(seconds):
                _add(parent, self.pause, length=str(seconds))
            case DialExtension(digits):
                if self.dials_extensions:
                    _add(parent, "Play", digits=digits_on_connect(digits))
            case AskForKey(prompt, url):
                rules = {"method": "POST", "numDigits": "1", "timeout": str(KEY_WAIT_SECONDS)}
                gather = _add(parent, self.gather, action=url + self.retries, **rules)
                for part in prompt:
                    self._write(gather, part)
            case _:
                assert_never(step)


def _add(parent: Element, verb: str, **attributes: str | None) -> Element:
    given = {name: _legal(value) for name, value in attributes.items() if value is not None}
    return SubElement(parent, verb, given)


def _legal(text: str) -> str:
    return _NOT_XML.sub(" ", text)
