"""The local stack with the probe in place of every function."""

import json
import shutil
import time
from pathlib import Path

from ringback_cli.local import LocalStack
from ringback_cli.local.template import load_template

PATIENCE_SECONDS = 60


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def write_probes(folder: Path) -> Path:
    shutil.copy(Path(__file__).with_name("probe.py"), folder)
    for resource in load_template()["Resources"].values():
        if handler := resource.get("Properties", {}).get("Handler"):
            package = folder / handler.split(".")[1]
            package.mkdir()
            (package / "handler.py").write_text("from probe import handle\n")
    return folder


class ProbedStack(LocalStack):
    def __init__(self, folder: Path, **options):
        super().__init__(functions=write_probes(folder), **options)
        self.folder = folder

    def invoke(self, function, **event):
        reply = self.client("lambda").invoke(
            FunctionName=self.resource(f"{function}Function"), Payload=json.dumps(event)
        )
        return json.load(reply["Payload"])

    def call_as(self, function, service, operation, **arguments):
        """Makes an AWS request with the function's role. Returns "ok", or the error."""
        return self.invoke(function, service=service, operation=operation, arguments=arguments)

    def send(self, queue, delay=0, **body):
        self.client("sqs").send_message(
            QueueUrl=self.resource(f"{queue}Queue"), MessageBody=json.dumps(body), DelaySeconds=delay
        )

    def put(self, pk, **attributes):
        item = {name: {"S": value} for name, value in {"pk": pk, "sk": "-", **attributes}.items()}
        self.client("dynamodb").put_item(TableName=self.outputs["TableName"], Item=item)

    def seen(self, function, **matching):
        """What the function has been given so far that has these values."""
        journal = self.folder / f"{self.resource(f'{function}Function')}.jsonl"
        whole_lines = journal.read_text().split("\n")[:-1] if journal.exists() else []
        return [entry for entry in map(json.loads, whole_lines) if matching.items() <= entry.items()]
