"""The options of the commands that use AWS credentials."""

from typing import Annotated

import typer

AwsRegion = Annotated[str | None, typer.Option(metavar="R", help="The stack's AWS region.")]
AwsProfile = Annotated[str | None, typer.Option(metavar="P", help="The AWS profile to use.")]
