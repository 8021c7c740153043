"""Trains across network namespaces, through packet loss and partitions. The model must not change.

Needs root, iproute2 and nftables. The namespaces are new, and have no route to anywhere else.
"""

import os
import re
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
        # Packets are dropped before and after routing, where the sender's TCP cannot tell.
        rule = f"numgen random mod 100 <= {percent - 1} counter drop"
        chains = (
            f"chain {hook} {{ type filter hook {hook} priority 0; {rule}; }}\n"
            for hook in ("prerouting", "postrouting")
        )
        self.run("nft -f -", f"flush ruleset\ntable ip faults {{\n{''.join(chains)}}}\n")

    def dropped(self) -> int:
        counts = re.findall(r"packets (\d+)", self.run("nft list ruleset"))
        return sum(int(count) for count in counts)


@contextmanager
def host(role: str) -> Iterator[Host]:
    name = f"jssp-{os.getpid()}-{role}"
    subprocess.check_call(["ip", "netns", "add", name])
    try:
        yield Host(name)
    finally:
        subprocess.check_call(["ip", "netns", "delete", name])


def connect(learner_host: Host, actor_host: Host, subnet: int) -> str:
    """Joins two hosts, and returns the address of `learner_host` on that link."""
    link = f"link{subnet}"
    learner_host.run(f"ip link add name {link} type veth peer name {link} netns {actor_host.name}")
    for number, end in enumerate((learner_host, actor_host), start=1):
        end.run(f"ip address add 10.77.{subnet}.{number}/24 dev {link}")
        end.run(f"ip link set dev {link} up")
    return f"10.77.{subnet}.1"


def disturbed_run(space: Workspace, learner_host: Host, actor_hosts: list[Host]) -> None:
    token = {"JSSP_TOKEN": secrets.token_hex(16)}
    addresses = [
        connect(learner_host, actor_host, subnet) for subnet, actor_host in enumerate(actor_hosts)
    ]
    learner = space.start(
        f"learner {RUN} --out disturbed --listen 0.0.0.0:0", token, learner_host.enter
    )
    port = learner.address().rpartition(":")[2]

    def updates() -> int:
        # The log has one line before the first update.
        return (space.directory / "disturbed/metrics.jsonl").read_text().count("\n") - 1

    def advance(event: str) -> None:
        target = updates() + 10
        require(target < UPDATES, "the run ended before its faults did")
        wait_for("ten more updates", lambda: updates() >= target)
        print(f"update {target}: {event}", flush=True)

    def wait_until_logged(text: str, times: int) -> None:
        wait_for(f"`{text}`", lambda: learner.log().count(text) >= times)

    for actor_host in actor_hosts:
        actor_host.drop(LOSS_PERCENT)
    actors = [
        space.start(f"actor --learner http://{address}:{port} --threads 1", token, actor_host.enter)
        for address, actor_host in zip(addresses, actor_hosts, strict=True)
    ]
    wait_until_logged("joined", 2)
    advance(f"two actors work through {LOSS_PERCENT}% packet loss each way")
    require(all(actor_host.dropped() for actor_host in actor_hosts), "no packet was lost")

    gone = learner.log().count("is gone")
    actor_hosts[0].drop(100)
    advance("one actor is cut off, and the other goes on")
    actor_hosts[1].drop(100)
    wait_until_logged("is gone", gone + 2)
    for actor in actors:
        actor.wait_for_log(r"(?s)working for.*no learner at")
    print(f"update {updates()}: both are cut off, and each side has noticed", flush=True)

    joins = learner.log().count("joined")
    for actor_host in actor_hosts:
        actor_host.drop(LOSS_PERCENT)
    wait_until_logged("joined", joins + 2)
    advance("the partition has healed, and both are back")
    for actor_host in actor_hosts:
        actor_host.run("nft flush ruleset")
    for process in (learner, *actors):
        process.wait_for_success()


def main() -> None:
    args = parser(__doc__).parse_args()
    require(os.geteuid() == 0, "network namespaces need root")
    jssp = binary(args.jssp, "release")
    with ExitStack() as stack:
        learner_host, *actor_hosts = (
            stack.enter_context(host(role)) for role in ("learner", "a", "b")
        )
        space = stack.enter_context(workspace(jssp))
        space.start(f"train {RUN} --out undisturbed").wait_for_success()
        disturbed_run(space, learner_host, actor_hosts)
        undisturbed = digest(space.directory / "undisturbed/model.safetensors")
        disturbed = digest(space.directory / "disturbed/model.safetensors")
    require(undisturbed == disturbed, f"the models differ: {undisturbed} and {disturbed}")
    print(f"the same model bytes as an undisturbed run: sha256 {undisturbed}")


if __name__ == "__main__":
    main()
