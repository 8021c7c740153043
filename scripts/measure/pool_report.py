"""The tables of `pool.py`: what it measured, its goals, and estimates for larger clusters."""

from collections.abc import Callable
from dataclasses import dataclass

from .markdown import table
from .pool_trials import Cost, Quotas

LEAST_EFFICIENCY = 0.85
LARGEST_SWEEP_SHARE = 0.03
LARGEST_CPU_RATIO = 1.25

# What the estimates assume of the sweep's machine and its network.
SWEEP_CORES = 16
BYTES_PER_SECOND_EACH_WAY = 10e9 / 8
ROUND_TRIP_SECONDS = 0.0005


@dataclass
class Comparison:
    name: str
    actors: int
    quotas: Quotas
    many: Cost
    one_without_quota: Cost
    local: Cost
    one_with_quota: Cost | None

    def one_actor_busy_seconds(self) -> float:
        """The least that one actor with its quota could take, if it never waited for the sweep."""
        return self.one_without_quota.actors_cpu_seconds / self.quotas.actor

    def one_actor_seconds(self) -> float:
        if self.one_with_quota:
            return self.one_with_quota.seconds
        sweep_seconds = self.one_without_quota.sweep_cpu_seconds / self.quotas.sweep
        return self.one_actor_busy_seconds() + sweep_seconds

    def speed_up(self) -> float:
        return self.one_actor_seconds() / self.many.seconds

    def least_speed_up(self) -> float:
        return self.one_actor_busy_seconds() / self.many.seconds

    def used_share_of_quota(self) -> float:
        return self.many.actors_cpu_seconds / (self.actors * self.quotas.actor * self.many.seconds)

    def sweep_share(self) -> float:
        return self.many.sweep_cpu_seconds / self.many.cpu_seconds()

    def cpu_ratio(self) -> float:
        return self.many.cpu_seconds() / self.local.cpu_seconds()


def missed_goals(comparison: Comparison) -> list[str]:
    missed = []
    least_speed_up = LEAST_EFFICIENCY * comparison.actors
    if comparison.speed_up() < least_speed_up:
        missed.append(f"the speed-up is under {least_speed_up:.1f}")
    if comparison.sweep_share() > LARGEST_SWEEP_SHARE:
        missed.append(f"the sweep's process uses over {LARGEST_SWEEP_SHARE:.0%} of the CPU time")
    if comparison.cpu_ratio() > LARGEST_CPU_RATIO:
        missed.append(f"the CPU time is over {LARGEST_CPU_RATIO} times a local sweep's")
    return [f"{comparison.name}: {goal}" for goal in missed]


def measurements(comparisons: list[Comparison]) -> str:
    actors = comparisons[0].actors
    how = "measured" if comparisons[0].one_with_quota else "derived"
    figures: dict[str, Callable[[Comparison], str]] = {
        f"Seconds on {actors} actors": lambda c: f"{c.many.seconds:,.1f}",
        f"Seconds on one actor, {how}": lambda c: f"{c.one_actor_seconds():,.0f}",
        "Speed-up": lambda c: f"{c.speed_up():.1f}",
        "Speed-up, if one actor never waited": lambda c: f"{c.least_speed_up():.1f}",
        "Share of their quota that the actors use": lambda c: f"{c.used_share_of_quota():.0%}",
        "CPU seconds of the actors": lambda c: f"{c.many.actors_cpu_seconds:.1f}",
        "CPU seconds of the sweep's process": lambda c: f"{c.many.sweep_cpu_seconds:.2f}",
        "Its share of all CPU time": lambda c: f"{c.sweep_share():.1%}",
        "CPU seconds of a local sweep": lambda c: f"{c.local.cpu_seconds():.1f}",
        "All CPU time over a local sweep's": lambda c: f"{c.cpu_ratio():.2f}",
        "MB into the sweep's process": lambda c: f"{c.many.bytes_in / 1e6:,.0f}",
        "MB out of it": lambda c: f"{c.many.bytes_out / 1e6:,.0f}",
        "Leases": lambda c: f"{c.many.leases:,}",
    }
    rows = [[name, *map(figure, comparisons)] for name, figure in figures.items()]
    return table(["Sweep", *(f"`{comparison.name}`" for comparison in comparisons)], rows)


def estimate(comparison: Comparison, cores: int) -> list[str]:
    """A row for one-thread actors on whole cores, with as many runs for each as were measured.

    The work is that of the measurement, so every time here is for that much work.
    """
    cost = comparison.many
    busiest_direction = max(cost.bytes_in, cost.bytes_out)
    # An actor idles as it did under its quota, and also while its leases cross the network.
    on_network = (cost.bytes_in + cost.bytes_out) / BYTES_PER_SECOND_EACH_WAY
    on_network += cost.leases * ROUND_TRIP_SECONDS
    actor_seconds = cost.actors_cpu_seconds / comparison.used_share_of_quota() + on_network
    limits = {
        "the actors": actor_seconds / cores,
        "the sweep's CPUs": cost.sweep_cpu_seconds / SWEEP_CORES,
        "the sweep's link": busiest_direction / BYTES_PER_SECOND_EACH_WAY,
    }
    limit = max(limits, key=lambda name: limits[name])
    # Work that sharing adds does not count, and neither does noise in favour of the many.
    useful_seconds = min(cost.actors_cpu_seconds, comparison.one_without_quota.actors_cpu_seconds)
    speed_up = useful_seconds / limits[limit]
    return [
        f"`{comparison.name}`",
        f"{cores:,}",
        f"{cost.sweep_cpu_seconds / limits['the actors']:.1f}",
        f"{8 * busiest_direction / limits['the actors'] / 1e9:.1f}",
        limit,
        f"{speed_up:,.0f}",
        f"{speed_up / cores:.0%}",
    ]


def print_report(comparisons: list[Comparison]) -> None:
    print(f"\n{measurements(comparisons)}\n")
    print("Every sweep gave the results.csv and the model bytes of the local one.")
    if not comparisons[0].one_with_quota:
        print("One actor's time is derived, not measured: it is the CPU seconds that one actor")
        print("with no quota and its sweep needed, each over its quota. --run-one-actor times it.")

    header = ["Sweep", "Cores", "Cores that the sweep's process needs", "Gbit/s that it needs"]
    header += ["Limited by", "Speed-up", "Efficiency"]
    rows = [estimate(comparison, cores) for comparison in comparisons for cores in (256, 1024)]
    print(f"\nEstimates, not measurements:\n\n{table(header, rows)}\n")
    gigabits = 8 * BYTES_PER_SECOND_EACH_WAY / 1e9
    print("They assume as many runs for each core as there were for each actor, that the sweep's")
    print(f"process spreads over {SWEEP_CORES} cores, and a link of {gigabits:.0f} Gbit/s each way")
    print(f"with round trips of {1000 * ROUND_TRIP_SECONDS} ms.")
