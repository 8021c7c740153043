"""Looks things up in rendered Kubernetes manifests."""

from typing import Any

Json = dict[str, Any]


def pod(job: Json) -> Json:
    spec: Json = job["spec"]["template"]["spec"]
    return spec


def container(job: Json) -> Json:
    containers: list[Json] = pod(job)["containers"]
    (only,) = containers
    return only


def flag(job: Json, name: str) -> str | None:
    """The value of the container's argument `name=value`, if it has one."""
    for word in container(job)["args"]:
        key, _, value = word.partition("=")
        if key == name:
            return str(value)
    return None


def port_number(job: Json, port: int | str) -> int | None:
    """The container's port of this name or number, if it has one."""
    for declared in container(job).get("ports", []):
        if port in (declared["name"], declared["containerPort"]):
            return int(declared["containerPort"])
    return None


def selects(labels: Json, job: Json) -> bool:
    """Whether the job's pods have all of these labels."""
    added_by_kubernetes = {"batch.kubernetes.io/job-name": job["metadata"]["name"]}
    pod_labels = job["spec"]["template"]["metadata"]["labels"] | added_by_kubernetes
    return bool(labels.items() <= pod_labels.items())


class Manifests:
    def __init__(self, objects: list[Json]) -> None:
        self.objects = objects

    def of_kind(self, kind: str) -> list[Json]:
        return [each for each in self.objects if each["kind"] == kind]

    def named(self, kind: str, name: str | None) -> Json:
        """The object of this kind and name. It is empty if there is none."""
        for each in self.of_kind(kind):
            if each["metadata"]["name"] == name:
                return each
        return {}

    def selected(self, labels: Json) -> list[Json]:
        return [job for job in self.of_kind("Job") if selects(labels, job)]
