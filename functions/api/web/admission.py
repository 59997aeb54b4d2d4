"""Who may use a route. Every request passes through here before its route is run."""

from collections.abc import Mapping

from ringback.domain.access.keys import Caller
from ringback.domain.basics.errors import Forbidden, Invalid, NotFound, Unauthorized
from ringback.domain.basics.refs import AttemptRef
from ringback.services.access.identify_caller import identify_caller
from ringback.services.calls.record_result import Call, find_call

from .request import Request
from .routing import Access, Route


def admit(request: Request, route: Route, path_values: Mapping[str, str]) -> None:
    if route.access is Access.PUBLIC:
        return
    credential = _credential(request)
    caller = identify_caller(request.rt, credential)
    if caller is None:
        if route.access is not Access.ATTEMPT:
            raise Unauthorized("The key is not known, or has been revoked.")
        request.call = _call_of_token(request, credential)
        return
    request.caller = caller
    _check_role(caller, route)
    for name in ("org_id", "workspace_id"):
        if path_values.get(name, getattr(caller, name)) != getattr(caller, name):
            raise NotFound("The key belongs to another workspace than the one in the path.")
    if route.access is Access.ATTEMPT:
        request.call = _call_in_workspace(request)


def _credential(request: Request) -> str:
    scheme, _, token = request.headers.get("authorization", "").strip().partition(" ")
    bearer = token if scheme.lower() == "bearer" else ""
    if credential := request.headers.get("x-api-key", "").strip() or bearer.strip():
        return credential
    raise Unauthorized("Send a key, as `Authorization: Bearer KEY` or `X-API-Key: KEY`.")


def _check_role(caller: Caller, route: Route) -> None:
    if route.access is Access.ROOT and not caller.is_root:
        raise Forbidden("Only the stack's first key may do this.")
    if caller.role != "admin" and (route.writes or route.access is not Access.KEY):
        raise Forbidden("This needs an admin key, and yours is a viewer's.")


def _named_attempt(request: Request) -> AttemptRef | None:
    attempt_id = (dict(request.parameters) if request.method == "GET" else request.json()).get("attempt_id")
    if not isinstance(attempt_id, str):
        raise Invalid.field("attempt_id", "is required, as a string")
    return AttemptRef.parse(attempt_id)


def _call_of_token(request: Request, token: str) -> Call:
    refusal = Unauthorized("That is neither a key nor the token of the attempt that attempt_id names.")
    try:
        ref = _named_attempt(request)
    except Invalid:
        raise refusal from None
    if call := ref and find_call(request.rt, ref, token):
        return call
    raise refusal


def _call_in_workspace(request: Request) -> Call:
    ref = _named_attempt(request)
    if ref and ref.contact.run.workspace == request.workspace and (call := find_call(request.rt, ref)):
        return call
    raise NotFound("There is no such attempt.")
