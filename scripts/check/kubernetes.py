"""Starts a real Kubernetes node, tries the chart and the kustomize directories, and ends it."""

from cluster.processes import binary, parser, require

from .deployment import chart_trials, kustomize_trials
from .deployment.node import node

TRIALS = {"chart": chart_trials.run, "kustomize": kustomize_trials.run}


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("trials", nargs="*", default=list(TRIALS), help="chart or kustomize")
    args = flags.parse_args()
    for name in args.trials:
        require(name in TRIALS, f"there is no trial `{name}`; see --help")
    with node(binary(args.jssp, "dev")) as started:
        for name in args.trials:
            TRIALS[name](started)


if __name__ == "__main__":
    main()
