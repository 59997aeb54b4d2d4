"""The stack's own URLs. They are built from configuration, never from `Host`."""

from ringback.domain.basics.refs import AttemptRef
from ringback.domain.calls.attempt import Attempt
from ringback.domain.connections.connection import Connection
from ringback.services.basics.runtime import Settings


def hooks_url(settings: Settings, ref: AttemptRef, attempt: Attempt) -> str:
    """The ids are in the path because a callback can outrun the dial's reply."""
    return f"{settings.public_url}/hooks/{attempt.connection_id}/{ref.attempt_id}/{attempt.token}"


def recording_url(settings: Settings, ref: AttemptRef, attempt: Attempt) -> str | None:
    link = f"{settings.public_url}/recordings/{ref.attempt_id}/{attempt.recording_key}"
    return link if attempt.recording_url else None


def inbound_sms_url(settings: Settings, connection: Connection) -> str:
    return f"{settings.public_url}/hooks/{connection.connection_id}/{connection.workspace}/texts"


def inbound_voice_url(settings: Settings, connection: Connection) -> str:
    return f"{settings.public_url}/hooks/{connection.connection_id}/{connection.workspace}/calls"


def results_webhook_url(settings: Settings, connection: Connection) -> str:
    return f"{settings.public_url}/hooks/{connection.connection_id}/{connection.workspace}/results"


def config_url(settings: Settings) -> str:
    return f"{settings.public_url}/api/v1/call-config"


def results_url(settings: Settings) -> str:
    return f"{settings.public_url}/api/v1/call-results"
