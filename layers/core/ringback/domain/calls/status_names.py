"""What people call each status of a contact. A test holds these to the console's names."""

from ringback.domain.calls.outcomes import ContactStatus

STATUS_NAMES: dict[str, str] = {
    ContactStatus.COMPLETED: "Reached",
    ContactStatus.FAILED: "Not reached",
    ContactStatus.EXPIRED: "Out of time",
    ContactStatus.SUPPRESSED: "Do not call",
    ContactStatus.MANUAL_STOPPED: "Called off",
    ContactStatus.PENDING: "Not rung yet",
    ContactStatus.DIALLING: "Ringing",
    ContactStatus.IN_PROGRESS: "On a call",
    ContactStatus.RETRY_SCHEDULED: "To be tried again",
    ContactStatus.CALLBACK_SCHEDULED: "Callback booked",
}
