"""`ringback doctor` on a stack of its own, which each test breaks in one way and then mends."""

import json
from contextlib import contextmanager

import pytest

from ringback_cli.api import Api
from ringback_cli.local import LocalStack
from ringback_cli.local.loopback import aws_environment
from ringback_cli.local.stack import SENDER_EMAIL, STACK_NAME
from tests.e2e.commanding import Shell

pytestmark = pytest.mark.xdist_group("doctor")


@pytest.fixture(scope="module")
def patient():
    with LocalStack() as running:
        yield running


@pytest.fixture
def failures(patient, tmp_path):
    def examine(*options, status=1):
        shell = Shell(tmp_path, RINGBACK_API_KEY=patient.api_key)
        checks = json.loads(
            shell.run("doctor", "--url", patient.url, "--json", *options, status=status).stdout
        )
        assert patient.simulator.calls() == []
        return {it["name"]: it["message"] for it in checks["checks"] if not it["ok"]}

    return examine


@contextmanager
def denied(stack, function, action):
    iam, policy = (
        stack.client("iam"),
        {"RoleName": stack.resource(f"{function}FunctionRole"), "PolicyName": "deny"},
    )
    document = {"Version": "2012-10-17", "Statement": [{"Effect": "Deny", "Action": action, "Resource": "*"}]}
    iam.put_role_policy(**policy, PolicyDocument=json.dumps(document))
    try:
        yield
    finally:
        iam.delete_role_policy(**policy)


@contextmanager
def api_told(stack, **variables):
    functions, name = stack.client("lambda"), stack.resource("ApiFunction")
    before = functions.get_function_configuration(FunctionName=name)["Environment"]["Variables"]
    functions.update_function_configuration(FunctionName=name, Environment={"Variables": before | variables})
    try:
        yield
    finally:
        functions.update_function_configuration(FunctionName=name, Environment={"Variables": before})


@contextmanager
def sweeps_disabled(stack):
    scheduler = stack.client("scheduler")
    schedule = scheduler.get_schedule(
        GroupName=stack.resource("ScheduleGroup"), Name=stack.resource("SweepSchedule")
    )
    kept = {
        it: schedule[it] for it in ("GroupName", "Name", "ScheduleExpression", "FlexibleTimeWindow", "Target")
    }
    scheduler.update_schedule(**kept, State="DISABLED")
    try:
        yield
    finally:
        scheduler.update_schedule(**kept, State="ENABLED")


def test_a_sound_stack_is_found_by_name_and_passes(patient, tmp_path):
    shell = Shell(tmp_path, RINGBACK_URL="http://127.0.0.1:1", **aws_environment(patient.aws_endpoint))
    shown = shell.run("doctor", "--stack", STACK_NAME).stdout
    for name in (
        "dial_queue",
        "schedule",
        "upload",
        "stream_to_changes",
        "hooks",
        "connection.simulator.numbers",
    ):
        assert f"ok    {name}\n" in shown
    assert "none failed" in shown


def test_a_role_that_lacks_a_permission_is_named_with_what_it_could_not_do(patient, failures):
    with (
        denied(patient, "Pacer", "scheduler:CreateSchedule"),
        denied(patient, "Dialer", "secretsmanager:GetSecretValue"),
        denied(patient, "CarrierWebhook", "dynamodb:PutItem"),
    ):
        found = failures()
    assert found.keys() == {"schedule", "dial_queue", "hooks"}
    assert (
        "PacerFunctionRole, could not use a one-shot schedule (scheduler: AccessDenied" in found["schedule"]
    )
    assert "DialerFunctionRole, could not read the signing secret" in found["dial_queue"]
    assert "CarrierWebhookFunctionRole may read and write the table" in found["hooks"]


def test_a_role_that_cannot_even_record_the_probe_is_named(patient, failures):
    with denied(patient, "Pacer", "dynamodb:PutItem"):
        found = failures("--wait", "3")
    assert "PacerFunctionRole may read and write the table" in found["pace_queue"]
    assert "Mend pace_queue first" in found["dial_queue"]


def test_a_broken_api_is_a_finding_too(patient, failures):
    with denied(patient, "Api", "dynamodb:Query"):
        assert "ApiFunctionRole" in failures()["api"]


def test_a_public_url_that_leads_elsewhere_a_misspelt_zone_and_no_sweeps_are_named(patient, failures):
    with (
        api_told(patient, PUBLIC_URL=patient.simulator.url, DEFAULT_TIMEZONE="America/NewYork"),
        sweeps_disabled(patient),
    ):
        found = failures()
    assert found.keys() == {"hooks", "default_timezone", "sweep_schedule"}
    assert "Sweeper=enabled" in found["sweep_schedule"]
    assert "Set the PublicUrl parameter" in found["hooks"]
    assert "America/NewYork is not a time zone" in found["default_timezone"]


def test_an_unverified_sender_a_dead_letter_and_a_wrong_credential_are_named(patient, failures):
    ses, sqs, dead = patient.client("sesv2"), patient.client("sqs"), patient.resource("DialDeadLetters")
    ses.delete_email_identity(EmailIdentity=SENDER_EMAIL)
    sqs.send_message(QueueUrl=dead, MessageBody="{}")
    connection = patient.simulated_connection() | {"connection_id": "wrong"}
    connection["credentials"]["auth_token"] = "mistyped"
    with Api(patient.url, patient.api_key) as api:
        api.post("connections", connection)
        try:
            found = failures()
        finally:
            api.request("DELETE", "connections/wrong")
            sqs.purge_queue(QueueUrl=dead)
            ses.create_email_identity(EmailIdentity=SENDER_EMAIL)
    assert found.keys() == {"email_sender", "dead_letters", "connection.wrong.credentials"}
    assert f"not verified the sender, {SENDER_EMAIL}" in found["email_sender"]
    assert "1 in DialDeadLetters" in found["dead_letters"]
