"""Renders and checks `deploy/`, and runs its pods and Compose's services to finished models.

With no Docker engine it says so, and only checks the files.
"""

import re
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

import yaml

from cluster.containers import docker_answers, engine, parser
from cluster.processes import ROOT, binary, require

from .deployment import compose
from .deployment.manifests import Manifests
from .deployment.pods import Kubelet
from .deployment.validation import faults

KUBERNETES = "1.33"
# Each pair is some right text of the rendered base and a mistake for it, which must be noticed.
MISTAKES = [
    ("kind: NetworkPolicy", "kind: NetworkPolice"),
    ("restartPolicy: Never", "restartPolicy: never"),
    ("claimName: jssp-runs", "claimName: jssp-run"),
    ("key: token", "key: secret"),
    ("--out=/runs/1", "--out=/run/1"),
    ("--listen=0.0.0.0:50051", "--listen=127.0.0.1:50051"),
    ("--monitor=0.0.0.0:9090", "--monitor=0.0.0.0:50051"),
    ("http://jssp-learner:50051", "http://jssp-learner:9090"),
    ("targetPort: grpc", "targetPort: rpc"),
    ("- port: grpc", "- port: monitor"),
    ("memory: 512Mi", "memory: 512MB"),
]


def lint_dockerfiles() -> None:
    files = sorted(ROOT.glob("deploy/*Dockerfile"))
    subprocess.check_call(["hadolint", "--failure-threshold=style", *files])
    cargo = (ROOT / "Cargo.toml").read_text()
    (rust,) = re.findall(r'rust-version = "(.*)"', cargo)
    for file in files:
        text = file.read_text()
        require(f"FROM rust:{rust}-" in text, f"{file.name} does not build with Rust {rust}")
        _, _, last_stage = text.rpartition("FROM")
        require(re.search(r"^USER [1-9]", last_stage, re.M), f"{file.name} runs as root")
        for source in re.findall(r"^COPY (\w\S*) ", text, re.M):
            require((ROOT / source).exists(), f"{file.name} copies {source}, which is missing")
    print(f"{len(files)} Dockerfiles pass hadolint")


def check_schemas(text: str, scratch: Path) -> subprocess.CompletedProcess[str]:
    file = scratch / "rendered.yaml"
    file.write_text(text)
    command = ["kubernetes-validate", "--strict", "-k", KUBERNETES, str(file)]
    return subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    )


def parse(text: str) -> Manifests:
    return Manifests(list(yaml.safe_load_all(text)))


def render(name: str, scratch: Path) -> Manifests:
    deploy = shutil.copytree(ROOT / "deploy", scratch / name, ignore=shutil.ignore_patterns("run"))
    (deploy / "base/token").write_text(secrets.token_hex(32) + "\n")
    text = subprocess.check_output(["kubectl", "kustomize", deploy / name], text=True)
    schemas = check_schemas(text, scratch)
    manifests = parse(text)
    require(schemas.returncode == 0 and "WARN" not in schemas.stdout, schemas.stdout)
    require(not faults(manifests), "\n".join(faults(manifests)))
    if name == "base":
        for right, wrong in MISTAKES:
            require(faults(parse(text.replace(right, wrong))), f"`{wrong}` is not noticed")
        misspelt = check_schemas(text.replace("backoffLimit", "backoff"), scratch)
        require(misspelt.returncode, "an unknown field is not noticed")
    print(f"{name}: {len(manifests.objects)} objects are valid", flush=True)
    return manifests


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("names", nargs="*", default=["base", "gpu", "sweep-job", "compose"])
    args = flags.parse_args()
    lint_dockerfiles()
    with tempfile.TemporaryDirectory() as scratch:
        rendered = {name: render(name, Path(scratch)) for name in args.names if name != "compose"}
    if not docker_answers():
        print("SKIPPED: no Docker engine answers, so no image was built and no container ran")
        return
    with engine(args.image or binary(args.jssp, "dev")) as docker:
        for name, manifests in rendered.items():
            kubelet = Kubelet(docker, manifests, name)
            outcome = kubelet.sweep() if name == "sweep-job" else kubelet.train()
            print(f"{name}: {outcome}", flush=True)
        if "compose" in args.names:
            print(f"compose: {compose.train(docker)}")


if __name__ == "__main__":
    main()
