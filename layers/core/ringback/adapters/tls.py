"""The trusted roots, parsed once and shared by every connection: to AWS, to carriers and to users' URLs."""

import ssl
from functools import cache
from typing import Any

import certifi


@cache
def _trusting(bundle: str) -> ssl.SSLContext:
    return ssl.create_default_context(cafile=bundle)


def tls_context(bundle: str | None = None) -> ssl.SSLContext:
    return _trusting(bundle or certifi.where())


def share_roots(client: Any) -> None:
    """Left alone, botocore parses its bundle again for each new connection. It has no setting for this."""
    http = client._endpoint.http_session
    context = tls_context(http._verify if isinstance(http._verify, str) else None)  # As AWS_CA_BUNDLE says.
    http._manager.connection_pool_kw["ssl_context"] = context
    http._get_ssl_context = lambda: context  # For a connection through a proxy.
    http._setup_ssl_cert = lambda *_: None
