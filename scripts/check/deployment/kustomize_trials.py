"""The kustomize directories, all at once, on a node that is too small for any of them."""

import json
import secrets
import shutil
from pathlib import Path

from cluster.processes import ROOT, require

from .node import Namespace, Node, Release, wait_for_the_end, wait_until

SHIPPED_IMAGES = ["registry.example.com/jssp:0.1.0", "registry.example.com/jssp-cuda:0.1.0"]
SHORT_RUN = 'updates = 3\nsizes = ["6x6"]\nppo.episodes = 16\nvalidation.instances = 1\n'
# The GPU's code runs on the CPU, and with less than the two CPUs that are the whole node.
WITHOUT_A_GPU = """
resources: [../gpu]
patches:
  - target: {kind: Job, name: jssp-learner}
    patch: |-
      - {op: test, path: /spec/template/spec/containers/0/args/1, value: --device=cuda}
      - {op: replace, path: /spec/template/spec/containers/0/args/1, value: --device=cpu-tensor}
      - {op: replace, path: /spec/template/spec/containers/0/resources/requests/cpu, value: 100m}
      - {op: replace, path: /spec/template/spec/containers/0/resources/requests/memory, value: 1Gi}
"""


def copy_of_deploy(node: Node) -> Path:
    deploy = node.scratch / "deploy"
    shutil.copytree(ROOT / "deploy", deploy, ignore=shutil.ignore_patterns("run"))
    (deploy / "base/token").write_text(secrets.token_hex(32) + "\n")
    for image in SHIPPED_IMAGES:
        tag = ["images", "tag", "docker.io/library/jssp:test", image]
        node.control("in", "ctr", "--namespace=k8s.io", *tag)
    return deploy


def start_the_gpu_overlay(node: Node, deploy: Path) -> Release:
    a_gpu = json.dumps({"status": {"capacity": {"nvidia.com/gpu": "1"}}})
    node.kubectl("patch", "node", "node", "--subresource=status", f"--patch={a_gpu}")
    overlay = deploy / "without-a-gpu"
    overlay.mkdir()
    (overlay / "kustomization.yaml").write_text(WITHOUT_A_GPU)
    namespace = Namespace(node, "gpu")
    namespace.kubectl("apply", "--kustomize", overlay)
    return Release(namespace, "jssp")


def start_the_sweep(node: Node, deploy: Path) -> Release:
    """Its namespace's quota admits the learner but no actor, so the supervisor's actor works."""
    namespace = Namespace(node, "sweep-job")
    namespace.kubectl("create", "quota", "small", "--hard=requests.cpu=500m")
    namespace.kubectl("apply", "--kustomize", deploy / "sweep-job")
    return Release(namespace, "jssp-sweep")


def run(node: Node) -> None:
    deploy = copy_of_deploy(node)
    sweep = start_the_sweep(node, deploy)

    base = Release(Namespace(node, "base"), "jssp")
    base.namespace.kubectl("apply", "--kustomize", deploy / "base")
    wait_until("an actor's pod runs", lambda: base.pods(("Running",), "actor"))
    wait_until("an actor joins", lambda: " joined from " in base.log("learner"))
    node.say("deploy/base starts as it is shipped")

    (deploy / "base/train.toml").write_text(SHORT_RUN)
    base.namespace.kubectl("delete", "job", "jssp-learner", "jssp-actors", "--cascade=foreground")
    base.namespace.kubectl("apply", "--kustomize", deploy / "base")
    gpu = start_the_gpu_overlay(node, deploy)
    wait_for_the_end([base, gpu, sweep])

    runs = base.fetch()
    require((runs / "1/config.toml").exists(), "the first run of deploy/base is lost")
    require((runs / "2/model.safetensors").exists(), "changed settings made no second run")
    require((gpu.fetch() / "1/model.safetensors").exists(), "deploy/gpu made no model")
    require((sweep.fetch() / "results.csv").exists(), "deploy/sweep-job has no results")
    node.say("the three directories have their results")
