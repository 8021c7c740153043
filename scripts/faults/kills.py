"""Kills, pauses and cuts off containers in the middle of gradient leases, to the same model bytes.

Each fault strikes while the learner's metrics say that every actor holds a gradient lease. The
actors have a small share of a core, so that a lease outlasts a command to Docker.
"""

import time
from pathlib import Path

from cluster.containers import Container, Engine, engine, parser, quota
from cluster.processes import binary, digest, require, wait_for

ACTORS = 3
# One long step in each update, so that a fault that is aimed at it lands in it.
RUN = (
    "--preset cluster --updates 30 --set ppo.episodes=128 --set ppo.minibatches=1 "
    "--set validation.instances=2 --checkpoint-every 1s"
)
SLOW = quota(0.05, 20_000)


def model(docker: Engine, learner: Container) -> str:
    learner.succeeds()
    return digest(learner.read("/runs/1/model.safetensors", docker.directory / learner.name))


class Cluster:
    def __init__(self, docker: Engine) -> None:
        self.docker = docker
        self.learner = self.start_learner()
        self.actors = [docker.actor(SLOW) for _ in range(ACTORS)]

    def start_learner(self) -> Container:
        return self.docker.learner("disturbed", f"{RUN} --device actors")

    def count(self, series: str) -> float:
        return self.learner.metrics()[series]

    def until(self, series: str, least: float) -> None:
        wait_for(f"{series} to reach {least}", lambda: self.count(series) >= least)

    def strike(self, victim: Container, fault: str) -> None:
        """Freezes `victim` at a moment when all actors hold gradient leases, then does `fault`."""
        self.until("actors", ACTORS)
        self.until("gradient_leases_granted_total", self.count("gradient_leases_granted_total") + 1)
        wait_for("all to hold leases", lambda: self.count("gradient_leases") == ACTORS)
        before = self.learner.metrics()
        # Frozen actors keep their leases, and the learner can still be asked about them.
        self.docker.pause(self.actors)
        after = self.learner.metrics()
        if after["gradient_leases"] < ACTORS:
            self.docker.each("unpause", self.actors)
            return self.strike(victim, fault)
        if fault == "cut off":
            victim.cut_off(self.docker.network)
        elif fault == "kill":
            victim.do("kill")
            victim.child.wait()
        elif victim is self.learner:
            victim.do("pause")
        is_thawed = fault == "cut off"
        self.docker.each("unpause", [a for a in self.actors if a is not victim or is_thawed])
        who = "the learner" if victim is self.learner else "an actor"
        print(f"{before['progress']:.0%} done, {ACTORS} leases held: {fault} {who}", flush=True)

    def goes_on(self) -> None:
        self.until("updates_total", self.count("updates_total") + 1)

    def disturb_actors(self) -> None:
        self.strike(self.actors[0], "kill")
        self.goes_on()
        self.actors[0] = self.docker.actor(SLOW)

        late = self.count("late_shards_total")
        self.strike(self.actors[1], "pause")
        self.goes_on()
        self.actors[1].do("unpause")
        wait_for(
            "its late answer, or its return",
            lambda: self.count("late_shards_total") > late or "no learner" in self.actors[1].log(),
        )

        gone = self.learner.log().count("is gone")
        self.strike(self.actors[2], "cut off")
        wait_for("the learner to notice", lambda: self.learner.log().count("is gone") > gone)
        self.actors[2].rejoin(self.docker.network)

    def disturb_learner(self) -> None:
        self.strike(self.learner, "pause")
        time.sleep(3)
        self.learner.do("unpause")
        self.goes_on()

        self.strike(self.learner, "kill")
        self.learner = self.start_learner()
        self.learner.says("resuming after")

        self.strike(self.learner, "cut off")
        wait_for("it to notice", lambda: self.learner.log().count("is gone") >= ACTORS)
        self.learner.rejoin(self.docker.network, "learner")


def with_old_actor(docker: Engine, jssp: Path) -> str:
    """The only actor plays episodes, and cannot compute gradients."""
    learner = docker.learner("old", f"{RUN} --device actors")
    old = docker.actor(image=docker.build(jssp.resolve(), "old"))
    learner.says("no connected actor can compute gradients")
    old.succeeds()
    return model(docker, learner)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--old", type=Path, help="also train with an actor of this earlier release")
    args = flags.parse_args()
    with engine(args.image or binary(args.jssp, "release")) as docker:
        learner = docker.learner("calm", f"{RUN} --device cpu")
        docker.actor().succeeds()
        calm = model(docker, learner)
        if args.old:
            require(with_old_actor(docker, args.old) == calm, "an old actor changes the model")
            print("an actor of the earlier release gives the same model bytes", flush=True)

        cluster = Cluster(docker)
        cluster.disturb_actors()
        cluster.disturb_learner()
        docker.lift_quotas(cluster.actors)
        disturbed = model(docker, cluster.learner)
        for actor in cluster.actors:
            actor.succeeds()
    require(disturbed == calm, f"the models differ: {calm} and {disturbed}")
    print(f"the same model bytes as an undisturbed run on `--device cpu`: sha256 {calm}")


if __name__ == "__main__":
    main()
