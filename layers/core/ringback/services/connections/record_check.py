"""Keeps what a connection's latest check found."""

from ringback.domain.basics.findings import Finding
from ringback.domain.connections.connection import Connection, LastCheck
from ringback.services.basics.runtime import Runtime


def record_check(rt: Runtime, checked: Connection, findings: list[Finding]) -> LastCheck:
    result = LastCheck(checked_at=rt.now(), findings=findings)

    def keep(connection: Connection) -> None:
        if connection.updated_at == checked.updated_at:  # Or these findings are of settings that are gone.
            connection.last_check = result

    rt.store.change(checked, keep)
    return result
