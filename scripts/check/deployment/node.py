"""A real Kubernetes node that ends with the check that started it. `../node/` runs it."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from cluster.processes import ROOT, exit_on_sigterm, require

from .manifests import Json

# The longest that a pod may run or wait after its release's learner has ended.
IDLE_LIMIT_SECONDS = 120
PATIENCE_SECONDS = 600


def wait_until(what: str, condition: Callable[[], object], seconds: int = PATIENCE_SECONDS) -> None:
    """Asks once a second, since each question starts `kubectl` on a small machine."""
    deadline = time.monotonic() + seconds
    while not condition():
        require(time.monotonic() < deadline, f"waited {seconds} s until {what}")
        time.sleep(1)


class Node:
    def __init__(self, scratch: Path, jssp: Path) -> None:
        self.scratch = scratch
        self.jssp = jssp
        self._started = time.monotonic()

    def attempt(self, *words: str | Path, text: str = "") -> subprocess.CompletedProcess[str]:
        """Runs a verb of `node/control`, with `text` as its input."""
        return subprocess.run(
            [ROOT / "scripts/check/node/control", *words],
            env=os.environ | {"JSSP_NODE": str(self.scratch / "node")},
            input=text,
            capture_output=True,
            text=True,
            check=False,
        )

    def control(self, *words: str | Path, text: str = "") -> str:
        """The same for a verb that must succeed. A warning of Pod Security is a failure too."""
        done = self.attempt(*words, text=text)
        succeeded = done.returncode == 0 and "PodSecurity" not in done.stderr
        require(succeeded, f"{done.args}:\n{done.stdout}{done.stderr}")
        return done.stdout

    def kubectl(self, *words: str | Path, text: str = "") -> str:
        return self.control("in", "kubectl", *words, text=text)

    def say(self, finding: str) -> None:
        print(f"{time.monotonic() - self._started:4.0f} s  {finding}", flush=True)

    def print_state(self) -> None:
        for kinds in ("events", "jobs,pods,pvc"):
            print(self.attempt("in", "kubectl", "get", kinds, "--all-namespaces").stdout)
        for log in sorted(self.scratch.glob("node/mounts/var/log/pods/*/*/*.log")):
            print(log.parent.parent.name, *log.read_text().splitlines()[-12:], sep="\n  ")
        sys.stdout.flush()


@contextmanager
def node(jssp: Path) -> Iterator[Node]:
    """A node that has the image `jssp:test`, built around this binary."""
    exit_on_sigterm()
    with tempfile.TemporaryDirectory() as scratch:
        started = Node(Path(scratch), jssp)
        try:
            started.control("up")
            started.control("load", jssp)
            started.say("the node is up")
            yield started
        except (SystemExit, Exception):
            started.print_state()
            raise
        finally:
            started.control("down")


class Namespace:
    """A new namespace that enforces the `restricted` Pod Security standard."""

    def __init__(self, node: Node, name: str) -> None:
        self.node = node
        self.name = name
        node.kubectl("create", "namespace", name)
        levels = [f"pod-security.kubernetes.io/{mode}=restricted" for mode in ("enforce", "warn")]
        node.kubectl("label", "namespace", name, *levels)

    def kubectl(self, *words: str | Path, text: str = "") -> str:
        return self.node.kubectl(f"--namespace={self.name}", *words, text=text)

    def helm(self, *words: str | Path) -> str:
        return self.node.control("in", "helm", f"--namespace={self.name}", *words)


class Release:
    """The objects of a Helm release, or of a kustomize directory, which has the same labels."""

    def __init__(self, namespace: Namespace, name: str) -> None:
        self.namespace = namespace
        self.name = name

    def objects(self, kind: str, component: str | None = None) -> list[Json]:
        selector = f"--selector=app.kubernetes.io/instance={self.name}"
        if component:
            selector += f",app.kubernetes.io/component={component}"
        answer = self.namespace.kubectl("get", kind, selector, "--output=json")
        items: list[Json] = json.loads(answer)["items"]
        return items

    def pods(self, phases: tuple[str, ...], component: str | None = None) -> list[str]:
        """The names of the pods that are in one of these phases."""
        pods = self.objects("pods", component)
        return [pod["metadata"]["name"] for pod in pods if pod["status"]["phase"] in phases]

    def live_pods(self, component: str | None = None) -> list[str]:
        return self.pods(("Pending", "Running"), component)

    def log(self, component: str) -> str:
        """The logs of all the component's pods that have started and still exist."""
        text = ""
        for pod in self.pods(("Running", "Succeeded", "Failed"), component):
            command = ["kubectl", f"--namespace={self.namespace.name}", "logs", pod]
            text += self.namespace.node.attempt("in", *command).stdout
        return text

    def updates(self) -> float:
        """The updates that the present learner has made; zero while none answers."""
        service = f"/api/v1/namespaces/{self.namespace.name}/services/{self.name}-learner"
        command = ["kubectl", "get", "--raw", f"{service}:monitor/proxy/metrics"]
        for line in self.namespace.node.attempt("in", *command).stdout.splitlines():
            if line.startswith("jssp_updates_total "):
                return float(line.split()[1])
        return 0

    def outcome(self) -> Json:
        """The condition, `Complete` or `Failed`, that ended the learner's Job; empty until then."""
        for job in self.objects("jobs", "learner"):
            conditions: list[Json] = job["status"].get("conditions", [])
            for condition in conditions:
                if condition["type"] in ("Complete", "Failed"):
                    return condition
        return {}

    def evict(self, pod: str) -> None:
        """Evicts a pod as draining its node would."""
        eviction = {"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": pod}}
        path = f"/api/v1/namespaces/{self.namespace.name}/pods/{pod}/eviction"
        self.namespace.kubectl("create", "--raw", path, "--filename=-", text=json.dumps(eviction))

    def fetch(self) -> Path:
        directory = self.namespace.node.scratch / "fetched" / self.namespace.name / self.name
        flag = f"--namespace={self.namespace.name}"
        self.namespace.node.control("in", ROOT / "deploy/fetch", self.name, directory, flag)
        return directory


def wait_for_the_end(releases: list[Release], expected: str = "Complete") -> None:
    """Waits until each learner's Job has ended as expected, and no pod of its release is left."""
    unfinished = list(releases)

    def all_are_idle() -> bool:
        for release in list(unfinished):
            if not (outcome := release.outcome()):
                continue
            require(outcome["type"] == expected, f"{release.name} ended with {outcome}")
            left = release.live_pods()
            seconds = (
                time.time() - datetime.fromisoformat(outcome["lastTransitionTime"]).timestamp()
            )
            if left:
                require(seconds < IDLE_LIMIT_SECONDS, f"{left} outlast their learner")
            else:
                name = f"{release.namespace.name}/{release.name}"
                finding = f"{name} is {expected}, and has no pod left {seconds:.0f} s later"
                release.namespace.node.say(finding)
                unfinished.remove(release)
        return not unfinished

    wait_until("the releases end", all_are_idle)
