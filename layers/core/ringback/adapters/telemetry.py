"""Structured logs and CloudWatch metrics, through Powertools."""

import json
import logging
import re
from collections import Counter
from threading import Lock
from typing import Any

from aws_lambda_powertools import Logger
from aws_lambda_powertools.metrics import EphemeralMetrics, MetricUnit

from ringback.domain.basics.redaction import without_numbers
from ringback.services.basics.aws_ports import Metric
from ringback.services.basics.logs import logger

_REFUSED_INPUT = re.compile(r"input_value=.*, (?=input_type=)")


def as_line(entry: dict[str, Any]) -> str:
    """An exception's words are anyone's, and may quote a number, a record's key or what a model refused."""
    if "exception" in entry:
        entry["exception"] = without_numbers(_REFUSED_INPUT.sub("", entry["exception"]))
    entry.pop("stack_trace", None)
    return json.dumps(entry, default=str, separators=(",", ":"), ensure_ascii=False)


def log_as_json(service: str) -> None:
    powertools = Logger(service=service, json_serializer=as_line)
    logger.handlers, logger.propagate = [powertools.registered_handler], False
    logger.setLevel(powertools.log_level or logging.INFO)


class CloudWatchMetrics:
    """Adds up an invocation's counts, from any thread, and writes them as one log line."""

    def __init__(self, service: str) -> None:
        self._service = service
        self._counts: Counter[Metric] = Counter()
        self._lock = Lock()

    def count(self, metric: Metric, by: int = 1) -> None:
        with self._lock:
            self._counts[metric] += by

    def flush(self) -> None:
        with self._lock:
            counts, self._counts = +self._counts, Counter()
        if counts:
            line = EphemeralMetrics(namespace="Ringback", service=self._service)
            for metric, count in counts.items():
                line.add_metric(metric, MetricUnit.Count, count)
            line.flush_metrics()
