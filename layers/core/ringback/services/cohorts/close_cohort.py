"""Hands a cohort that has been read to its campaign: in one write, it joins or replaces the list, or not."""

from shutil import copyfileobj
from tempfile import TemporaryFile

from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.cohorts.cohort import Cohort, CohortStatus
from ringback.domain.contact_files import rejected_csv_header
from ringback.services.basics.runtime import Runtime
from ringback.services.cohorts.purge_list import purge_later


def close_cohort(rt: Runtime, cohort: Cohort) -> None:
    _join_rejected_rows(rt, cohort)
    campaign, now = rt.store.get(Campaign.key_of(cohort.run)), rt.now()
    if cohort.replaces:
        # Whichever of the two lists the campaign is left without.
        purge_later(rt, cohort.run)
        if campaign and campaign.run.list_id != cohort.run.list_id:
            purge_later(rt, campaign.ref())
    campaign = campaign and rt.store.change(campaign, lambda campaign: cohort.hand_over(campaign, now))
    if cohort.error is None and not (campaign and campaign.run_of(cohort.run)):
        cohort.error = cohort.why_unwanted(campaign)
    cohort.status = CohortStatus.FAILED if cohort.error else CohortStatus.COMPLETED
    cohort.progress = cohort.progress if cohort.error else 1
    cohort.touch(now)
    rt.store.save(cohort)


def _join_rejected_rows(rt: Runtime, cohort: Cohort) -> None:
    with TemporaryFile() as whole:
        whole.write(rejected_csv_header(cohort.header))
        for part in cohort.rejected_parts:
            with rt.files.open(cohort.rejected_part_path(part)) as rows:
                copyfileobj(rows, whole)
        whole.seek(0)
        rt.files.put(cohort.rejected_path, whole)
