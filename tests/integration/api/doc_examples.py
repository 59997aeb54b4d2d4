"""Runs a page's examples in order, on a fresh world with a connection `main` and an agent `reminder`.

- An `http` block is a request, which must succeed, or the reply to the request before it.
- A reply shows some of its fields, and lists whole. `…` is any text, and keeps it under its field's name.
- `{name}` is a value that was kept.
- A comment such as `<!-- wait 60 -->` sets the scene: see `Page.direct`.
"""

import json
import re

from tests.simulation.desk import CALLER, numbers

_STEP = re.compile(r"^```(http|json)\n(.*?)\n```$|^<!-- ([^\n]*?) -->$", re.DOTALL | re.MULTILINE)


class Page:
    def __init__(self, desk):
        self.desk, self.world = desk, desk.world
        self.kept = {}
        self._reply = self._receiver = None

    def run(self, markdown):
        for language, block, comment in _STEP.findall(markdown):
            if comment:
                self.direct(comment.split())
            elif language == "json":
                self._check_post(block)
            elif block.startswith("HTTP/1.1 "):
                self._check_reply(block)
            else:
                self._check_last_succeeded()
                self._send(block)
        self._check_last_succeeded()

    def direct(self, words):
        match words:
            case ["wait", seconds]:
                self.world.run(float(seconds))
            case ["script", number, *outcomes]:
                self.world.carrier.script({number: outcomes})
            case ["text", sender, words]:
                url = self.desk.call("GET", "connections/main")["inbound_sms_url"]
                self.world.carrier.call_back(url, {"From": sender, "To": CALLER, "Body": words})
            case ["given", "a", "draft"]:
                self.kept["campaign_id"] = self.desk.draft([]).id
            case ["given", "a", "running", "campaign"]:
                self.kept["campaign_id"] = self.desk.start(numbers(2)).id
            case ["given", "the", "last", "dial"]:
                call = self.world.carrier.ledger[-1]
                self.kept |= {"attempt_id": call.attempt_id, "token": call.token}
            case ["posted", "to", url]:  # The next `json` block is the first thing that it received.
                self._receiver = url
            case _:
                raise AssertionError(f"unknown direction: {' '.join(words)}")

    def _send(self, block):
        line, headers, body = self._read(block)
        method, path = line.split()[:2]
        if headers.get("content-type", "").startswith("multipart/"):
            body = body.replace("\n", "\r\n")
        has_key = {"authorization", "x-api-key"} & headers.keys()
        reply = self.world.api(method, path, body=body, headers=headers, **({"key": None} if has_key else {}))
        self._reply = line, reply

    def _check_last_succeeded(self):
        assert self._reply is None or self._reply[1].status < 300, self._reply

    def _check_reply(self, block):
        (request, reply), self._reply = self._reply, None
        line, headers, body = self._read(block)
        assert reply.status == int(line.split()[1]), (request, reply)
        self._compare(headers, reply.headers, request)
        if body.startswith(("{", "[")):
            self._compare(json.loads(body), reply.json, request)
        else:
            self._compare(body.splitlines(), reply.body.decode("utf-8-sig").splitlines(), request)

    def _check_post(self, block):
        if url := self._receiver:
            self._receiver = None
            shown, sent = json.loads(self._filled(block)), self.world.internet.posts_to(url)[0].json
            assert shown.keys() == sent.keys(), "a payload is shown whole"
            self._compare(shown, sent, url)

    def _read(self, block):
        head, _, body = self._filled(block).partition("\n\n")
        line, *headers = head.splitlines()
        return line, {name.lower(): value for name, value in (it.split(": ", 1) for it in headers)}, body

    def _filled(self, text):
        return re.sub(r"\{(\w+)\}", lambda it: self.kept.get(it[1], it[0]), text)

    def _compare(self, shown, actual, where, name=None):
        problem = f"{where}: shown as {shown!r}, but is {actual!r}"
        if isinstance(shown, dict):
            assert isinstance(actual, dict), problem
            assert shown.keys() <= actual.keys(), problem
            for key, value in shown.items():
                self._compare(value, actual[key], f"{where} > {key}", key)
        elif isinstance(shown, list):
            assert len(shown) == len(actual), problem
            for index, pair in enumerate(zip(shown, actual, strict=True)):
                self._compare(*pair, f"{where} > {index}")
        elif isinstance(shown, str) and "…" in shown:
            assert isinstance(actual, str), problem
            assert re.fullmatch(".*".join(map(re.escape, shown.split("…"))), actual), problem
            self.kept[name] = actual
        else:
            assert shown == actual, problem
