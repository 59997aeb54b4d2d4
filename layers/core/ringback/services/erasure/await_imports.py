"""An import that is taken up again adds whoever it does not find, so no one is erased from under it."""

from ringback.domain.basics.refs import RunRef
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.cohorts.cohort import Cohort, CohortStatus
from ringback.services.basics.runtime import Runtime
from ringback.services.people.migrate import is_migrated


def is_being_filled(rt: Runtime, campaign: Campaign | None, ref: RunRef) -> bool:
    if not (ref.hides_numbers or is_migrated(rt)):  # The migration would index whoever it had just read.
        return True
    if campaign is None:
        return False
    run, replacement = campaign.run_of(ref), campaign.run.replacement
    cohort_ids = list(run.importing) if run else []
    if replacement and replacement.list_id == ref.list_id:
        cohort_ids.append(replacement.cohort_id)
    keys = [Cohort.key_for(ref.workspace, ref.campaign_id, it) for it in cohort_ids]
    return any(is_under_way(rt, it) for it in rt.store.get_many(keys).all(Cohort))


def is_under_way(rt: Runtime, cohort: Cohort) -> bool:
    """Of an upload form that has not been used, there is nothing to wait for."""
    is_open = cohort.status is CohortStatus.PROCESSING
    return is_open and (cohort.has_source or rt.files.exists(cohort.upload_path))
