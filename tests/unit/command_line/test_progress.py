import pytest

from ringback_cli.views import progress


@pytest.mark.parametrize(("pending", "ending"), [(1, "0 live, first tries end in 6 s"), (0, "0 live")])
def test_no_time_is_given_for_retries_which_may_wait_for_days(monkeypatch, capsys, pending, ending):
    monkeypatch.setattr(progress, "_LOG_EVERY_SECONDS", 0)
    monkeypatch.setenv("COLUMNS", "200")
    counts = {
        "pending": pending,
        "retry_scheduled": 3,
        "callback_scheduled": 0,
        "ringing": 0,
        "in_progress": 0,
    }

    progress.Progress(shows_eta=True).update({**counts, "passes": [], "eta_minutes": 0.1})

    assert capsys.readouterr().err.strip().endswith(ending)
