"""Checks the files of `deploy/`, and runs Compose's services in the image.

With no Docker engine it says so, and only checks the files. `scripts/check/kubernetes` runs pods.
"""

import os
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
from .deployment.validation import faults

KUBERNETES = "1.33"
DIRECTORIES = ["base", "gpu", "sweep-job"]
GOOD_VALUES = {
    "a sweep": "sweep=text",
    "a sweep with a GPU": "sweep=text,gpu.enabled=true",
    "a run with TLS and inputs": "run=text,tls.secret=mine,inputs.hostPath.path=/shops",
    "a run with no supervisor": "run=text,supervisor.enabled=false",
}
# Each of these must be refused with words that say why.
BAD_VALUES = {
    "image.repository=jssp": "exactly one file",
    "image.repository=jssp,sweep=text,run=text": "exactly one file",
    "sweep=text": "name the image",
    "image.repository=jssp,sweep=text,actors.count=0": "count",
    "image.repository=jssp,sweep=text,actor.count=2": "actor",
}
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
    return Manifests([each for each in yaml.safe_load_all(text) if each])


def require_valid(name: str, text: str, scratch: Path) -> None:
    schemas = check_schemas(text, scratch)
    manifests = parse(text)
    require(schemas.returncode == 0 and "WARN" not in schemas.stdout, schemas.stdout)
    require(not faults(manifests), "\n".join(faults(manifests)))
    print(f"{name}: {len(manifests.objects)} objects are valid", flush=True)


def check_directory(name: str, scratch: Path) -> None:
    deploy = shutil.copytree(ROOT / "deploy", scratch / name, ignore=shutil.ignore_patterns("run"))
    (deploy / "base/token").write_text(secrets.token_hex(32) + "\n")
    text = subprocess.check_output(["kubectl", "kustomize", deploy / name], text=True)
    require_valid(name, text, scratch)
    if name == "base":
        for right, wrong in MISTAKES:
            require(faults(parse(text.replace(right, wrong))), f"`{wrong}` is not noticed")
        misspelt = check_schemas(text.replace("backoffLimit", "backoff"), scratch)
        require(misspelt.returncode, "an unknown field is not noticed")


def check_chart(scratch: Path) -> None:
    tools = ROOT / "scripts/check/node/tools"
    if subprocess.run([tools, "--available"], check=False).returncode != 0:
        print("chart: SKIPPED, as Helm cannot be installed")
        return
    path = subprocess.check_output([tools], text=True).strip() + os.pathsep + os.environ["PATH"]
    with_helm = os.environ | {"PATH": path}
    subprocess.check_call([ROOT / "deploy/render", "--check"], env=with_helm)
    print("the kustomize directories match the chart")

    def template(values: str) -> subprocess.CompletedProcess[str]:
        chart = str(ROOT / "deploy/chart")
        command = ["helm", "template", "a", chart, f"--kube-version={KUBERNETES}", "--set", values]
        return subprocess.run(command, env=with_helm, capture_output=True, text=True, check=False)

    for name, values in GOOD_VALUES.items():
        rendered = template(f"image.repository=jssp,image.tag=1,{values}")
        require(rendered.returncode == 0, rendered.stderr)
        require_valid(f"chart, {name}", rendered.stdout, scratch)
    for values, complaint in BAD_VALUES.items():
        require(complaint in template(values).stderr, f"`{values}` is not refused")


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("names", nargs="*", default=[*DIRECTORIES, "chart", "compose"])
    args = flags.parse_args()
    lint_dockerfiles()
    with tempfile.TemporaryDirectory() as scratch:
        for name in DIRECTORIES:
            if name in args.names:
                check_directory(name, Path(scratch))
        if "chart" in args.names:
            check_chart(Path(scratch))
    if "compose" not in args.names:
        return
    if not docker_answers():
        print("SKIPPED: no Docker engine answers, so no image was built and no container ran")
        return
    with engine(args.image or binary(args.jssp, "dev")) as docker:
        print(f"compose: {compose.train(docker)}")


if __name__ == "__main__":
    main()
