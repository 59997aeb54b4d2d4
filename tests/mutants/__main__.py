"""Plants each bug in a process of its own, and tells its story until the judge sees a broken promise."""

import argparse
import logging
import os
import re
import sys
from functools import partial
from importlib import import_module
from multiprocessing import get_context

from tests.mutants.catalogue import MUTANTS

SEEDS = 40
_LONG_ID = re.compile(r"\w+-(cmp|evt)_[\w-]+")
# Loaded once, before the processes are forked.
_LIBRARIES = ("aws_lambda_powertools.event_handler", "samtranslator.yaml_helper", "phonenumbers", "holidays")


def verdict(story, seed):
    """`None`, or the error that the seed ended in."""
    logging.getLogger("ringback").propagate = False
    try:
        import_module("tests.simulation.stories").play(story, seed)
    except Exception as error:
        return error
    return None


def hunt(mutant, most_catches):
    """The seeds that were told, and what was seen in those that caught it. A crash is no catch."""
    mutant.plant()
    broken_promise, catches = import_module("tests.simulation.judge").BrokenPromise, {}
    for seed in range(1, SEEDS + 1):
        error = verdict(mutant.story, seed)
        if isinstance(error, broken_promise) and error.number in mutant.breaks:
            catches[seed] = str(error)
        if len(catches) == most_catches:
            break
    return seed, catches


def false_alarms(story_and_seeds):
    story, seeds = story_and_seeds
    errors = {seed: verdict(story, seed) for seed in range(1, seeds + 1)}
    return [f"With no bug planted, {story} {seed} fails: {it!r}" for seed, it in errors.items() if it]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="plant only the bugs whose names hold one of these")
    parser.add_argument("--catches", type=int, default=1, help="go on until so many seeds have caught each")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    mutants = [it for it in MUTANTS if any(word in it.name for word in arguments.words or [""])]
    if not mutants:
        parser.error("no bug has such a name")
    for library in _LIBRARIES:
        import_module(library)

    missed, told = 0, {}
    with get_context("fork").Pool(arguments.workers, maxtasksperchild=1) as pool:
        hunts = pool.imap(partial(hunt, most_catches=arguments.catches), mutants)
        for mutant, (seeds, catches) in zip(mutants, hunts, strict=True):
            missed += not catches
            told[mutant.story] = max(told.get(mutant.story, 0), seeds)
            found = f"{len(catches)} of {seeds} seeds of {mutant.story}"
            evidence = _LONG_ID.sub("…", next(iter(catches.values()), ""))
            print(
                f"{'caught' if catches else 'MISSED'}  {mutant.name:<48} {found:<32}{evidence:.90}",
                flush=True,
            )
        alarms = [alarm for found in pool.imap(false_alarms, told.items()) for alarm in found]
    print(*alarms, f"{len(mutants) - missed} of {len(mutants)} caught, {len(alarms)} false alarms", sep="\n")
    return 1 if missed or alarms else 0


if __name__ == "__main__":
    sys.exit(main())
