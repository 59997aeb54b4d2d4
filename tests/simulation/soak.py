"""Runs many seeds of each story, or `make soak STORY=campaigns FIRST=1234 SEEDS=1` to replay one."""

import argparse
import logging
import os
import sys
import traceback
from collections import Counter
from multiprocessing import Pool

from tests.simulation import stories


def run_seed(story_and_seed):
    try:
        world = stories.play(*story_and_seed)
    except Exception:
        return story_and_seed, 0, Counter(), traceback.format_exc(limit=-3)
    return (
        story_and_seed,
        len(world.carrier.ledger) or world.weather.requests["wire", "POST"],
        world.weather.injected,
        None,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--story", nargs="*", choices=stories.NAMES)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    logging.getLogger("ringback").propagate = False

    dials, faults, failed = 0, Counter(), []
    seeds = range(arguments.first, arguments.first + arguments.seeds)
    plays = [(story, seed) for seed in seeds for story in arguments.story or stories.NAMES]
    with Pool(arguments.workers, maxtasksperchild=20) as pool:
        for (story, seed), dialled, injected, failure in pool.imap(run_seed, plays, chunksize=5):
            dials += dialled
            faults += injected
            if failure:
                failed.append(seed)
                print(
                    f"A storm failed. Replay it: make soak STORY={story} FIRST={seed} SEEDS=1\n{failure}",
                    flush=True,
                )
    print(f"{len(plays):,} storms, {dials:,} dials, {faults.total():,} faults, {len(failed)} failed")
    for fault, count in faults.most_common():
        print(f"  {count:>9,}  {fault}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
