"""Agents that report early, late, twice or never, on native campaigns and on Sarvam's."""

from functools import partial

from tests.simulation.carrier import Step
from tests.simulation.judge import judge
from tests.simulation.plots.plot import Plot
from tests.simulation.plots.register import Write
from tests.simulation.plots.sarvam_plot import CONDITIONS, SarvamPlot
from tests.simulation.plots.terms import Terms
from tests.simulation.story import Story

_RING_SECONDS, _TALK_SECONDS = 5, 20
_RESULTS = [
    {"disposition": "promised", "analysis": {"pays_on": "Friday"}},
    {"callback_in_minutes": 3},
    {"outcome": "voicemail"},
    {"opt_out": True},
]
# From the end of the call. The decision waits two minutes.
_REPORT_AFTER_SECONDS = [-10, 0, 0.05, 3, 60, 119.9, 200]
_SARVAM_NOTICE_SECONDS = 130


class Agents(Story):
    kind_of_plot = Plot
    steps = {
        Step("answered", ring=_RING_SECONDS, talk=_TALK_SECONDS): 6,
        Step("busy"): 2,
        Step("no_answer", ring=15): 1,
        Step("failed"): 1,
    }

    def cast(self):
        self.desk.post("agents", agent_id="bot", url="https://bot.example/answer", reports_results=True)
        listed = self.random.sample(self.pool, self.random.randint(6, 16))
        terms, connections = self.any_terms(), self.any_connections()
        return [self.kind_of_plot(self.desk, terms, listed, connections=connections, agent_id="bot")]

    def next_step(self, fields):
        step, random = super().next_step(fields), self.random
        if step.outcome == "answered" and random.random() < 0.9:
            delay = _RING_SECONDS + _TALK_SECONDS + random.choice(_REPORT_AFTER_SECONDS)
            self.world.kernel.spawn(partial(self._report, len(self.world.carrier.ledger)), delay)
        return step

    def _report(self, place_in_ledger):
        world, call = self.world, self.world.carrier.ledger[place_in_ledger]
        if not call.is_placed:
            return
        report = self.reports[call.attempt_id] = Write(self.random.choice(_RESULTS), world.now)
        opts_out, body = "opt_out" in report.value, report.value | {"attempt_id": call.attempt_id}
        self.asked_to_list.update([call.to] * opts_out)
        send = partial(world.api, "POST", "/api/v1/call-results", json=body, key=call.token)
        statuses = [reply.status for reply in world.kernel.gather([send] * self.random.choice([1, 2]))]
        assert all(status == 200 or status >= 500 for status in statuses), statuses
        report.answered, report.is_sure = world.now, 200 in statuses
        if opts_out and report.is_sure:
            self.note_listed(call.to)


class SarvamAgents(Agents):
    kind_of_plot = SarvamPlot
    meddling = {"pause": 4, "start": 3, "stop": 0.5, "edit": 4, "add": 3, "list": 2}

    def __init__(self, seed):
        super().__init__(seed, start="2027-01-11T09:58:00Z")  # So that it dials before the windows close.

    def any_terms(self):
        random, start_at = self.random, round(self.world.now + _SARVAM_NOTICE_SECONDS)
        conditions = random.sample(sorted(CONDITIONS), 3)
        return Terms(
            rate=random.choice([0.2, 1, 5]),
            window=super().any_terms().window,
            ladder=tuple(random.choices([5, 7], k=random.choice([0, 1, 2, 2]))),
            retried=tuple(outcome for name in conditions for outcome in CONDITIONS[name]),
            posts_attempts=True,
            start_at=start_at,
            end_at=start_at + random.choice([400, 2400, 2400]),
        )

    def unfold(self):
        self.world.run(_SARVAM_NOTICE_SECONDS - 10)
        super().unfold()


def play(seed):
    story = (SarvamAgents if seed % 2 else Agents)(seed).tell()
    judge(story)
    return story.world
