"""Runs the real handlers as Lambda would: an instance per invocation, cold at first, dead at its timeout."""

from collections import Counter, defaultdict
from contextlib import suppress

from ringback.services.basics.aws_ports import Conflict, Unavailable
from tests.simulation.deployment import deployment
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

    def invoke(self, name, event):
        """The handler's reply, or `None` if it failed or died. Any error but the weather's is let out."""
        function, process, idle = deployment().functions[name], Process(name), self._idle[name]
        if idle and self._kernel.now - idle[-1][1] < _IDLE_SECONDS:
            rt, _ = idle.pop()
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
        idle.append((rt, self._kernel.now))
        return reply
