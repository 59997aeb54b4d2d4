import pytest

from ringback.domain.checks.stop_words import asks_to_stop, means_start, means_stop

STOPS = """Please stop calling me
please stop|Don't call me again|DO NOT CALL|don\u2019t text this number|cancel
Wrong person, stop sending me these|Take me off your list|remove me|Remove my number please|leave me alone
No more calls|I don't want any more calls|I want to opt out|please unsubscribe me|Quit calling!|S T O P|End.
ALTO|Baja|parar|cancelar|No me llamen más|Por favor dejen de llamar
quiero darme de baja|no quiero más llamadas
ARRÊT|arret|Arrêtez de m'appeler|Ne m\u2019appelez plus svp|désabonner|Merci de ne plus me contacter"""
OTHERS = """Please don't stop calling|Can I stop by at 3?|Don't call before 9|Call me back
The bus stop is closed
I don't want to unsubscribe|Take me off the waiting list|para mañana|Quiero cancelar mi cita|no me llamaron
Je vais m'arrêter demain|end of the week works|I need to quit smoking|start"""


def each(texts):
    return texts.replace("\n", "|").split("|")


def test_plain_words_opt_out():
    assert [text for text in each(STOPS) if not means_stop(text)] == []


def test_other_words_do_not():
    assert [text for text in each(OTHERS) if means_stop(text)] == []


def test_a_key_labelled_cancel_is_not_an_opt_out():
    labels = ["stop", "do_not_call", "Unsubscribe", "optout", "remove-me", "cancel", "end", "stop_by"]
    assert list(filter(asks_to_stop, labels)) == labels[:5]


@pytest.mark.parametrize(
    ("text", "starts"), [(" Start. ", True), ("UNSTOP", True), ("yes", False), ("start at 9?", False)]
)
def test_only_the_keyword_starts_again(text, starts):
    assert means_start(text) is starts
