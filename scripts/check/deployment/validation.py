"""The faults of rendered manifests that schemas miss: names, enumerations and references."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from .manifests import Json, Manifests, container, flag, pod, port_number, selects

# The schema check only warns of a kind that it does not know.
KINDS = {
    ("batch/v1", "CronJob"),
    ("batch/v1", "Job"),
    ("networking.k8s.io/v1", "NetworkPolicy"),
    *(("v1", kind) for kind in ("ConfigMap", "PersistentVolumeClaim", "Secret", "Service")),
    ("v1", "ServiceAccount"),
    *(("rbac.authorization.k8s.io/v1", kind) for kind in ("Role", "RoleBinding")),
}
ENUMERATIONS = {
    "accessModes": {"ReadWriteOnce", "ReadWriteMany"},
    "action": {"Ignore", "FailJob", "Count"},
    "effect": {"NoSchedule", "PreferNoSchedule", "NoExecute"},
    "operator": {"In", "NotIn", "Exists", "Equal"},
    "policyTypes": {"Ingress", "Egress"},
    # A failure policy allows no other.
    "restartPolicy": {"Never"},
    "type": {"DisruptionTarget", "Opaque", "RuntimeDefault"},
}
DNS_LABEL = re.compile(r"[a-z]([-a-z0-9]{0,61}[a-z0-9])?")
QUANTITY = re.compile(r"\d+(m|Mi|Gi)?")


def faults(manifests: Manifests) -> list[str]:
    found = []
    for each in manifests.objects:
        own = list(value_faults(each))
        match each["kind"]:
            case "Job":
                own += job_faults(manifests, each)
            case "Service":
                own += service_faults(manifests, each)
            case "NetworkPolicy":
                own += policy_faults(manifests, each)
        found += [f"{each['kind']} {each['metadata']['name']}: {fault}" for fault in own]
    return found


def fields(value: Any) -> Iterator[tuple[str, Any]]:
    """Every key at any depth, with its value."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield key, inner
            yield from fields(inner)
    elif isinstance(value, list):
        for inner in value:
            yield from fields(inner)


def value_faults(each: Json) -> Iterator[str]:
    if (each["apiVersion"], each["kind"]) not in KINDS:
        yield "unknown kind"
    if not DNS_LABEL.fullmatch(each["metadata"]["name"]):
        yield "not a DNS label"
    for key, value in fields(each):
        values = value if isinstance(value, list) else [value]
        if key in ENUMERATIONS and not set(values) <= ENUMERATIONS[key]:
            yield f"{key} cannot be {value}"
        if key in ("cpu", "memory", "storage") and not QUANTITY.fullmatch(str(value)):
            yield f"{key} cannot be {value}"


def job_faults(manifests: Manifests, job: Json) -> Iterator[str]:
    yield from reference_faults(manifests, job)
    yield from volume_faults(job)
    yield from port_faults(job)
    yield from gpu_faults(job)
    if url := flag(job, "--learner"):
        yield from actor_faults(manifests, job, url)


def reference_faults(manifests: Manifests, job: Json) -> Iterator[str]:
    for key, value in fields(pod(job)):
        if key == "claimName" and not manifests.named("PersistentVolumeClaim", value):
            yield f"no claim {value}"
        if key == "configMap" and not manifests.named("ConfigMap", value["name"]):
            yield f"no ConfigMap {value['name']}"
        if key == "secretKeyRef":
            secret = manifests.named("Secret", value["name"])
            # A Secret with no data gets its token from the supervisor.
            if not secret or value["key"] not in secret.get("data", ["token"]):
                yield f"no Secret has {value}"


def volume_faults(job: Json) -> Iterator[str]:
    mounts = container(job).get("volumeMounts", [])
    volumes = {volume["name"]: volume for volume in pod(job).get("volumes", [])}
    if {mount["name"] for mount in mounts} != set(volumes):
        yield "its mounts and volumes differ"
    persistent_paths = []
    for mount in mounts:
        if "persistentVolumeClaim" in volumes.get(mount["name"], {}):
            persistent_paths.append(mount["mountPath"])
    out = flag(job, "--out")
    if out and not any(out.startswith(f"{path}/") for path in persistent_paths):
        yield "--out is not on a persistent volume"


def has_port(address: str | None, port: int | None) -> bool:
    return address is not None and address.endswith(f":{port}")


def port_faults(job: Json) -> Iterator[str]:
    monitor = flag(job, "--monitor")
    for key, value in fields(pod(job)):
        if key.endswith("Probe") and not has_port(monitor, value["grpc"]["port"]):
            yield f"{key} is not on the port of --monitor"
    for address in (flag(job, "--listen"), monitor):
        if address:
            host, _, port = address.rpartition(":")
            if host != "0.0.0.0" or not port_number(job, int(port)):
                yield f"{address} cannot be reached through a port of the container"


def gpu_faults(job: Json) -> Iterator[str]:
    uses_cuda = flag(job, "--device") == "cuda"
    has_gpu = "nvidia.com/gpu" in container(job)["resources"]["limits"]
    has_cuda_image = "cuda" in container(job)["image"]
    if has_gpu != uses_cuda or has_cuda_image != uses_cuda:
        yield "--device cuda, the GPU and the CUDA image go together"


def actor_faults(manifests: Manifests, actor: Json, url: str) -> Iterator[str]:
    """Follows an actor's URL through the Service and the NetworkPolicy to the learner."""
    address = urlsplit(url)
    service = manifests.named("Service", address.hostname).get("spec", {})
    ports = service.get("ports", [])
    targets = [port["targetPort"] for port in ports if port["port"] == address.port]
    learners = manifests.selected(service["selector"]) if targets else []
    if len(learners) != 1:
        yield f"{url} does not lead to one Job"
        return
    learner = learners[0]
    port = port_number(learner, targets[0])
    if not has_port(flag(learner, "--listen"), port):
        yield f"{url} does not lead to the port of --listen"
    if not is_admitted(manifests, actor, learner, port):
        yield f"no NetworkPolicy lets it reach {url}"
    if "completions" in actor["spec"]:
        yield "actors must have no `completions`"


def is_admitted(manifests: Manifests, actor: Json, learner: Json, port: int | None) -> bool:
    """Whether some NetworkPolicy lets the actor's pods reach this port of the learner's."""
    for policy in manifests.of_kind("NetworkPolicy"):
        if not selects(policy["spec"]["podSelector"]["matchLabels"], learner):
            continue
        for ingress in policy["spec"].get("ingress", []):
            open_ports = [port_number(learner, each["port"]) for each in ingress["ports"]]
            selectors = [each["podSelector"] for each in ingress["from"] if "podSelector" in each]
            if port in open_ports and any(
                selects(each["matchLabels"], actor) for each in selectors
            ):
                return True
    return False


def service_faults(manifests: Manifests, service: Json) -> Iterator[str]:
    jobs = manifests.selected(service["spec"]["selector"])
    for port in service["spec"]["ports"]:
        if not jobs or not all(port_number(job, port["targetPort"]) for job in jobs):
            yield f"no pod has the port {port['targetPort']}"


def policy_faults(manifests: Manifests, policy: Json) -> Iterator[str]:
    jobs = manifests.selected(policy["spec"]["podSelector"]["matchLabels"])
    for key, value in fields(policy):
        if key == "podSelector" and not manifests.selected(value["matchLabels"]):
            yield f"no pod has {value}"
        if key == "port" and not all(port_number(job, value) for job in jobs):
            yield f"no pod has the port {value}"
