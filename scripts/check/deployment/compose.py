"""Runs `deploy/compose.yaml` as it stands, with a short budget."""

import os
import shutil
import subprocess

from cluster.containers import Engine
from cluster.processes import ROOT, require

ACTORS = 3
# Long enough for every actor to join.
BUDGET = "--time 4s --size 6x6 --set ppo.episodes=16 --set validation.instances=1 --no-benchmark"


def compose_command() -> list[str] | None:
    """Compose as a plugin of Docker, or as a program of its own, if either is installed."""
    plugin = subprocess.run(["docker", "compose", "version"], capture_output=True, check=False)
    if plugin.returncode == 0:
        return ["docker", "compose"]
    return ["docker-compose"] if shutil.which("docker-compose") else None


def train(engine: Engine) -> str:
    if not (compose := compose_command()):
        return "SKIPPED, as Docker Compose is not installed"
    out = engine.directory / "compose"
    variables = {
        "JSSP_IMAGE": engine.image,
        "JSSP_OUT": str(out),
        "JSSP_USER": f"{os.getuid() or 65532}:{os.getgid() or 65532}",
        "JSSP_FLAGS": BUDGET,
    }

    def run(arguments: str) -> str:
        file = ROOT / "deploy/compose.yaml"
        done = subprocess.run(
            [*compose, f"--file={file}", f"--project-name={engine.prefix}", *arguments.split()],
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=300,
            check=False,
        )
        require(done.returncode == 0, done.stdout)
        return done.stdout

    try:
        log = run(f"up --no-build --scale actor={ACTORS}")
    finally:
        run("down --volumes")
    require(log.count(" joined from ") == ACTORS, f"not every actor joined:\n{log}")
    require(not any(f"with code {code}" in log for code in range(1, 10)), log)
    solve = ["solve", "ta01", "--model=/run/model.safetensors"]
    engine.run(solve, [f"--volume={out}:/run:ro"]).wait_for_success()
    return f"a learner and {ACTORS} actors make a model that solves"
