"""What `ringback doctor` asks of a stack."""

from pydantic import Field

from ringback.domain.basics.errors import NotFound
from ringback.domain.basics.findings import Finding
from ringback.domain.basics.inputs import Input
from ringback.domain.basics.refs import workspace_key
from ringback.domain.doctor.diagnosis import diagnose
from ringback.domain.doctor.probe import Leg, Probe
from ringback.services.doctor.check_account import check_account, check_default_zone
from ringback.services.doctor.send_probe import send_probe

from ...web.replies import Reply
from ...web.request import Request
from ...web.routing import Router

router = Router("/api/v1/stack", "The stack")


class ProbeOptions(Input):
    wait_seconds: int = Field(
        default=30, ge=1, le=900, description="How long each leg may take. A schedule gets a minute more."
    )


class ProbeReply(Reply):
    probe_id: str = Field(description="Read it again until `waiting_for` is empty.")
    checks: list[Finding] = Field(description="The legs that have arrived or failed.")
    waiting_for: list[str] = Field(description="The names of the other legs.")


class StackChecks(Reply):
    checks: list[Finding] = Field(description="One for each thing that was read.")


@router.post("/probes", status=201)
def create_probe(request: Request, body: ProbeOptions) -> ProbeReply:
    """Send a probe round the stack

    It goes through every queue, a schedule, the bucket, the stream and `/hooks/`, and rings no one.
    """
    return read_probe(request, send_probe(request.rt, request.workspace, body.wait_seconds))


@router.get("/probes/{probe_id}")
def read_probe(request: Request, probe_id: str) -> ProbeReply:
    """See how far a probe has got

    Each leg says whether the probe has arrived there.
    """
    now, probe = request.rt.now(), request.rt.store.get(Probe.key_for(probe_id))
    if probe is None or probe.workspace != request.workspace:
        raise NotFound("There is no such probe.")
    findings = {leg: diagnose(probe, leg, now) for leg in Leg}
    return ProbeReply(
        probe_id=probe_id,
        checks=list(filter(None, findings.values())),
        waiting_for=[leg for leg, finding in findings.items() if finding is None],
    )


@router.get("/checks", name="read_stack_checks")
def read_checks(request: Request) -> StackChecks:
    """Check the Lambda quota, SES, the dead letters and the default zone

    Only the first workspace is told about the AWS account.
    """
    rt = request.rt
    if rt.aws_account and request.workspace == workspace_key(rt.settings.org_id, rt.settings.workspace_id):
        of_account = check_account(rt, rt.aws_account)
    else:
        of_account = [Finding.good("aws_account", "Not checked: it takes a key of the first workspace.")]
    return StackChecks(checks=[*of_account, check_default_zone(rt.settings)])
