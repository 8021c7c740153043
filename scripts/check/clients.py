"""Reads a learner with other people's software: Python's gRPC, TensorBoard and Prometheus."""

import importlib
import json
import math
import queue
import subprocess
import sys
from pathlib import Path
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from prometheus_client.openmetrics import parser as openmetrics
from prometheus_client.parser import text_string_to_metric_families
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from cluster.processes import (
    ON_LOOPBACK,
    ROOT,
    TINY,
    Process,
    binary,
    parser,
    require,
    wait_for,
    workspace,
)

SERVICE = "jssp.v1.Learner"
TOKEN = "a-token-for-this-check"


def connect(address: str) -> Any:
    return grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)])


def check_health(address: str) -> None:
    with connect(address) as channel:
        for service in ("", SERVICE):
            request = health_pb2.HealthCheckRequest(service=service)
            answer = health_pb2_grpc.HealthStub(channel).Check(request, timeout=60)
            require(answer.status == answer.SERVING, f"health of `{service}`: {answer}")


def check_reflection(address: str) -> None:
    with connect(address) as channel:
        database = ProtoReflectionDescriptorDatabase(channel)
        require(SERVICE in database.get_services(), "reflection does not list the service")
        methods = database.FindFileContainingSymbol(SERVICE).service[0].method
        require([method.name for method in methods] == ["Act"], f"reflection gives {methods}")


def check_generated_client(address: str, scratch: Path) -> None:
    outputs = [f"--python_out={scratch}", f"--grpc_python_out={scratch}"]
    protoc = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, "training.proto"]
    subprocess.check_call(protoc, cwd=ROOT / "proto/jssp/v1")
    sys.path.append(str(scratch))
    wire = importlib.import_module("training_pb2")
    stubs = importlib.import_module("training_pb2_grpc")

    def first_messages(token: str) -> list[Any]:
        """Says hello, and returns the learner's first three messages."""
        outbound: queue.Queue[Any] = queue.Queue()
        outbound.put(wire.ActorMessage(hello=wire.Hello(protocol_version=1, threads=1)))
        with connect(address) as channel:
            # The stream stays open until the queue gives None.
            requests = iter(outbound.get, None)
            metadata = [("authorization", f"Bearer {token}")]
            stream = stubs.LearnerStub(channel).Act(requests, timeout=60, metadata=metadata)
            try:
                return [next(stream) for _ in range(3)]
            finally:
                outbound.put(None)

    curriculum, weights, lease = first_messages(TOKEN)
    require(curriculum.curriculum.sizes == ["5x4"], f"the curriculum is {curriculum}")
    require(weights.weights.model, "no weights came")
    require(lease.lease.episodes == 8, f"the lease is {lease}")
    try:
        first_messages("wrong")
        require(False, "a wrong token was admitted")
    except grpc.RpcError as refusal:
        require(refusal.code() == grpc.StatusCode.UNAUTHENTICATED, f"a wrong token: {refusal}")


def check_prometheus(learner: Process) -> None:
    content_type, text = learner.scrape()
    require(content_type.startswith("application/openmetrics-text"), content_type)
    for parse in (openmetrics.text_string_to_metric_families, text_string_to_metric_families):
        # Each sample by its name, followed by its labels' values.
        samples = {}
        for metric in parse(text):
            for sample in metric.samples:
                key = " ".join([sample.name.removeprefix("jssp_"), *sample.labels.values()])
                samples[key] = sample.value
        require(samples["actors"] == 1, "the actor is not counted")
        require(samples["rejections_total unauthenticated"] == 1, "no refusal is counted")
        require(samples["loss entropy"] > 0, "there are no losses")
        for counter in ("updates", "transitions", "leases_granted", "waiting_seconds"):
            require(samples[f"{counter}_total"] > 0, f"{counter} is not counted")
        require(samples["transitions_per_second"] > 0, "there is no throughput")


def read_events(run: Path) -> EventAccumulator:
    return EventAccumulator(str(run), size_guidance={"scalars": 0}).Reload()


def check_tensorboard(run: Path, events: EventAccumulator) -> None:
    """The events hold exactly the scalars of `metrics.jsonl`."""
    records = [json.loads(line) for line in (run / "metrics.jsonl").read_text().splitlines()]
    tags = {name for record in records for name in record if "/" in name}
    require("losses/policy_loss" in tags and set(events.Tags()["scalars"]) == tags, "tags differ")
    for tag in tags:
        logged = [record for record in records if tag in record]
        for scalar, record in zip(events.Scalars(tag), logged, strict=True):
            close = math.isclose(scalar.value, record[tag], rel_tol=1e-6)
            require(close and scalar.step == record["transitions"], f"{tag}: {scalar}, {record}")


def main() -> None:
    with workspace(binary(parser(__doc__).parse_args().jssp, "dev")) as space:
        token = {"JSSP_TOKEN": TOKEN}
        run = f"learner {TINY} {ON_LOOPBACK} --updates 1000000 --out run --resume --threads 1"
        learner = space.start(f"{run} --checkpoint-every 100ms", token)
        check_health(learner.address())
        check_health(learner.monitor())
        check_reflection(learner.address())
        check_generated_client(learner.address(), space.directory)
        print("gRPC: health and reflection answer, and a generated client gets a lease")

        def train_five_updates(learner: Process) -> None:
            space.start(f"actor --learner http://{learner.address()} --threads 1", token)
            wait_for("updates", lambda: learner.metrics()["updates_total"] >= 5)

        wait_for("the client to leave", lambda: learner.metrics()["actors"] == 0)
        train_five_updates(learner)
        check_prometheus(learner)
        print("Prometheus: both of its parsers read the metrics")

        # A kill loses the steps since the checkpoint. A reader that has seen them must drop them.
        wait_for("a checkpoint", (space.directory / "run/checkpoint.safetensors").exists)
        for process in space.processes:
            process.child.kill()
            process.child.wait()
        running = read_events(space.directory / "run")
        learner = space.start(run, token)
        train_five_updates(learner)
        learner.child.terminate()
        learner.child.wait()
        for events in (running.Reload(), read_events(space.directory / "run")):
            check_tensorboard(space.directory / "run", events)
        print("TensorBoard: a running reader and a new one both show a resumed run's metrics")


if __name__ == "__main__":
    main()
