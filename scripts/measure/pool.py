"""How much faster a sweep is on sixteen actors than on one, if each has a tenth of a core.

Each sweep is done three times: on the sixteen, on one actor with no quota, and in one local
process. The last two run side by side, so that two cores are about as busy in all three. The time
of one actor with a quota is derived from their CPU times, unless --run-one-actor is given.
It takes about ten minutes, and needs an idle machine. It exits with 1 if a goal is missed.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from cluster.containers import engine, parser
from cluster.processes import ROOT, binary, require

from .pool_report import Comparison, missed_goals, print_report
from .pool_trials import Quotas, Trial

SEEDS = [0, 1, 2]
PAPER_SIZES = ["10x10", "10x20", "20x20", "25x25", "30x20", "30x10", "40x10", "50x10", "40x20"]
# With these budgets each sweep takes about 160 CPU seconds on one core of an AMD EPYC.
PAPER_TRANSITIONS = 40_000
CLUSTER_UPDATES = 30


def paper_file(scale: float) -> str:
    return f"""seeds = {SEEDS}
[train]
preset = "paper-released"
transitions = {round(scale * PAPER_TRANSITIONS)}
validation = {{ instances = 2, rounds = 2 }}
[geometry]
sizes = {json.dumps(PAPER_SIZES)}
[test]
sizes = ["10x10", "20x20", "30x10"]
count = {max(1, round(scale * 4))}
"""


def cluster_file(scale: float) -> str:
    return f"""seeds = {SEEDS}
[train]
preset = "cluster"
updates = {max(1, round(scale * CLUSTER_UPDATES))}
validation.rounds = 2
[test]
count = {max(1, round(scale * 10))}
"""


FILES = {"paper-released": paper_file, "cluster": cluster_file}


def compare(name: str, args: argparse.Namespace, image: str | Path) -> Comparison:
    text = FILES[name](args.scale)
    quotas = Quotas(actor=args.cores, sweep=args.sweep_cores)
    with engine(image) as docker:
        many = Trial(docker, "many", text, args.actors, quotas)
        on_many = many.finish()
        print(f"{name}, {args.actors} actors: {on_many}", flush=True)

        local = Trial(docker, "local", text, actors=0)
        one = Trial(docker, "one", text, actors=1)
        on_one = one.finish()
        print(f"{name}, one actor with no quota: {on_one}", flush=True)
        on_local = local.finish()
        print(f"{name}, local: {on_local}", flush=True)
        many.require_results_of(local)
        one.require_results_of(local)

        on_slow_one = None
        if args.run_one_actor:
            slow_one = Trial(docker, "slow-one", text, 1, quotas)
            on_slow_one = slow_one.finish()
            slow_one.require_results_of(local)
    return Comparison(name, args.actors, quotas, on_many, on_one, on_local, on_slow_one)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--sweeps", nargs="+", choices=list(FILES), default=list(FILES))
    flags.add_argument("--actors", type=int, default=16)
    flags.add_argument("--cores", type=float, default=0.1, help="each actor's quota")
    flags.add_argument("--sweep-cores", type=float, default=0.1, help="the sweep's own quota")
    flags.add_argument("--scale", type=float, default=1, help="a factor on budgets and tests")
    flags.add_argument(
        "--run-one-actor",
        action="store_true",
        help="also time one actor with its quota, which takes half an hour for each sweep",
    )
    flags.add_argument("--results", type=Path, default=ROOT / "target/pool", help="a directory")
    args = flags.parse_args()

    image = args.image or binary(args.jssp, "release")
    args.results.mkdir(parents=True, exist_ok=True)
    comparisons = []
    for name in args.sweeps:
        comparisons.append(compare(name, args, image))
        (args.results / f"{name}.json").write_text(json.dumps(asdict(comparisons[-1]), indent=2))
    print_report(comparisons)
    missed = [goal for comparison in comparisons for goal in missed_goals(comparison)]
    require(not missed, "\n".join(missed))
    print("\nEvery goal is met.")


if __name__ == "__main__":
    main()
