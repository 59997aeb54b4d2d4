"""Fills a new stack from what a deleted one left behind."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from botocore.config import Config
from botocore.exceptions import ClientError

from ringback.domain.basics.refs import workspace_key
from ringback_cli.deployed_stack import outputs_of
from ringback_cli.errors import CommandFailed
from ringback_cli.restoring.records import RecordCopy

# It has no `kind` and is in no index, so the engine never reads it.
_UNFINISHED = {"pk": {"S": "restore"}, "sk": {"S": "unfinished"}}
_PATIENT = Config(retries={"mode": "adaptive", "total_max_attempts": 12})


@dataclass(frozen=True, slots=True)
class Remains:
    stack: str
    table: str
    bucket: str
    later_table: str | None = None


def restore_stack(aws: Any, stack: str, remains: Remains) -> Counter[str]:
    """Safe to run again after an interruption. It only reads the remains."""
    outputs, dynamodb = outputs_of(aws, stack), aws.client("dynamodb", config=_PATIENT)
    table, secrets, s3 = outputs["TableName"], aws.client("secretsmanager"), aws.client("s3")
    _require_gone(aws, remains.stack)
    for name in filter(None, (remains.table, remains.later_table)):
        dynamodb.describe_table(TableName=name)
    s3.head_bucket(Bucket=remains.bucket)
    _require_same_workspace(dynamodb, remains.table, outputs)
    _require_unused(dynamodb, table, stack)
    old, new = f"ringback/{remains.stack}/", f"ringback/{stack}/"
    signing = secrets.get_secret_value(SecretId=f"{old}signing")["SecretString"]

    dynamodb.put_item(TableName=table, Item=_UNFINISHED)
    secrets.put_secret_value(SecretId=f"{new}signing", SecretString=signing)
    _restart_functions(aws, stack)
    copy = RecordCopy(dynamodb, remains.table, table, f"{old}credentials/", f"{new}credentials/")
    kms_key = secrets.describe_secret(SecretId=f"{new}signing").get("KmsKeyId")
    copy.counts["secrets"] = _copy_secrets(secrets, copy.old_secrets, copy.new_secrets, kms_key)
    copy.counts["files"] = _copy_files(s3, remains.bucket, outputs["BucketName"])
    copy.run(remains.later_table)
    dynamodb.delete_item(TableName=table, Key=_UNFINISHED)
    return copy.counts


def _require_gone(aws: Any, stack: str) -> None:
    try:
        (found,) = aws.client("cloudformation").describe_stacks(StackName=stack)["Stacks"]
    except ClientError as error:
        if "does not exist" in error.response["Error"]["Message"]:
            return
        raise
    if found["StackStatus"] != "DELETE_COMPLETE":
        raise CommandFailed(
            f"{stack} still exists, and two stacks would ring the same people. Delete it first."
        )


def _require_same_workspace(dynamodb: Any, source: str, outputs: dict[str, str]) -> None:
    partition = f"workspace#{workspace_key(outputs['OrgId'], outputs['WorkspaceId'])}"
    found = dynamodb.query(
        TableName=source,
        KeyConditionExpression="pk = :pk",
        ExpressionAttributeValues={":pk": {"S": partition}},
        Limit=1,
    )
    if not found["Items"]:
        raise CommandFailed(
            f"{source} has no connection, agent or campaign in the new stack's first workspace. "
            "Deploy with the old stack's OrgId and WorkspaceId."
        )


def _require_unused(dynamodb: Any, table: str, stack: str) -> None:
    """Its contacts' ids come from the signing secret, which is about to change."""
    if "Item" in dynamodb.get_item(TableName=table, Key=_UNFINISHED, ConsistentRead=True):
        return
    for page in dynamodb.get_paginator("scan").paginate(TableName=table, ConsistentRead=True):
        if any(item["kind"]["S"] in ("campaign", "do_not_call") for item in page["Items"]):
            raise CommandFailed(
                f"{stack} has campaigns or a do-not-call list of its own. Restore into a new stack."
            )


def _restart_functions(aws: Any, stack: str) -> None:
    """An update ends the instances that remember the new stack's own signing secret."""
    functions = aws.client("lambda", config=_PATIENT)

    def restart(name: str) -> None:
        description = functions.get_function_configuration(FunctionName=name)["Description"]
        for wording in (f"{description} (restoring)", description):
            functions.update_function_configuration(FunctionName=name, Description=wording)
            waiter = functions.get_waiter("function_updated")
            waiter.wait(FunctionName=name, WaiterConfig={"Delay": 1, "MaxAttempts": 300})

    pages = aws.client("cloudformation").get_paginator("list_stack_resources").paginate(StackName=stack)
    names = pages.search("StackResourceSummaries[?ResourceType=='AWS::Lambda::Function'].PhysicalResourceId")
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(restart, names))


def _copy_secrets(secrets: Any, old: str, new: str, kms_key: str | None) -> int:
    pages = secrets.get_paginator("list_secrets").paginate(Filters=[{"Key": "name", "Values": [old]}])
    names = [it["Name"] for page in pages for it in page["SecretList"] if it["Name"].startswith(old)]
    for name in names:
        value, renamed = secrets.get_secret_value(SecretId=name)["SecretString"], new + name.removeprefix(old)
        try:
            secrets.create_secret(
                Name=renamed, SecretString=value, **({"KmsKeyId": kms_key} if kms_key else {})
            )
        except secrets.exceptions.ResourceExistsException:
            secrets.put_secret_value(SecretId=renamed, SecretString=value)
    return len(names)


def _copy_files(s3: Any, source: str, target: str) -> int:
    """Writing under `uploads/` would start an import."""
    pages = s3.get_paginator("list_objects_v2").paginate(Bucket=source)
    keys = [
        it["Key"] for page in pages for it in page.get("Contents", ()) if not it["Key"].startswith("uploads/")
    ]
    for key in keys:
        s3.copy_object(Bucket=target, Key=key, CopySource={"Bucket": source, "Key": key})
    return len(keys)
