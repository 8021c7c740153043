"""Containers of the CPU image on a private network, which end with the check that started them.

The engine must be on this machine: a check reads its containers' metrics and `/proc` entries.
"""

import argparse
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from . import processes
from .processes import ROOT, Process, exit_on_sigterm, require, wait_for

LISTEN = "--listen 0.0.0.0:50051 --monitor 0.0.0.0:9090 --no-benchmark"
ACTOR = "actor --learner http://learner:50051 --threads 1 --wait 10m"


def parser(description: str | None) -> argparse.ArgumentParser:
    flags = processes.parser(description)
    flags.add_argument("--image", help="an image of deploy/Dockerfile [default: one around --jssp]")
    return flags


def docker(*words: str | Path) -> str:
    done = subprocess.run(["docker", *words], capture_output=True, text=True, check=False)
    require(done.returncode == 0, f"{done.args}:\n{done.stdout}{done.stderr}")
    return done.stdout.strip()


def docker_answers() -> bool:
    if not shutil.which("docker"):
        return False
    return subprocess.run(["docker", "version"], capture_output=True, check=False).returncode == 0


def quota(cores: float, period_microseconds: int = 100_000) -> list[str]:
    """Docker's options that hold a container to this many cores."""
    return [
        f"--cpu-period={period_microseconds}",
        f"--cpu-quota={round(cores * period_microseconds)}",
    ]


class Container(Process):
    """The child is an attached `docker start`, which has the container's log and exit code."""

    def __init__(self, name: str, log: Path) -> None:
        super().__init__(["docker", "start", "--attach", name], log, {})
        self.name = name
        self._pid = 0
        self._host = ""

    def _inspect(self, template: str) -> str:
        return docker("inspect", f"--format={template}", self.name)

    def pid(self) -> int:
        self._pid = self._pid or wait_for(self.name, lambda: int(self._inspect("{{.State.Pid}}")))
        return self._pid

    def host(self) -> str:
        """Its address, or nothing while it does not run."""
        template = "{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}"
        self._host = self._host or self._inspect(template)
        return self._host

    def monitor(self) -> str:
        port = super().monitor().rpartition(":")[2]
        return f"{self.host()}:{port}"

    def kill(self) -> None:
        docker("kill", self.name)

    def pause(self) -> None:
        docker("pause", self.name)

    def unpause(self) -> None:
        docker("unpause", self.name)

    def cut_off(self, network: str) -> None:
        """Takes its interface away, so that no peer hears its connections end."""
        docker("network", "disconnect", network, self.name)
        self._host = ""

    def rejoin(self, network: str, alias: str | None = None) -> None:
        docker("network", "connect", *([f"--alias={alias}"] if alias else []), network, self.name)
        self._host = ""

    def copy_out(self, path: str, to: Path) -> Path:
        docker("cp", f"{self.name}:{path}", to)
        return to


class Engine:
    """An image, a network with no way out, and the containers and volumes that a check makes."""

    def __init__(self, directory: Path, undo: ExitStack) -> None:
        self.directory = directory
        # Every name begins with this, so that two checks can share an engine.
        self.prefix = f"jssp-check-{secrets.token_hex(4)}"
        self.network = self.prefix
        self.image = self.prefix
        self.token_option = f"--env=JSSP_TOKEN={secrets.token_hex(16)}"
        self._undo = undo
        self._containers: list[Container] = []
        self._volumes: set[str] = set()
        docker("network", "create", "--internal", self.network)
        self._afterwards("network", "rm", self.network)

    def _afterwards(self, *words: str) -> None:
        self._undo.callback(subprocess.run, ["docker", *words], capture_output=True, check=False)

    def build(self, jssp: Path, tag: str) -> str:
        """Builds the image around a binary, which takes the place of its `cargo build`.

        `deploy/collect` runs on this machine, and the last stage is the Dockerfile's own text.
        """
        context = self.directory / f"context-{tag}"
        image = f"{self.prefix}:{tag}"
        subprocess.check_call([ROOT / "deploy/collect", jssp, context / "image"])
        shutil.copytree(ROOT / "deploy/sweeps", context / "deploy/sweeps")
        _, _, last_stage = (ROOT / "deploy/Dockerfile").read_text().rpartition("FROM ")
        build_stage = "FROM scratch AS build\nCOPY image /image\n"
        (context / "Dockerfile").write_text(f"{build_stage}FROM {last_stage}")
        # The first stage gets a tag too, so that it can be removed.
        for name, stage in ((f"{image}-build", ["--target=build"]), (image, [])):
            docker("build", "--quiet", f"--tag={name}", *stage, context)
            self._afterwards("image", "rm", name)
        return image

    def volume(self, name: str, owner: str | None = None) -> str:
        """A new volume belongs to root, unless it is given an `owner`."""
        volume = f"{self.prefix}-{name}"
        if volume not in self._volumes:
            self._volumes.add(docker("volume", "create", volume))
            self._afterwards("volume", "rm", volume)
            if owner:
                options = ["--user=0", "--entrypoint=chown", f"--volume={volume}:/volume"]
                self.run([owner, "/volume"], options).wait_for_success()
        return volume

    def run(
        self, arguments: str | Sequence[str], options: Sequence[str], image: str | None = None
    ) -> Container:
        words = arguments.split() if isinstance(arguments, str) else arguments
        name = f"{self.prefix}-{len(self._containers)}"
        # A name that no container has is not looked up anywhere else.
        private = [f"--network={self.network}", "--dns=127.0.0.1"]
        docker("create", f"--name={name}", *private, *options, image or self.image, *words)
        self._afterwards("rm", "--force", name)
        self._containers.append(Container(name, self.directory / f"{name}.log"))
        return self._containers[-1]

    @staticmethod
    def apply(verb: str, containers: Sequence[Container]) -> None:
        """Runs a command of Docker, such as `kill`, on all of these at once."""
        docker(verb, *(container.name for container in containers))

    @staticmethod
    def pause(containers: Sequence[Container]) -> None:
        """Tries again, since freezing times out while a container waits for its next quota."""
        running = [container.name for container in containers]
        for _ in range(5):
            done = subprocess.run(["docker", "pause", *running], capture_output=True, text=True)
            running = [name for name in running if name not in done.stdout.split()]
            if not running:
                return
        docker("pause", *running)

    @staticmethod
    def lift_quotas(containers: Sequence[Container]) -> None:
        docker("update", "--cpu-quota=-1", *(container.name for container in containers))

    @staticmethod
    def priority() -> list[str]:
        """Options that keep the machine's other work from taking a container's share."""
        is_systemd = docker("info", "--format={{.CgroupDriver}}") == "systemd"
        return [f"--cgroup-parent={'-.slice' if is_systemd else '/'}", "--cpu-shares=262144"]

    def learner(self, run: str, flags: str, options: Sequence[str] = ()) -> Container:
        """Starts or resumes the run in the volume `run`, at `/runs/1`."""
        volume = f"--volume={self.volume(run, '65532')}:/runs"
        arguments = f"learner {LISTEN} --out /runs/1 --resume --threads 1 {flags}"
        return self.run(arguments, ["--network-alias=learner", self.token_option, volume, *options])

    def actor(self, options: Sequence[str] = (), image: str | None = None) -> Container:
        return self.run(ACTOR, [self.token_option, *options], image)


@contextmanager
def engine(image: str | Path) -> Iterator[Engine]:
    """`image` is an image's name, or a binary to build one around."""
    require(docker_answers(), "no Docker engine answers")
    exit_on_sigterm()
    with tempfile.TemporaryDirectory() as directory, ExitStack() as undo:
        made = Engine(Path(directory), undo)
        made.image = made.build(image, "jssp") if isinstance(image, Path) else image
        yield made
