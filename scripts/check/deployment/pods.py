"""Runs rendered pods as containers, with their own user, mounts, limits and probes.

Only the budget is cut. The CPU image with `--device cpu-tensor` stands in for a GPU, and Docker's
network aliases for Services. Nothing stands in for a NetworkPolicy or a Job's retries.
"""

import base64
import re
import time

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from cluster.containers import Container, Engine, quota
from cluster.processes import require

from .manifests import Json, Manifests, container, flag, pod, selects

BUDGET = ["--updates=2", "--set=ppo.episodes=16", "--set=validation.instances=1", "--size=6x6"]
PROBES = ("startupProbe", "readinessProbe", "livenessProbe")


def limits(resources: Json) -> list[str]:
    cpu = resources["limits"]["cpu"]
    # Docker writes `512M` for Kubernetes' `512Mi`.
    memory = resources["limits"]["memory"].removesuffix("i")
    cores = int(cpu[:-1]) / 1000 if cpu.endswith("m") else int(cpu)
    return [*quota(cores), f"--memory={memory}", f"--memory-swap={memory}"]


def confinement(context: Json) -> list[str]:
    """Docker's options for a pod's and a container's security context together."""
    require(context["runAsUser"] or not context["runAsNonRoot"], "a kubelet would refuse root")
    capabilities = context["capabilities"]
    return [
        f"--user={context['runAsUser']}:{context['runAsGroup']}",
        f"--group-add={context['fsGroup']}",
        f"--read-only={context['readOnlyRootFilesystem']}",
        f"--security-opt=no-new-privileges:{not context['allowPrivilegeEscalation']}",
        *(f"--cap-{verb}={name}" for verb in capabilities for name in capabilities[verb]),
    ]


def passes(probe: Json, host: str) -> bool:
    address = f"{host}:{probe['grpc']['port']}"
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        try:
            answer = health_pb2_grpc.HealthStub(channel).Check(
                health_pb2.HealthCheckRequest(), timeout=probe.get("timeoutSeconds", 1)
            )
        except grpc.RpcError:
            return False
    return bool(answer.status == answer.SERVING)


class Kubelet:
    """Does with Docker what a node's kubelet would do with these manifests."""

    def __init__(self, engine: Engine, manifests: Manifests, name: str) -> None:
        self.engine = engine
        self.manifests = manifests
        self.name = name

    def _source(self, job: Json, name: str) -> str:
        """What Docker mounts for a pod's volume."""
        (volume,) = (volume for volume in pod(job)["volumes"] if volume["name"] == name)
        if "configMap" in volume:
            directory = self.engine.directory / self.name / name
            directory.mkdir(parents=True, exist_ok=True)
            directory.chmod(0o755)
            files = self.manifests.named("ConfigMap", volume["configMap"]["name"])["data"]
            for file, text in files.items():
                (directory / file).write_text(text)
                (directory / file).chmod(0o644)
            return str(directory)
        claim = volume["persistentVolumeClaim"]["claimName"]
        modes = self.manifests.named("PersistentVolumeClaim", claim)["spec"]["accessModes"]
        # As under a CSI driver's default policy, fsGroup opens only a ReadWriteOnce volume.
        owner = str(pod(job)["securityContext"]["fsGroup"]) if modes == ["ReadWriteOnce"] else None
        return self.engine.volume(f"{self.name}-{claim}", owner)

    def _value(self, variable: Json) -> str:
        if "value" in variable:
            return str(variable["value"])
        source = variable["valueFrom"]["secretKeyRef"]
        secret = self.manifests.named("Secret", source["name"])
        return base64.b64decode(secret["data"][source["key"]]).decode()

    def _run(self, job: Json, spec: Json, extra: list[str], index: int | None) -> Container:
        variables = {variable["name"]: self._value(variable) for variable in spec.get("env", [])}
        if job["spec"].get("completionMode") == "Indexed":
            variables["JOB_COMPLETION_INDEX"] = str(index)
        options = [
            *limits(spec["resources"]),
            *confinement(pod(job)["securityContext"] | spec["securityContext"]),
            *(f"--env={name}={value}" for name, value in variables.items()),
        ]
        for mount in spec.get("volumeMounts", []):
            mode = "ro" if mount.get("readOnly") else "rw"
            source = self._source(job, mount["name"])
            options.append(f"--volume={source}:{mount['mountPath']}:{mode}")
        for service in self.manifests.of_kind("Service"):
            if selects(service["spec"]["selector"], job):
                options.append(f"--network-alias={service['metadata']['name']}")
        command = spec.get("command", [])
        if command:
            options.append(f"--entrypoint={command[0]}")

        def expanded(word: str) -> str:
            """With each `$(VARIABLE)` filled in, and the stand-in for a GPU."""
            word = re.sub(r"\$\((\w+)\)", lambda found: variables.get(found[1], found[0]), word)
            return word.replace("--device=cuda", "--device=cpu-tensor")

        arguments = [expanded(word) for word in command[1:] + spec.get("args", [])]
        return self.engine.run(arguments + extra, options)

    def start(self, job: Json, extra: list[str], index: int | None = None) -> Container:
        for init in pod(job).get("initContainers", []):
            self._run(job, init, [], index).wait_for_success()
        return self._run(job, container(job), extra, index)

    def _probe(self, job: Json, running: Container) -> None:
        """Each probe must pass before its failures reach its threshold."""
        for name in PROBES:
            probe = container(job)[name]
            for _ in range(probe.get("failureThreshold", 3)):
                require(running.child.poll() is None, f"it ended unprobed:\n{running.log()}")
                if running.host() and passes(probe, running.host()):
                    break
                time.sleep(probe.get("periodSeconds", 10))
            else:
                require(False, f"the {name} fails")

    def train(self) -> str:
        job = self.manifests.named("Job", "jssp-learner")
        actors = self.manifests.named("Job", "jssp-actors")
        learner = self.start(job, BUDGET)
        self._probe(job, learner)
        url = flag(actors, "--learner") or ""
        without_token = self.engine.run(f"actor --learner {url}", [])
        require(without_token.child.wait(timeout=120) == 2, "an actor with no token is admitted")
        pods = [self.start(actors, []) for _ in range(actors["spec"]["parallelism"])]
        for each in (*pods, learner):
            each.wait_for_success()
        model = f"--model={flag(job, '--out')}/model.safetensors"
        self.engine.run(
            ["solve", "ta01", model], [f"--volumes-from={learner.name}"]
        ).wait_for_success()
        # A pod that replaces a finished learner must release the actors that wait for it.
        waiting = self.start(actors, [])
        waiting.wait_for_log("no learner at")
        replacement = self.start(job, BUDGET)
        waiting.wait_for_success()
        # It must end now, or it would answer to the Service's name in the next deployment.
        replacement.wait_for_success()
        return f"a learner passes its probes, and with {len(pods)} actors makes a model that solves"

    def sweep(self) -> str:
        job = self.manifests.named("Job", "jssp-sweep")
        report = self.manifests.named("Job", "jssp-report")
        runs = job["spec"]["completions"]
        unprepared = self._run(job, container(job), [], 0)
        require(unprepared.child.wait(timeout=120), "the volume is open without the init container")
        # Both Jobs start at once, so the report may well come first.
        reporter = self.start(report, [])
        for each in [self.start(job, [], index) for index in range(runs)]:
            each.wait_for_success()
        beyond = self.start(job, [], runs)
        require(beyond.child.wait(timeout=120) == 2, f"the sweep has more than {runs} runs")
        reporter.wait_for_success()
        out = reporter.copy_out(flag(job, "--out") or "", self.engine.directory / "sweep")
        models = list(out.rglob("model.safetensors"))
        require(len(models) == runs, f"{runs} pods made {len(models)} models")
        require(list(out.rglob("report.html")), "there is no report")
        return f"{runs} pods make their models on a volume of root's, and the report is written"
