"""`ringback forecast`: what a list and its settings will come to, offline."""

import time
from typing import Annotated

import typer

from ringback.domain.contact_files import ReadOptions
from ringback_cli.commands import options
from ringback_cli.errors import explained


def forecast(
    file: options.ListFile,
    config: options.Config = None,
    agent: options.Agent = None,
    assume: options.Assume = None,
    connection_rate: Annotated[
        float | None, typer.Option(metavar="N", min=0.01, help="Each connection's max_calls_per_second.")
    ] = None,
    as_json: options.AsJson = False,
    region: options.Region = None,
    phone_column: options.PhoneColumn = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    separator: options.Separator = None,
) -> None:
    """Forecast the dials, the finish and the cost of a list, offline."""
    from ringback_cli.job import Job, read_assumptions
    from ringback_cli.offline_forecast import forecast_job
    from ringback_cli.views.forecast import show_forecast

    reading = ReadOptions(
        region=region, phone_column=phone_column, encoding=encoding, sheet=sheet, separator=separator
    )
    with explained():
        assumptions, job = read_assumptions(assume), Job.read(file, config, reading, agent)
        ahead = forecast_job(job, assumptions, connection_rate, time.time())
    if as_json:
        typer.echo(ahead.model_dump_json())
    else:
        job.describe(err=False)
        show_forecast(ahead.model_dump(mode="json"))
