"""Finds a deployed stack with the user's own AWS credentials."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import boto3
from botocore.exceptions import BotoCoreError, ClientError, NoRegionError

from ringback_cli.errors import CommandFailed
from ringback_cli.logins import Login


@contextmanager
def aws_session(region: str | None, profile: str | None) -> Iterator[Any]:
    """Whatever AWS refuses in the block becomes one line for the user."""
    try:
        aws = boto3.Session(profile_name=profile, region_name=region)
        yield aws
    except NoRegionError:
        raise CommandFailed("No AWS region is set. Add --region.") from None
    except ClientError as error:
        raise CommandFailed(f"In {aws.region_name}: {error.response['Error']['Message']}") from None
    except BotoCoreError as error:
        raise CommandFailed(str(error)) from None


def outputs_of(aws: Any, stack: str) -> dict[str, str]:
    described = aws.client("cloudformation").describe_stacks(StackName=stack)["Stacks"][0]
    outputs = {it["OutputKey"]: it["OutputValue"] for it in described.get("Outputs", ())}
    if not {"ApiUrl", "RootKeySecret"} <= outputs.keys():
        raise CommandFailed(f"{stack} ({described['StackStatus']}) does not have a Ringback stack's outputs.")
    return outputs


def look_up_login(stack: str, region: str | None, profile: str | None) -> Login:
    with aws_session(region, profile) as aws:
        outputs = outputs_of(aws, stack)
        secret = aws.client("secretsmanager").get_secret_value(SecretId=outputs["RootKeySecret"])
    return Login(outputs["ApiUrl"].rstrip("/"), secret["SecretString"])
