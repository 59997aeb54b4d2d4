"""Campaigns that an operator pauses, stops, restarts and adds to."""

from tests.simulation.judge import judge
from tests.simulation.story import Story


def play(seed):
    story = Story(seed).tell()
    judge(story)
    return story.world
