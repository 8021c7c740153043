"""Trains across network namespaces, through packet loss and partitions, to the same model bytes.

Needs root, iproute2 and nftables. The namespaces are new, and have no route to anywhere else.
"""

import os
import secrets
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from cluster.processes import TINY, Workspace, binary, digest, parser, require, wait_for, workspace

UPDATES = 600
RUN = f"{TINY} --updates {UPDATES} --set lag=1 --threads 1"
LOSS_PERCENT = 10


class Host:
    """A network namespace, whose firewall drops a share of the packets in each direction."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.enter = ["ip", "netns", "exec", name]

    def run(self, command: str, given: str | None = None) -> str:
        return subprocess.check_output([*self.enter, *command.split()], input=given, text=True)

    def drop(self, percent: int) -> None:
        # On arrival and after routing, where the sender's TCP cannot tell that a packet was lost.
        rule = f"numgen random mod 100 <= {percent - 1} counter drop"
        chains = (
            f"chain {hook} {{ type filter hook {hook} priority 0; {rule}; }}\n"
            for hook in ("prerouting", "postrouting")
        )
        self.run("nft -f -", f"flush ruleset\ntable ip faults {{\n{''.join(chains)}}}\n")

    def dropped(self) -> int:
        words = self.run("nft list ruleset").split()
        return sum(int(words[at + 1]) for at, word in enumerate(words) if word == "packets")


@contextmanager
def host(role: str) -> Iterator[Host]:
    name = f"jssp-{os.getpid()}-{role}"
    subprocess.check_call(["ip", "netns", "add", name])
    try:
        yield Host(name)
    finally:
        subprocess.check_call(["ip", "netns", "delete", name])


def wire(centre: Host, edge: Host, subnet: int) -> str:
    """Joins two hosts, and returns the address of `centre` on that link."""
    link = f"link{subnet}"
    centre.run(f"ip link add name {link} type veth peer name {link} netns {edge.name}")
    for number, end in enumerate((centre, edge), start=1):
        end.run(f"ip address add 10.77.{subnet}.{number}/24 dev {link}")
        end.run(f"ip link set dev {link} up")
    return f"10.77.{subnet}.1"


def disturbed_run(space: Workspace, centre: Host, edges: list[Host]) -> None:
    token = {"JSSP_TOKEN": secrets.token_hex(16)}
    addresses = [wire(centre, edge, subnet) for subnet, edge in enumerate(edges)]
    learner = space.start(f"learner {RUN} --out disturbed --listen 0.0.0.0:0", token, centre.enter)
    port = learner.address().rpartition(":")[2]

    def updates() -> int:
        return (space.directory / "disturbed/metrics.jsonl").read_text().count("\n") - 1

    def advance(event: str) -> None:
        target = updates() + 10
        require(target < UPDATES, "the run ended before its faults did")
        wait_for("ten more updates", lambda: updates() >= target)
        print(f"update {target}: {event}", flush=True)

    def logged(text: str, times: int) -> None:
        wait_for(f"`{text}`", lambda: learner.log().count(text) >= times)

    for edge in edges:
        edge.drop(LOSS_PERCENT)
    actors = [
        space.start(f"actor --learner http://{address}:{port} --threads 1", token, edge.enter)
        for address, edge in zip(addresses, edges, strict=True)
    ]
    logged("joined", 2)
    advance(f"two actors work through {LOSS_PERCENT}% packet loss each way")
    require(all(edge.dropped() for edge in edges), "no packet was lost")

    gone = learner.log().count("is gone")
    edges[0].drop(100)
    advance("one actor is cut off, and the other goes on")
    edges[1].drop(100)
    logged("is gone", gone + 2)
    for actor in actors:
        actor.says(r"(?s)working for.*no learner at")
    print(f"update {updates()}: both are cut off, and each side has noticed", flush=True)

    joins = learner.log().count("joined")
    for edge in edges:
        edge.drop(LOSS_PERCENT)
    logged("joined", joins + 2)
    advance("the partition has healed, and both are back")
    for edge in edges:
        edge.run("nft flush ruleset")
    for process in (learner, *actors):
        process.succeeds()


def main() -> None:
    args = parser(__doc__).parse_args()
    require(os.geteuid() == 0, "network namespaces need root")
    jssp = binary(args.jssp, "release")
    with ExitStack() as stack:
        centre, *edges = (stack.enter_context(host(role)) for role in ("learner", "a", "b"))
        space = stack.enter_context(workspace(jssp))
        space.start(f"train {RUN} --out calm").succeeds()
        disturbed_run(space, centre, edges)
        calm, disturbed = (
            digest(space.directory / run / "model.safetensors") for run in ("calm", "disturbed")
        )
    require(calm == disturbed, f"the models differ: {calm} and {disturbed}")
    print(f"the same model bytes as an undisturbed run: sha256 {calm}")


if __name__ == "__main__":
    main()
