"""Schemathesis judges every operation against the document, in process."""

from http import HTTPStatus
from urllib.parse import quote

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.integration.api.samples import ROUTES, request_for
from tests.simulation.world import ROOT_KEY

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
# Deletions come last, so that the others meet the samples.
DOCUMENTED = sorted((it for it in ROUTES if it.in_schema), key=lambda it: (it.method == "DELETE", it.writes))
EXAMPLES = 6


def as_wsgi(world):
    def application(environ, start_response):
        headers = {k[5:].replace("_", "-").lower(): v for k, v in environ.items() if k.startswith("HTTP_")}
        if environ.get("CONTENT_TYPE"):
            headers["content-type"] = environ["CONTENT_TYPE"]
        url = f"{quote(environ['PATH_INFO'].encode('latin-1'))}?{environ['QUERY_STRING']}"
        reply = world.request(environ["REQUEST_METHOD"], url, environ["wsgi.input"].read(), headers)
        start_response(f"{reply.status} {HTTPStatus(reply.status).phrase}", list(reply.headers.items()))
        return [reply.body]

    return application


@pytest.fixture(scope="module")
def schema(furnished):
    return schemathesis.openapi.from_wsgi("/openapi.json", as_wsgi(furnished.world))


def test_the_document_is_valid_openapi(schema):
    schema.validate()
    names = [it["operationId"] for path in schema.raw_schema["paths"].values() for it in path.values()]
    assert len(set(names)) == len(DOCUMENTED)


@pytest.mark.parametrize("route", DOCUMENTED, ids=str)
@pytest.mark.slow
def test_no_request_gets_a_500_or_a_reply_that_breaks_the_document(schema, furnished, route):
    operation, key = schema[route.path][route.method], {"X-API-Key": ROOT_KEY}
    real = {name: furnished.values[name] for name in route.path_parameters}
    modes = list(GenerationMode) if operation.body or operation.query else [GenerationMode.POSITIVE]

    @seed(1)
    @settings(
        max_examples=EXAMPLES,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(operation.as_strategy(mode, path_parameters=real, headers=key) for mode in modes))
    def fuzz(case):
        case.call_and_validate(checks=CHECKS)

    sample = request_for(route, furnished.values)
    query = dict(it.split("=") for it in sample["path"].partition("?")[2].split("&") if it)
    body = {"body": sample["json"], "media_type": "application/json"} if sample["json"] else {}
    operation.Case(path_parameters=real, query=query, headers=key, **body).call_and_validate(checks=CHECKS)
    fuzz()
