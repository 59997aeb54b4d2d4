"""Structured logs and CloudWatch metrics, through Powertools."""

import logging
from collections import Counter
from threading import Lock

from aws_lambda_powertools import Logger
from aws_lambda_powertools.metrics import EphemeralMetrics, MetricUnit

from ringback.services.basics.aws_ports import Metric
from ringback.services.basics.logs import logger


def log_as_json(service: str) -> None:
    powertools = Logger(service=service)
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
