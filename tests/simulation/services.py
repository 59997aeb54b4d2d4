"""S3, Secrets Manager, SES and CloudWatch in memory."""

import json
from collections import Counter
from contextlib import contextmanager
from io import BytesIO

from ringback.domain.messages import Queue
from ringback.services.basics.aws_ports import MailRefused, Unavailable, UploadForm

BUCKET_URL = "https://bucket.example"


class SimulatedFiles:
    def __init__(self, weather, queues):
        self._weather = weather
        self._queues = queues
        self.objects = {}

    def put(self, path, content):
        self._weather.aws("s3", "put", lambda: self.objects.update({path: content.read()}), writes=True)

    @contextmanager
    def open(self, path):
        content = self._weather.aws("s3", "get", lambda: self.objects.get(path))
        if content is None:
            raise FileNotFoundError(path)
        yield BytesIO(content)

    def exists(self, path):
        return self._weather.aws("s3", "list", lambda: path in self.objects)

    def copy(self, source, target):
        self._weather.aws(
            "s3", "copy", lambda: self.objects.update({target: self.objects[source]}), writes=True
        )

    def delete_folder(self, folder):
        for path in [path for path in self.objects if path.startswith(folder)]:
            self._weather.aws("s3", "delete", lambda path=path: self.objects.pop(path, None), writes=True)

    def upload_form(self, path, max_bytes, seconds):
        return UploadForm(BUCKET_URL, {"key": path})

    def download_url(self, path, filename):
        return f"{BUCKET_URL}/{path}"

    def post_form(self, fields, content):
        """What a user does with an upload form."""
        self.objects[fields["key"]] = content
        self._queues.put(Queue.JOB, json.dumps({"Records": [{"s3": {"object": {"key": fields["key"]}}}]}))

    def download(self, url):
        return self.objects[url.removeprefix(f"{BUCKET_URL}/")]


class SimulatedSecrets:
    def __init__(self, weather, values):
        self._weather = weather
        self.values = values

    def read(self, name):
        resource = f"/{name}-" if name in ("root-key", "signing") else "/credentials/"
        value = self._weather.aws("secrets", "read", lambda: self.values.get(name), resource=resource)
        if value is None:
            raise Unavailable("secretsmanager: ResourceNotFoundException")
        return value

    def create(self, name, value):
        self._weather.aws("secrets", "create", lambda: self.values.update({name: value}), writes=True)

    def delete(self, name):
        self._weather.aws("secrets", "delete", lambda: self.values.pop(name, None), writes=True)


class SimulatedMail:
    def __init__(self, weather):
        self._weather = weather
        self.sent = []
        self.refused_addresses = set()
        self.observers = []

    def send(self, email):
        def apply():
            if self._weather.strikes("mail_throttle"):
                raise Unavailable("sesv2: TooManyRequestsException")
            if self.refused_addresses.intersection(email.addresses):
                raise MailRefused("SES refused it: Email address is not verified.")
            self.sent.append(email)
            for observer in self.observers:
                observer(email)

        self._weather.aws("ses", "send", apply, writes=True)


class SimulatedMetrics(Counter):
    def count(self, metric, by=1):
        self[metric] += by

    def flush(self):
        pass
