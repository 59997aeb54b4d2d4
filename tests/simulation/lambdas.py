"""Runs the real handlers as Lambda would: an instance per invocation, cold at first, dead at its timeout."""

import math
from collections import Counter, defaultdict
from contextlib import suppress

from ringback.services.basics.aws_ports import Conflict, Unavailable
from tests.simulation.kernel import Killed, Process

COLD_START_SECONDS = 1.2
_IDLE_SECONDS = 600


class Lambdas:
    def __init__(self, weather, new_runtime):
        self._weather = weather
        self._kernel = weather.kernel
        self._new_runtime = new_runtime
        self._idle = defaultdict(list)
        self.invocations = Counter()
        self.seconds = Counter()
        self.throttled = Counter()
        self.at_once = self.most_at_once = 0

    def invoke(self, name, event):
        """The handler's reply, or `None` if it was throttled, failed or died.

        Any error but the weather's is let out.
        """
        if self.is_full:
            self.throttled[name] += 1
            return None
        self.at_once += 1
        self.most_at_once = max(self.most_at_once, self.at_once)
        try:
            return self._run(name, event)
        finally:
            self.at_once -= 1

    @property
    def is_full(self):
        return self.at_once >= (self._weather.climate.invocations or math.inf)

    def _run(self, name, event):
        function, process, idle = self._weather.deployment.functions[name], Process(name), self._idle[name]
        assert function.memory_mb <= (self._weather.climate.memory_mb or math.inf), f"{name} would not deploy"
        if idle and self._kernel.now - idle[-1][1] < _IDLE_SECONDS:
            rt, _, process.connections = idle.pop()
        else:
            idle.clear()
            rt = self._new_runtime()
            self._weather.travel(2 * COLD_START_SECONDS)
        began, reply = self._kernel.now, None

        def time_out():
            process.is_dead = True

        def run():
            nonlocal reply
            self._kernel.adopt(process)
            with suppress(Killed, Unavailable, Conflict):
                reply = function.serve(rt, event)

        self._kernel.spawn(time_out, function.timeout)
        self._kernel.gather([run])
        self.invocations[name] += 1
        self.seconds[name] += self._kernel.now - began
        if process.is_dead:
            return None
        idle.append((rt, self._kernel.now, process.connections))
        return reply
