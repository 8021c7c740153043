"""Kills, pauses and cuts off containers during gradient leases. The model must not change.

Each fault strikes while the learner's metrics say that every actor holds a gradient lease. The
actors have a small share of a core, so that a lease outlasts a command to Docker.
"""

import time
from enum import Enum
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


class Fault(Enum):
    KILL = "kill"
    PAUSE = "pause"
    CUT_OFF = "cut off"


def model_digest(docker: Engine, learner: Container) -> str:
    learner.wait_for_success()
    return digest(learner.copy_out("/runs/1/model.safetensors", docker.directory / learner.name))


class Cluster:
    def __init__(self, docker: Engine) -> None:
        self.docker = docker
        self.learner = self.start_learner()
        self.actors = [docker.actor(SLOW) for _ in range(ACTORS)]

    def start_learner(self) -> Container:
        # After the last fault one actor may finish the run, while the attempts of the others to
        # find the learner still hang, for up to 10 s.
        return self.docker.learner("disturbed", f"{RUN} --device actors --linger 15s")

    def count(self, series: str) -> float:
        return self.learner.metrics()[series]

    def wait_until(self, series: str, least: float) -> None:
        wait_for(f"{series} to reach {least}", lambda: self.count(series) >= least)

    def pause_actors_during_leases(self) -> None:
        """Pauses all actors at a moment when each of them holds a gradient lease."""
        granted = "gradient_leases_granted_total"
        while True:
            self.wait_until("actors", ACTORS)
            self.wait_until(granted, self.count(granted) + 1)
            wait_for("all to hold leases", lambda: self.count("gradient_leases") == ACTORS)
            self.docker.pause(self.actors)
            # An actor may have finished its lease before the pause reached it.
            if self.count("gradient_leases") >= ACTORS:
                return
            self.docker.apply("unpause", self.actors)

    def inject(self, fault: Fault, victim: Container) -> None:
        self.pause_actors_during_leases()
        progress = self.count("progress")
        others = [actor for actor in self.actors if actor is not victim]
        match fault:
            case Fault.CUT_OFF:
                victim.cut_off(self.docker.network)
                self.docker.apply("unpause", self.actors)
            case Fault.KILL:
                victim.kill()
                victim.child.wait()
                self.docker.apply("unpause", others)
            case Fault.PAUSE:
                # An actor is paused already.
                if victim is self.learner:
                    victim.pause()
                self.docker.apply("unpause", others)
        who = "the learner" if victim is self.learner else "an actor"
        print(f"{progress:.0%} done, {ACTORS} leases held: {fault.value} {who}", flush=True)

    def wait_for_update(self) -> None:
        self.wait_until("updates_total", self.count("updates_total") + 1)

    def disturb_actors(self) -> None:
        self.inject(Fault.KILL, self.actors[0])
        self.wait_for_update()
        self.actors[0] = self.docker.actor(SLOW)

        late = self.count("late_shards_total")
        self.inject(Fault.PAUSE, self.actors[1])
        self.wait_for_update()
        self.actors[1].unpause()
        wait_for(
            "its late answer, or its return",
            lambda: self.count("late_shards_total") > late or "no learner" in self.actors[1].log(),
        )

        gone = self.learner.log().count("is gone")
        self.inject(Fault.CUT_OFF, self.actors[2])
        wait_for("the learner to notice", lambda: self.learner.log().count("is gone") > gone)
        self.actors[2].rejoin(self.docker.network)

    def disturb_learner(self) -> None:
        self.inject(Fault.PAUSE, self.learner)
        time.sleep(3)
        self.learner.unpause()
        self.wait_for_update()

        self.inject(Fault.KILL, self.learner)
        self.learner = self.start_learner()
        self.learner.wait_for_log("resuming after")

        self.inject(Fault.CUT_OFF, self.learner)
        wait_for("it to notice", lambda: self.learner.log().count("is gone") >= ACTORS)
        self.learner.rejoin(self.docker.network, "learner")


def with_old_actor(docker: Engine, jssp: Path) -> str:
    """The only actor plays episodes, and cannot compute gradients."""
    learner = docker.learner("old", f"{RUN} --device actors")
    old = docker.actor(image=docker.build(jssp.resolve(), "old"))
    learner.wait_for_log("no connected actor can compute gradients")
    old.wait_for_success()
    return model_digest(docker, learner)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--old", type=Path, help="also train with an actor of this earlier release")
    args = flags.parse_args()
    with engine(args.image or binary(args.jssp, "release")) as docker:
        learner = docker.learner("undisturbed", f"{RUN} --device cpu")
        docker.actor().wait_for_success()
        undisturbed = model_digest(docker, learner)
        if args.old:
            require(
                with_old_actor(docker, args.old) == undisturbed, "an old actor changes the model"
            )
            print("an actor of the earlier release gives the same model bytes", flush=True)

        cluster = Cluster(docker)
        cluster.disturb_actors()
        cluster.disturb_learner()
        docker.lift_quotas(cluster.actors)
        disturbed = model_digest(docker, cluster.learner)
        for actor in cluster.actors:
            actor.wait_for_success()
    require(disturbed == undisturbed, f"the models differ: {undisturbed} and {disturbed}")
    print(f"the same model bytes as an undisturbed run on `--device cpu`: sha256 {undisturbed}")


if __name__ == "__main__":
    main()
