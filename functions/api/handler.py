"""Serves every route but the carriers' callbacks."""

from ringback.adapters.wiring import Event, lambda_handler
from ringback.services.basics.runtime import Runtime

from .routes import ROUTERS
from .routes.pages.reference import reference_to
from .web.application import Application

application = Application([*ROUTERS, reference_to(ROUTERS)])


def serve(rt: Runtime, event: Event) -> Event:
    return application.serve(rt, event)


handle = lambda_handler(serve)
