"""Runs rendered containers' own arguments and environment as local processes.

Only these are rewritten: paths in volumes and in the image, addresses, and the budget. One thread
stands in for a container's CPU limit, and `--device cpu-tensor` for a GPU.
"""

import base64
import re
from pathlib import Path

from .manifests import Json, Manifests, container, flag, pod
from .processes import ROOT, Process, Workspace, require

BUDGET = [
    "--updates=2",
    "--set=ppo.episodes=4",
    "--set=ppo.episodes_per_instance=1",
    "--set=validation.instances=1",
]


def image_paths() -> dict[str, Path]:
    """Where the CPU image has the directories that it copies from the repository."""
    copies = re.findall(r"^COPY (\w\S*) (/\S+)$", (ROOT / "deploy/Dockerfile").read_text(), re.M)
    return {inside: ROOT / source for source, inside in copies}


class Node:
    """Stands in for a kubelet."""

    def __init__(self, space: Workspace, manifests: Manifests, name: str) -> None:
        self.space = space
        self.manifests = manifests
        self.volumes = space.directory / name

    def _mount(self, volume: Json) -> Path:
        name: str = volume.get("configMap", {}).get("name", "")
        directory: Path = self.volumes / (name or volume["persistentVolumeClaim"]["claimName"])
        directory.mkdir(parents=True, exist_ok=True)
        for file, text in self.manifests.named("ConfigMap", name).get("data", {}).items():
            (directory / file).write_text(text)
        return directory

    def _variables(self, job: Json) -> dict[str, str]:
        def value(variable: Json) -> str:
            if "value" in variable:
                return str(variable["value"])
            source = variable["valueFrom"]["secretKeyRef"]
            secret = self.manifests.named("Secret", source["name"])
            return base64.b64decode(secret["data"][source["key"]]).decode()

        return {variable["name"]: value(variable) for variable in container(job).get("env", [])}

    def local(self, job: Json, word: str) -> str:
        """An argument, with a path in the container turned into one on this machine."""
        volumes = {volume["name"]: volume for volume in pod(job).get("volumes", [])}
        mounts = container(job).get("volumeMounts", [])
        paths = image_paths() | {m["mountPath"]: self._mount(volumes[m["name"]]) for m in mounts}
        prefix, slash, rest = word.partition("/")
        if not slash or not (prefix == "" or prefix.endswith("=")):
            return word
        inside = [path for path in paths if f"/{rest}/".startswith(f"{path}/")]
        require(inside, f"{word} is in no volume, and not in the image")
        return f"{prefix}{paths[inside[0]]}{f'/{rest}'.removeprefix(inside[0])}"

    def start(
        self, job: Json, flags: dict[str, str], extra: list[str], index: int | None = None
    ) -> Process:
        """`flags` gives new values to those of them that the container has."""
        variables = self._variables(job) | {"RAYON_NUM_THREADS": "1"}
        if job["spec"].get("completionMode") == "Indexed":
            variables["JOB_COMPLETION_INDEX"] = str(index)

        def rewritten(word: str) -> str:
            word = re.sub(r"\$\((\w+)\)", lambda found: variables.get(found[1], found[0]), word)
            name = word.partition("=")[0]
            return f"{name}={flags[name]}" if name in flags else self.local(job, word)

        return self.space.start([*map(rewritten, container(job)["args"]), *extra], variables)

    def _out(self, job: Json) -> Path:
        return Path(self.local(job, flag(job, "--out") or ""))

    def train(self) -> None:
        job, actors = (
            self.manifests.named("Job", f"jssp-{name}") for name in ("learner", "actors")
        )
        here = {"--listen": "127.0.0.1:0", "--monitor": "127.0.0.1:0", "--device": "cpu-tensor"}
        learner = self.start(job, here, BUDGET)
        url = f"http://{learner.address()}"
        # On loopback the learner would start without the token that its real address needs.
        stranger = self.space.start(f"actor --learner {url}")
        require(stranger.child.wait(timeout=120) == 2, "the learner has no token")
        pods = [
            self.start(actors, {"--learner": url}, []) for _ in range(actors["spec"]["parallelism"])
        ]
        for process in (learner, *pods):
            process.succeeds()
        self.space.start(
            ["solve", "ta01", f"--model={self._out(job)}/model.safetensors"]
        ).succeeds()

    def sweep(self) -> None:
        job, report = (self.manifests.named("Job", f"jssp-{name}") for name in ("sweep", "report"))
        runs = job["spec"]["completions"]
        # Both Jobs start at once, so the report may well come first.
        reporter = self.start(report, {}, [])
        for process in [self.start(job, {}, [], index) for index in range(runs)]:
            process.succeeds()
        beyond = self.start(job, {}, [], runs)
        require(beyond.child.wait(timeout=120) == 2, f"the sweep has more than {runs} runs")
        reporter.succeeds()
        models = list(self._out(job).rglob("model.safetensors"))
        require(len(models) == runs, f"{runs} pods made {len(models)} models")
