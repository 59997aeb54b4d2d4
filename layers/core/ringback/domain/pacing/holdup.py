"""Why a campaign may be dialling below its rate."""

from enum import StrEnum


class Holdup(StrEnum):
    """What holds dialling back just now."""

    NOT_STARTED = "not_started"
    START_TIME = "start_time"
    PAUSED = "paused"
    OUTSIDE_WINDOW = "outside_window"
    NOTHING_DUE = "nothing_due"
    IMPORTING = "importing"
    EARLIER_RUN = "earlier_run_finishing"
    CONCURRENCY_LIMIT = "concurrency_limit"
    CONNECTION_RATE = "connection_rate"
    CONNECTION_RESTING = "connection_resting"
    FUNDS = "funds"
    SCREENING = "screening"
    QUEUES_LATE = "queues_late"
    FUNCTIONS_THROTTLED = "functions_throttled"
    REQUESTS_SLOW = "requests_slow"
    CARRIER_THROTTLING = "carrier_throttling"
    CARRIER_UNREACHABLE = "carrier_unreachable"
    REGISTRY_SLOW = "registry_slow"
