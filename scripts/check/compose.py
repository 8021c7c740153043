"""Runs a user's sweep file under Docker Compose, extends it, and compares it with a local sweep.

Without a Docker engine or Docker Compose it says so, and checks nothing.
"""

import os
import re
import subprocess

from cluster import sweeps
from cluster.containers import Engine, docker, docker_answers, engine, parser
from cluster.processes import ROOT, Workspace, binary, require, workspace

from .deployment.compose import compose_command

FILES = [ROOT / "deploy/compose.yaml", ROOT / "deploy/compose.sweep.yaml"]
# The space shows that the Compose file quotes the name.
SWEEP = "my sweep.toml"
UPDATES = 10


class Project:
    """Compose, as a user calls it from the directory of their own files."""

    def __init__(self, command: list[str], containers: Engine, space: Workspace) -> None:
        self.name = containers.prefix
        self.command = [*command, *(f"--file={file}" for file in FILES), f"-p{self.name}"]
        self.directory = space.directory
        self.out = containers.directory / "out"
        self.variables = {
            "PWD": str(self.directory),
            "JSSP_IMAGE": containers.image,
            "JSSP_SWEEP": SWEEP,
            "JSSP_OUT": str(self.out),
            "JSSP_USER": f"{os.getuid() or 65532}:{os.getgid() or 65532}",
        }

    def run(self, arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [*self.command, *arguments.split()],
            cwd=self.directory,
            env=os.environ | self.variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=300,
            check=False,
        )

    def up(self, sweep: str, actors: int) -> subprocess.CompletedProcess[str]:
        (self.directory / SWEEP).write_text(sweep)
        return self.run(f"up --no-build --scale actor={actors}")

    def states(self) -> list[str]:
        """Such as `Exited (0) 2 seconds ago`, for each container."""
        label = f"--filter=label=com.docker.compose.project={self.name}"
        return docker("ps", "--all", label, "--format={{.Status}}").splitlines()


def refuses_bad_file(project: Project) -> None:
    done = project.up(sweeps.BAD_FILE, actors=1)
    require(done.returncode != 0, f"a bad file is not a failure:\n{done.stdout}")
    require(sweeps.BAD_KEY in project.run("logs check").stdout, "the log does not name the cause")
    is_running = any(re.match("Up|Restarting", state) for state in project.states())
    require(not is_running, "a container runs after a bad file")
    print("a bad file fails at once, and the log names the cause", flush=True)


def finishes(project: Project, space: Workspace, seeds: list[int], actors: int) -> None:
    done = project.up(sweeps.tiny_file(seeds, UPDATES, instances="shops"), actors)
    require(done.returncode == 0, done.stdout)
    succeeded = [state.startswith("Exited (0)") for state in project.states()]
    # Beside the actors there are `prepare`, `check` and `learner`.
    require(succeeded == [True] * (actors + 3), f"{project.states()}\n{done.stdout}")
    sweeps.require_same_results(project.out, sweeps.run_locally(space, SWEEP))
    print(f"seeds {seeds} on {actors} actors give a local sweep's results", flush=True)


def main() -> None:
    args = parser(__doc__).parse_args()
    command = compose_command() if docker_answers() else None
    if not command:
        print("SKIPPED: it needs a Docker engine and Docker Compose")
        return
    jssp = binary(args.jssp, "dev")
    with engine(args.image or jssp) as containers, workspace(jssp) as space:
        # For root's check the containers run as another user, who must read these files.
        space.directory.chmod(0o755)
        space.start("generate --size 5x4 --count 4 --out shops").wait_for_success()
        project = Project(command, containers, space)
        try:
            refuses_bad_file(project)
            finishes(project, space, seeds=[0], actors=3)
            logs = {file: file.read_text() for file in project.out.rglob("metrics.jsonl")}
            finishes(project, space, seeds=[0, 1], actors=2)
            kept = all(file.read_text() == text for file, text in logs.items())
            require(logs and kept, "one more seed trained the first run again")
        finally:
            project.run("down --volumes")


if __name__ == "__main__":
    main()
