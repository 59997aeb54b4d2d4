"""SQS and EventBridge Scheduler, with all the liberties that they may take."""

import itertools
import math
import re
from collections import Counter, defaultdict

from ringback.services.basics.aws_ports import MAX_DELAY_SECONDS, Unavailable
from ringback.services.basics.store import batches


class SimulatedQueues:
    def __init__(self, weather, lambdas):
        self._weather = weather
        self._lambdas = lambdas
        self._ready = defaultdict(list)
        self._running = Counter()
        self._ids = itertools.count()
        self.dead_letters = []
        # A test's own say over each message: `(queue, body, delay)` -> the delays of the copies that arrive.
        self.intercept = lambda queue, body, delay: [delay]

    def send(self, messages):
        by_queue, sender = defaultdict(list), self._weather.kernel.process
        for message, delay in messages:
            assert (
                not sender or message.queue in self._weather.deployment.functions[sender.function].sends_to
            ), "IAM denies it"
            assert isinstance(delay, int)
            assert 0 <= delay <= MAX_DELAY_SECONDS
            by_queue[message.queue].append((message.encode(), delay))
        sends = [(queue, batch) for queue, entries in by_queue.items() for batch in batches(entries, 10)]
        self._weather.kernel.gather([lambda send=send: self._send_batch(*send) for send in sends])

    def put(self, queue, body, delay=0):
        weather = self._weather
        delays = list(self.intercept(queue, body, delay))
        if weather.strikes("repeated_message"):
            delays.append(delay + weather.random.choice([0, 0.01, 0.5, 20]))
        for seconds in delays:
            lateness = weather.random.expovariate(1 / 10) if weather.strikes("late_message") else 0
            lateness += weather.climate.steady_lateness
            if uneven := weather.climate.uneven_lateness:
                lateness += weather.random.uniform(0, uneven)
            self._arrive_in(seconds + lateness + weather.random.uniform(0.01, 0.1), queue, body, receives=0)

    def _send_batch(self, queue, entries):
        def apply():
            kept = entries[::2] if self._weather.strikes("partial_send") else entries
            for body, delay in kept:
                self.put(queue, body, delay)
            if len(kept) < len(entries):
                raise Unavailable("sqs: part of a batch kept failing")

        self._weather.aws("sqs", "send", apply, writes=True)

    def _arrive_in(self, seconds, queue, body, receives):
        self._weather.kernel.spawn(lambda: self._arrive(queue, body, receives + 1), seconds)

    def _arrive(self, queue, body, receives):
        mapping, ready = self._weather.deployment.queues[queue], self._ready[queue]
        ready.append((str(next(self._ids)), body, receives))
        self._weather.kernel.sleep(0.02)
        # At the mapping's own cap a message only waits, for an invocation that ends to take it.
        while ready and self._running[queue] < (mapping.most_at_once or math.inf):
            batch, ready[:] = ready[: mapping.batch_size], ready[mapping.batch_size :]
            self._running[queue] += 1
            self._deliver(queue, mapping, batch)
            self._running[queue] -= 1

    def _deliver(self, queue, mapping, batch):
        """At its worst, a throttled delivery is a failed one: it uses a receive, and stays hidden."""
        self._weather.requests["sqs", "receive"] += 1
        self._weather.requests["sqs", "delete"] += 1
        records = [{"messageId": id_, "body": body, "eventSource": "aws:sqs"} for id_, body, _ in batch]
        reply = self._lambdas.invoke(mapping.function, {"Records": records})
        for id_, body, receives in batch:
            if reply is not None and {"itemIdentifier": id_} not in reply["batchItemFailures"]:
                continue
            if receives < mapping.most_receives:
                self._arrive_in(mapping.visibility, queue, body, receives)
            else:
                self.dead_letters.append(body)


class SimulatedSchedules:
    def __init__(self, weather, queues):
        self._weather = weather
        self._queues = queues
        self.waiting = {}

    def create(self, name, at, tick):
        assert re.fullmatch(r"[0-9a-zA-Z_.-]{1,64}", name)
        assert at > self._weather.kernel.now
        self._weather.aws("scheduler", "create", lambda: self._create(name, at, tick), writes=True)

    def _create(self, name, at, tick):
        if name in self.waiting:
            return
        self.waiting[name] = at
        weather = self._weather
        lateness = weather.random.uniform(0, 60) + (60 if weather.strikes("late_schedule") else 0)

        def fire():
            del self.waiting[name]
            copies = 0 if weather.strikes("lost_schedule") else 1 + weather.strikes("doubled_schedule")
            for _ in range(copies):
                self._queues.put(tick.queue, tick.encode())

        weather.kernel.spawn(fire, at + lateness - weather.kernel.now)
