"""`jssp` with its budgets cut, for the manual's examples. `JSSP_PARSE_ONLY` runs nothing."""

import os
import sys

CUTS = {
    "--time-limit": "10ms",
    "--samples": "2",
    "--iterations": "50",
    "--runs": "3",
    "--count": "1",
}
TRAINING_BUDGETS = ("--time", "--updates", "--transitions")
SHORT_TRAINING = (
    "--updates 1 --set ppo.episodes=8 --set ppo.minibatches=1 --set validation.instances=1"
)


def shortened(words: list[str]) -> list[str]:
    if "JSSP_PARSE_ONLY" in os.environ:
        # The parser checks each flag and value on its way to this one.
        return [*words, "--help"]
    pairs = list(zip(["", *words], words, strict=False))
    words = [CUTS.get(flag, word) for flag, word in pairs]
    if words[0] == "train":
        kept = [word for flag, word in pairs if not {flag, word} & set(TRAINING_BUDGETS)]
        return kept + SHORT_TRAINING.split() + ["--no-benchmark"] * ("--no-benchmark" not in kept)
    if words[0] == "sweep" and not words[1].endswith("smoke.toml") and "--dry-run" not in words:
        return [*words, "--dry-run"]
    if words[0] == "simulate" and "--runs" not in words:
        return [*words, "--runs", CUTS["--runs"]]
    return ["ta01" if word == "taillard" and words[0] == "eval" else word for word in words]


if __name__ == "__main__":
    os.execv(sys.executable, [sys.executable, "-m", "jssp", *shortened(sys.argv[1:])])
