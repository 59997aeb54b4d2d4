"""The carriers' own builders must be able to write what Ringback writes. Telnyx's SDK has none."""

from xml.etree.ElementTree import canonicalize

from plivo import plivoxml
from twilio.twiml.voice_response import VoiceResponse

from ringback.adapters.carriers.markup import PlivoVerbs, Verbs
from ringback.domain.calls.speech import AskToAccept, HandOver, Join, PutThrough, Say, Stream

HOOKS, DESK, CALLER = "https://ringback.example/hooks/a", "+13035550101", "+12025550100"
SPEECH = (
    PutThrough(DESK, CALLER, 20, HOOKS),
    Stream("wss://bot.example/ws?team=a", {"token": "t"}, HOOKS),
    HandOver("https://agent.example/answer", {"token": "t"}),
)
WHISPER = (AskToAccept((Say("For you."),), f"{HOOKS}/accept"),)


def same(markup, built):
    return canonicalize(markup.body, strip_text=True) == canonicalize(built, strip_text=True)


def test_twilios_builder_writes_the_same():
    call, whisper = VoiceResponse(), VoiceResponse()
    dial = call.dial(
        caller_id=CALLER, action=f"{HOOKS}/transfer-ended", method="POST", timeout=20, time_limit=3600
    )
    dial.number(DESK, url=f"{HOOKS}/whisper")
    stream = call.connect().stream(
        url="wss://bot.example/ws", status_callback=f"{HOOKS}/stream", status_callback_method="POST"
    )
    stream.parameter(name="team", value="a")
    stream.parameter(name="token", value="t")
    call.redirect("https://agent.example/answer?token=t", method="POST")
    call.hangup()
    whisper.gather(action=f"{HOOKS}/accept", method="POST", num_digits=1, timeout=8).say("For you.")
    whisper.hangup()

    assert same(Verbs().render(SPEECH), str(call))
    assert same(Verbs().render(WHISPER), str(whisper))
    assert same(Verbs().render((Join(),)), str(VoiceResponse()))


def test_plivos_builder_writes_the_same():
    call, verbs = plivoxml.ResponseElement(), PlivoVerbs(say="Speak")
    dial = plivoxml.DialElement(
        caller_id=CALLER,
        action=f"{HOOKS}/transfer-ended",
        method="POST",
        timeout=20,
        time_limit=3600,
        confirm_sound=f"{HOOKS}/whisper",
        confirm_key="1",
        confirm_timeout=30,
        callback_url=f"{HOOKS}/accept",
        callback_method="POST",
    )
    call.add(dial.add(plivoxml.NumberElement(DESK)))
    stream = plivoxml.StreamElement(
        "wss://bot.example/ws?team=a&token=t",
        bidirectional=True,
        keepCallAlive=True,
        contentType="audio/x-mulaw;rate=8000",
        statusCallbackUrl=f"{HOOKS}/stream",
        statusCallbackMethod="POST",
    )
    call.add(stream)
    call.add(plivoxml.RedirectElement("https://agent.example/answer?token=t", method="POST"))
    call.add(plivoxml.HangupElement())

    assert same(verbs.render(SPEECH), call.to_string())
    assert same(verbs.render(WHISPER), plivoxml.ResponseElement().add_speak("For you.").to_string())
