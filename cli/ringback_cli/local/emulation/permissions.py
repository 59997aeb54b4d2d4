"""Corrects what ministack asks IAM, where it would refuse a request that AWS allows.

The template's policies stay as narrow as AWS permits, and are enforced as written.
"""

import json
from email.utils import parseaddr
from typing import Any

from ministack.core import iam_actions

_AUTHORIZED_AS = {"sqs:SendMessageBatch": "sqs:SendMessage"}


def match_aws() -> None:
    action_of, resource_of = iam_actions.extract_iam_action, iam_actions.extract_resource_arn

    def action(*request: Any) -> str | None:
        name: str | None = action_of(*request)
        return _AUTHORIZED_AS.get(name or "", name)

    def resource(
        service: str, method: str, path: str, headers: Any, body: bytes, query: Any, region: str, account: str
    ) -> str:
        arn: str = resource_of(service, method, path, headers, body, query, region, account)
        if service == "scheduler" and ":schedule/default/" in arn:
            group = json.loads(body).get("GroupName") if body else query.get("groupName", [None])[0]
            return arn.replace("/default/", f"/{group or 'default'}/", 1)
        if (service, path) == ("ses", "/v2/email/outbound-emails"):
            _, sender = parseaddr(json.loads(body).get("FromEmailAddress", ""))
            return f"arn:aws:ses:{region}:{account}:identity/{sender}"
        return arn

    iam_actions.extract_iam_action, iam_actions.extract_resource_arn = action, resource
