"""Long calls beside threads, signals and forks."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path

import gymnasium
import numpy as np
import pytest

import jssp

# Long enough that only the interrupt ends a task, yet a test that misses it does not hang.
LONG_SECONDS = 120
ENDLESS: dict[str, Callable[[], object]] = {
    "solving": lambda: jssp.solve("ta41", time_limit=LONG_SECONDS),
    "simulating": lambda: jssp.simulate("ta41", noise=0.1, runs=10**6),
    "evaluating": lambda: jssp.evaluate(["ta41", "ta42"], time_limit=LONG_SECONDS),
    "training": lambda: jssp.train(sizes="4x3", time=LONG_SECONDS, out="run"),
    "sweeping": lambda: jssp.sweep(
        {"train": {"sizes": ["4x3"], "time": f"{LONG_SECONDS}s"}, "test.sizes": ["4x3"]}, out="out"
    ),
}


@pytest.mark.parametrize("task", ENDLESS)
def test_a_long_call_lets_python_run_shows_progress_and_stops_on_ctrl_c(
    task: str, capfd: pytest.CaptureFixture[str]
) -> None:
    def interrupt_once_it_shows() -> None:
        while task not in capfd.readouterr().err:
            time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    # A shell starts a background job with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt_once_it_shows, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[task]()
    assert any(Path().rglob("checkpoint.safetensors")) == (task in ("training", "sweeping"))
    assert jssp.solve("ta01", samples=2).makespan > 0


def work(shop: jssp.Shop) -> tuple[float, bytes, float]:
    """Uses every kind of thread. The network is wide enough for Candle to share out its steps."""
    settings = {"policy.width": 128, "ppo.episodes": 8, "validation.instances": 2}
    model = jssp.train(sizes="4x3", updates=1, settings=settings)
    envs = gymnasium.make_vec("jssp/JobShop-v0", num_envs=64, size="6x6")
    envs.reset(seed=0)
    rewards = envs.step(np.zeros(64, np.int64))[1]
    return jssp.solve(shop, iterations=2000).makespan, model.to_bytes(), float(rewards.sum())


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forked_workers_give_what_their_parent_gave() -> None:
    shop = jssp.generate("8x8")
    expected = work(shop)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(work, [shop] * 2).get(timeout=120) == [expected] * 2
