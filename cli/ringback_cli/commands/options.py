"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from ringback_cli.logins import URL_VARIABLE

_READING = "Reading the list"

ListFile = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or .xlsx list of contacts.")]
Config = Annotated[
    Path | None, typer.Option(metavar="F", help="A campaign's body in JSON, whole or in part.")
]
Agent = Annotated[
    Path | None, typer.Option(metavar="F", help="An agent's body in JSON: what is said, and its keys.")
]
Assume = Annotated[
    Path | None,
    typer.Option(metavar="F", help="The forecast's outcome rates, call length and prices, in JSON."),
]
Region = Annotated[
    str | None,
    typer.Option(metavar="XX", help="Country of numbers with no country code.", rich_help_panel=_READING),
]
PhoneColumn = Annotated[
    str | None,
    typer.Option(metavar="C", help="The column to dial, if several could be.", rich_help_panel=_READING),
]
Encoding = Annotated[
    str | None, typer.Option(help="Of a text file, such as cp1251.", rich_help_panel=_READING)
]
Sheet = Annotated[
    str | None, typer.Option(help="Of a workbook, if several hold numbers.", rich_help_panel=_READING)
]
Separator = Annotated[
    str | None, typer.Option(help="Between cells, such as ';' or tab.", rich_help_panel=_READING)
]

CampaignId = Annotated[str, typer.Argument(metavar="CAMPAIGN", help="Its id, as `ringback list` shows it.")]
Url = Annotated[
    str | None,
    typer.Option(metavar="U", envvar=URL_VARIABLE, help="The stack's API, if not the saved login's."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
