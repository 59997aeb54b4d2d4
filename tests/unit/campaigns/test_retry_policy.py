import pytest

from ringback.domain.basics.errors import Invalid
from ringback.domain.calls.outcomes import Outcome
from tests.unit.factories import settings_of

ON = {"enabled": True}


def ladder(settings):
    return settings.config.policy.as_retry().intervals_minutes


@pytest.mark.parametrize(
    ("config", "minutes"),
    [
        ({}, [30, 30]),
        ({"retry": {"intervals_minutes": [60, 300, 1440]}}, [60, 300, 1440]),
        ({"retry": {"intervalsMinutes": [5]}}, [5]),
        ({"retry": {"intervals_minutes": []}}, []),
        ({"retry": {"maxAttempts": 3, "intervalMinutes": 45}}, [45, 45, 45]),
        ({"retry": {"maxAttempts": 3, "intervalMinutes": 45, "intervalsMinutes": [7]}}, [7]),
        ({"retry": {"enabled": False, "intervals_minutes": [60]}}, []),
        ({"redial_rules": {"max_attempts": 4, "retry_delay_minutes": 10}}, [10, 10, 10]),
        ({"redial_rules": {"max_attempts": 1}}, []),
        ({"retry_config": {"max_retries": 2, "retry_interval_minutes": 15}}, [15, 15]),
        ({"retry_config": {"max_retries": 4, "retry_interval_minutes": [5, 60]}}, [5, 60, 60, 60]),
        ({"retry_config": {"max_retries": 1, "retry_interval_minutes": [5, 60]}}, [5]),
    ],
)
def test_every_shape_reads_as_one_ladder(config, minutes):
    assert ladder(settings_of(**config)) == minutes


@pytest.mark.parametrize(
    ("config", "retried"),
    [
        ({}, "no_answer busy voicemail provider_error internal_error"),
        ({"retry": {"on": ["No-Answer", "short_duration"]}}, "no_answer short_duration"),
        ({"redial_rules": {"retry_on_system": ["BUSY", "invalid_number"]}}, "busy"),
        ({"retry_config": {"retry_on": {"busy": ON, "failed": {"enabled": False}}}}, "busy"),
        (
            {"retry_config": {"retry_on": {"no_answer": ON, "failed": ON}}},
            "no_answer voicemail failed canceled",
        ),
    ],
)
def test_which_outcomes_earn_a_retry(config, retried):
    policy = settings_of(**config).config.policy
    assert {outcome for outcome in Outcome if policy.earns_retry(outcome, None, None)} == set(retried.split())


def test_redial_rules_match_who_hung_up_and_the_disposition_in_any_case():
    policy = settings_of(
        redial_rules={"retry_on_system": ["User"], "retry_on_custom": ["Call Later"]}
    ).config.policy

    assert policy.earns_retry(Outcome.ANSWERED, "USER", None)
    assert policy.earns_retry(Outcome.ANSWERED, None, "call later")
    assert not policy.earns_retry(Outcome.ANSWERED, "agent", "paid")


def test_two_shapes_at_once_are_refused():
    with pytest.raises(Invalid, match="redial_rules: cannot be given together with retry"):
        settings_of(retry={"intervals_minutes": [30, 30]}, redial_rules={})


@pytest.mark.parametrize(
    ("config", "patch", "minutes"),
    [
        ({"retry": {"intervals_minutes": [60, 300]}}, {"retry": {"on": ["busy"]}}, [60, 300]),
        ({"retry": {"intervals_minutes": [60, 300]}}, {"retry": {"intervalsMinutes": [9]}}, [9]),
        ({"retry": {"intervals_minutes": [60, 300]}}, {"retry": {"maxAttempts": 3}}, [60, 60, 60]),
        ({"retry": {"intervals_minutes": [60, 300]}}, {"redial_rules": {"max_attempts": 2}}, [30]),
        ({"redial_rules": {"retry_delay_minutes": 7}}, {"retry": {"on": ["busy"]}}, [7, 7]),
        ({"redial_rules": {"retry_delay_minutes": 7}}, {"redial_rules": {"max_attempts": 2}}, [7]),
        ({"retry": {"intervals_minutes": [60]}}, {"retry": None}, [30, 30]),
    ],
)
def test_a_patch_in_any_shape_starts_from_the_policy_as_it_stood(config, patch, minutes):
    patched = settings_of(**config).patched({"config": patch})
    patched.check()
    assert ladder(patched) == minutes


def test_a_patch_in_another_spelling_replaces_the_same_field():
    settings = settings_of(escalation={"email": "old@example.com", "webhook_url": "https://example.com/hook"})

    escalation = settings.patched(
        {"config": {"escalation": {"escalateTo": "new@example.com"}}}
    ).config.escalation

    assert (escalation.email, escalation.webhook_url) == ("new@example.com", "https://example.com/hook")


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"retry": {"intervals_minutes": [0.5]}}, "config.retry.intervals_minutes.0: must be a whole number"),
        (
            {"escalation": {"email": "nope"}},
            "config.escalation.email: must be one email address, or up to ten with commas between them",
        ),
        ({"time_window": {"start": "9am"}}, "config.time_window.start: must be a time of day, such as 09:00"),
    ],
)
def test_a_bad_setting_is_explained_in_words(config, message):
    with pytest.raises(Invalid) as refusal:
        settings_of(**config)
    assert refusal.value.message == message
