"""The families of routes. A router that is listed here is served, guarded and documented."""

from importlib import import_module

from ..web.routing import Router

_MODULES = (
    "campaigns.campaigns",
    "contacts.cohorts",
    "contacts.contacts",
    "contacts.one_contact",
    "contacts.people",
    "contacts.erasures",
    "results.escalations",
    "results.figures",
    "results.reports",
    "campaigns.forecasts",
    "campaigns.previews",
    "contacts.trial_calls",
    "contacts.drafting",
    "workspace.connections",
    "workspace.agents",
    "results.call_results",
    "workspace.dnc",
    "workspace.wallet",
    "workspace.keys",
    "stack.doctor",
    "sarvam.campaigns",
    "sarvam.cohorts",
    "telnyx.events",
    "pages.console",
)

ROUTERS: list[Router] = [import_module(f".{name}", __name__).router for name in _MODULES]
