"""Gives a run's report at once if it is small, and otherwise sees that a current one is built."""

from contextlib import suppress
from io import BytesIO

from ringback.domain.basics.refs import RunRef
from ringback.domain.calls.outcomes import LIVE
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.run import Run
from ringback.domain.contacts.contact import SORT_PREFIX, Contact
from ringback.domain.figures.figures import Figures
from ringback.domain.figures.tally import Tally
from ringback.domain.messages import BuildReport
from ringback.domain.reports.report import Report, ReportName, RunState
from ringback.domain.reports.report_rows import Columns
from ringback.services.basics.aws_ports import Conflict, Unavailable
from ringback.services.basics.runtime import Runtime
from ringback.services.reports.write_report import lines_of, write_report

MOST_CONTACTS_AT_ONCE = 5000
_MOST_ATTEMPTS_AT_ONCE = 15_000


def request_report(
    rt: Runtime, campaign: Campaign, run: Run, name: ReportName, max_bytes: int
) -> bytes | Report:
    """The file itself, or the record of one that is ready or on its way."""
    ref, now = campaign.ref(run), rt.now()
    key = Report.key_for(ref, name)
    found = rt.store.get_many([key, *(Tally.key_for(ref, it) for it in run.contents.shards)])
    report, tallies = found.get(key), found.all(Tally)
    figures = Figures.sum_of(tally.figures for tally in tallies)
    is_small = (
        figures.contacts(run) <= MOST_CONTACTS_AT_ONCE and figures["attempts"] <= _MOST_ATTEMPTS_AT_ONCE
    )
    if report is None and is_small and len(content := _whole_report(rt, campaign, run, name)) <= max_bytes:
        return content

    # An import adds contacts without touching a tally.
    writes = sum(tally.revision for tally in tallies) + (run.contents.count if name.is_of_contacts else 0)
    state = _state_of(campaign, run, figures, writes)
    if report and report.status == "failed":
        rt.store.delete(report)
        raise Unavailable("the report stalled again and again")
    if report is None or not report.holds_for(state, now):
        return _begin(rt, ref, name, state, replaces=report)
    if not report.is_building:
        rt.store.change(report.model_copy(), lambda it: it.collect(now))
    return report


def _whole_report(rt: Runtime, campaign: Campaign, run: Run, name: ReportName) -> bytes:
    shards = rt.system.parallel(
        lambda shard: list(rt.store.each(Contact, campaign.ref(run).partition(shard), SORT_PREFIX)),
        run.contents.shards,
    )
    contacts = sorted((contact for shard in shards for contact in shard), key=lambda it: it.position)
    columns, file = Columns(), BytesIO()
    lines = [line for contact in contacts for line in lines_of(rt, name, campaign, run, contact, columns)]
    write_report(file, name, columns, sorted(lines))
    return file.getvalue()


def _state_of(campaign: Campaign, run: Run, figures: Figures, writes: int) -> RunState:
    stage = "over" if run.completion_reason else f"{campaign.status} {campaign.epoch}"
    has_calls = any(figures.statuses(run)[status] for status in LIVE)
    return RunState(
        stage=f"{stage} {campaign.settings.config.time_window.zone}",
        writes=writes,
        is_calling=has_calls or campaign.is_dialling(campaign.ref(run), campaign.epoch),
    )


def _begin(rt: Runtime, ref: RunRef, name: ReportName, state: RunState, replaces: Report | None) -> Report:
    now = rt.now()
    report = Report(
        run=ref, name=name, build_id=rt.system.random_hex(24), began_in=state, began_at=now, check_at=now
    )
    report.revision = replaces.revision if replaces else 0
    report.touch(now)
    with suppress(Conflict):  # The next poll finds what was written instead.
        rt.store.save(report)
        rt.send(BuildReport.of(report))
    return report
