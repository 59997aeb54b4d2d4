import json

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from ringback.services.basics.runtime import Oidc
from tests.simulation.world import World

ISSUER = "https://login.example/pool"
ISSUERS_KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))


class Issuer:
    def __init__(self):
        self.world = World(oidc=Oidc(ISSUER, "console"))
        self.keys = {"first": ISSUERS_KEY}
        self.world.internet.serve("login.example", self._serve)

    def _serve(self, request):
        if request.url == f"{ISSUER}/.well-known/openid-configuration":
            return {"jwks_uri": f"{ISSUER}/keys"}
        as_jwk = jwt.algorithms.RSAAlgorithm.to_jwk
        return {"keys": [json.loads(as_jwk(key.public_key())) | {"kid": it} for it, key in self.keys.items()]}

    def sign_in(self, key=ISSUERS_KEY, algorithm="RS256", kid="first", path="me", **changes):
        claims = {"iss": ISSUER, "aud": "console", "exp": self.world.now + 60, "email": "ada@example.com"}
        claims = {
            k: v for k, v in (claims | {"cognito:groups": ["admin"]} | changes).items() if v is not None
        }
        return self.world.api("GET", f"/api/v1/{path}", key=jwt.encode(claims, key, algorithm, {"kid": kid}))


@pytest.fixture
def issuer():
    return Issuer()


@pytest.mark.parametrize("claims", [{}, {"aud": ["x", "console"]}, {"aud": None, "client_id": "console"}])
def test_an_admins_jwt_opens_the_first_workspace(issuer, claims):
    me = issuer.sign_in(**claims).json
    assert (me["workspace_id"], me["role"], me["name"]) == ("default", "admin", "ada@example.com")
    assert issuer.sign_in(path="workspaces", **claims).status == 403


@pytest.mark.parametrize(
    ("token", "status", "cause"),
    [
        ({"exp": 1_700_000_000}, 401, "expired"),
        ({"exp": None}, 401, "expired"),
        ({"nbf": 4_000_000_000}, 401, "not valid yet"),
        ({"aud": "another-app"}, 401, "audience"),
        ({"aud": None}, 401, "audience"),
        ({"iss": "https://login.example/other"}, 401, "issuer"),
        ({"key": None, "algorithm": "none"}, 401, "not signed"),
        ({"key": "s" * 32, "algorithm": "HS256"}, 401, "not signed"),
        ({"key": OTHER_KEY}, 401, "signature"),
        ({"key": OTHER_KEY, "kid": "unknown"}, 401, "does not publish"),
        ({"cognito:groups": ["administrators"]}, 403, "admin"),
        ({"cognito:groups": "not-admin"}, 403, "admin"),
    ],
)
def test_any_other_jwt_is_refused(issuer, token, status, cause):
    reply = issuer.sign_in(**token)
    assert reply.status == status
    assert cause in reply.json["error"]["message"]


@pytest.mark.parametrize("token", ["a.b.c", "..", "e30.e30.", "W10.e30.AA", "eyJhbGciOltdfQ.e30.AA"])
def test_what_only_looks_like_a_jwt_is_refused(issuer, token):
    assert issuer.world.api("GET", "/api/v1/me", key=token).status == 401


def test_a_rotated_key_is_found_but_unknown_ones_do_not_flood_the_issuer(issuer):
    assert [issuer.sign_in(kid=kid).status for kid in ("first", "a", "b", "first")] == [200, 401, 401, 200]
    assert len(issuer.world.internet.received) == 2

    issuer.keys["second"] = OTHER_KEY
    issuer.world.run(31)

    assert issuer.sign_in(OTHER_KEY, kid="second").status == 200


def test_an_issuer_that_is_down_is_a_503(issuer):
    issuer.world.internet.serve("login.example", lambda request: 500)
    assert issuer.sign_in().status == 503


def test_a_stack_with_no_issuer_takes_no_jwt(issuer, world):
    issuer.world = world
    assert issuer.sign_in().status == 401
