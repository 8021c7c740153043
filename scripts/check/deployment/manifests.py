"""The faults of rendered manifests that schemas miss: names, enumerations and references."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

Json = dict[str, Any]

# The schema check only warns of a kind that it does not know.
KINDS = {
    ("batch/v1", "Job"),
    ("networking.k8s.io/v1", "NetworkPolicy"),
    *(("v1", kind) for kind in ("ConfigMap", "PersistentVolumeClaim", "Secret", "Service")),
}
ENUMERATIONS = {
    "accessModes": {"ReadWriteOnce", "ReadWriteMany"},
    "action": {"Ignore", "FailJob", "FailIndex", "Count"},
    "completionMode": {"Indexed", "NonIndexed"},
    "effect": {"NoSchedule", "PreferNoSchedule", "NoExecute"},
    "operator": {"In", "NotIn", "Exists", "Equal"},
    "policyTypes": {"Ingress", "Egress"},
    # A failure policy allows no other.
    "restartPolicy": {"Never"},
    "type": {"DisruptionTarget", "Opaque", "RuntimeDefault"},
}


def fields(value: Any) -> Iterator[tuple[str, Any]]:
    """Every key at any depth, with its value."""
    if isinstance(value, dict):
        yield from value.items()
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from fields(inner)


def pod(job: Json) -> Json:
    spec: Json = job["spec"]["template"]["spec"]
    return spec


def container(job: Json) -> Json:
    containers: list[Json] = pod(job)["containers"]
    (only,) = containers
    return only


def flag(job: Json, name: str) -> str | None:
    words = (word.partition("=") for word in container(job)["args"])
    return next((value for key, _, value in words if key == name), None)


def port_number(job: Json, port: int | str) -> int | None:
    """The container's port of this name or number, if it has one."""
    ports = container(job).get("ports", [])
    return next(
        (p["containerPort"] for p in ports if port in (p["name"], p["containerPort"])), None
    )


def selects(labels: Json, job: Json) -> bool:
    return bool(labels.items() <= job["spec"]["template"]["metadata"]["labels"].items())


class Manifests:
    def __init__(self, objects: list[Json]) -> None:
        self.objects = objects

    def of_kind(self, kind: str) -> list[Json]:
        return [each for each in self.objects if each["kind"] == kind]

    def named(self, kind: str, name: str | None) -> Json:
        """Empty if there is none."""
        return next((each for each in self.of_kind(kind) if each["metadata"]["name"] == name), {})

    def selected(self, labels: Json) -> list[Json]:
        return [job for job in self.of_kind("Job") if selects(labels, job)]

    def faults(self) -> list[str]:
        checks = {"Job": self._job, "Service": self._service, "NetworkPolicy": self._policy}
        found = []
        for each in self.objects:
            check = checks.get(each["kind"], lambda _: iter(()))
            for fault in (*self._any(each), *check(each)):
                found.append(f"{each['kind']} {each['metadata']['name']}: {fault}")
        return found

    def _any(self, each: Json) -> Iterator[str]:
        if (each["apiVersion"], each["kind"]) not in KINDS:
            yield "unknown kind"
        if not re.fullmatch(r"[a-z]([-a-z0-9]{0,61}[a-z0-9])?", each["metadata"]["name"]):
            yield "not a DNS label"
        for key, value in fields(each):
            values = value if isinstance(value, list) else [value]
            if key in ENUMERATIONS and not set(values) <= ENUMERATIONS[key]:
                yield f"{key} cannot be {value}"
            if key in ("cpu", "memory", "storage") and not re.fullmatch(r"\d+(m|Mi|Gi)?", value):
                yield f"{key} cannot be {value}"

    def _job(self, job: Json) -> Iterator[str]:
        for key, value in fields(pod(job)):
            if key == "claimName" and not self.named("PersistentVolumeClaim", value):
                yield f"no claim {value}"
            if key == "configMap" and not self.named("ConfigMap", value["name"]):
                yield f"no ConfigMap {value['name']}"
            if key == "secretKeyRef":
                if value["key"] not in self.named("Secret", value["name"]).get("data", {}):
                    yield f"no Secret has {value}"
            if key.endswith("Probe"):
                if not (flag(job, "--monitor") or "").endswith(f":{value['grpc']['port']}"):
                    yield f"{key} is not on the port of --monitor"
        mounts = container(job).get("volumeMounts", [])
        volumes = {volume["name"]: volume for volume in pod(job).get("volumes", [])}
        if {mount["name"] for mount in mounts} != set(volumes):
            yield "its mounts and volumes differ"
        kept = [
            m["mountPath"] for m in mounts if "persistentVolumeClaim" in volumes.get(m["name"], ())
        ]
        if (out := flag(job, "--out")) and not any(out.startswith(f"{path}/") for path in kept):
            yield "--out is not on a persistent volume"
        for address in filter(None, (flag(job, "--listen"), flag(job, "--monitor"))):
            host, _, port = address.rpartition(":")
            if host != "0.0.0.0" or not port_number(job, int(port)):
                yield f"{address} cannot be reached through a port of the container"
        if ("nvidia.com/gpu" in container(job)["resources"]["limits"]) != (
            flag(job, "--device") == "cuda"
        ) or ("cuda" in container(job)["image"]) != (flag(job, "--device") == "cuda"):
            yield "--device cuda, the GPU and the CUDA image go together"
        if url := flag(job, "--learner"):
            yield from self._route(job, url)

    def _route(self, actor: Json, url: str) -> Iterator[str]:
        """From an actor, through the Service and the NetworkPolicy, to the learner's --listen."""
        service = self.named("Service", urlsplit(url).hostname).get("spec", {})
        targets = [
            p["targetPort"] for p in service.get("ports", []) if p["port"] == urlsplit(url).port
        ]
        learners = self.selected(service["selector"]) if targets else []
        if len(learners) != 1:
            yield f"{url} does not lead to one Job"
            return
        port = port_number(learners[0], targets[0])
        if not (flag(learners[0], "--listen") or "").endswith(f":{port}"):
            yield f"{url} does not lead to the port of --listen"
        if not any(
            any(port_number(learners[0], each["port"]) == port for each in rule["ports"])
            and any(
                "podSelector" in source and selects(source["podSelector"]["matchLabels"], actor)
                for source in rule["from"]
            )
            for policy in self.of_kind("NetworkPolicy")
            if selects(policy["spec"]["podSelector"]["matchLabels"], learners[0])
            for rule in policy["spec"].get("ingress", [])
        ):
            yield f"no NetworkPolicy lets it reach {url}"
        if "completions" in actor["spec"]:
            yield "actors must have no `completions`"

    def _service(self, service: Json) -> Iterator[str]:
        jobs = self.selected(service["spec"]["selector"])
        for port in service["spec"]["ports"]:
            if not jobs or not all(port_number(job, port["targetPort"]) for job in jobs):
                yield f"no pod has the port {port['targetPort']}"

    def _policy(self, policy: Json) -> Iterator[str]:
        jobs = self.selected(policy["spec"]["podSelector"]["matchLabels"])
        for key, value in fields(policy):
            if key == "podSelector" and not self.selected(value["matchLabels"]):
                yield f"no pod has {value}"
            if key == "port" and not all(port_number(job, value) for job in jobs):
                yield f"no pod has the port {value}"
