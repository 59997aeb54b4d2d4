"""Call markup. It is built as a tree, so a contact's name can never become an instruction."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

from ringback.domain.calls.telephony import Markup, Speech

KEY_WAIT_SECONDS = 8

# XML cannot hold these, even escaped, and a carrier that meets one drops the call.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class Verbs:
    """One carrier's words for the same few things."""

    say: str = "Say"
    gather: str = "Gather"
    retries: str = ""

    def render(self, speech: Speech) -> Markup:
        response = parent = Element("Response")
        if speech.text:
            if speech.keys_url:
                parent = _add(
                    response,
                    self.gather,
                    action=speech.keys_url + self.retries,
                    method="POST",
                    numDigits="1",
                    timeout=str(KEY_WAIT_SECONDS),
                )
            _add(parent, self.say, language=speech.language, voice=speech.voice).text = _legal(speech.text)
        _add(response, "Hangup")
        document = '<?xml version="1.0" encoding="UTF-8"?>' + tostring(response, encoding="unicode")
        return Markup("text/xml; charset=utf-8", document)


def _add(parent: Element, verb: str, **attributes: str | None) -> Element:
    given = {name: _legal(value) for name, value in attributes.items() if value is not None}
    return SubElement(parent, verb, given)


def _legal(text: str) -> str:
    return _NOT_XML.sub(" ", text)
