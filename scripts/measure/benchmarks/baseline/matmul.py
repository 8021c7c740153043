"""PyTorch's rate of 64-wide matrix products."""

import time

import torch

WIDTH = 64
# For each thread. Few rows stay in cache, and many spread the cost of a call.
ROWS = (256, 1024, 4096)
WINDOW_SECONDS = 0.08


def rate(rows: int) -> float:
    left, right, out = torch.rand(rows, WIDTH), torch.rand(WIDTH, WIDTH), torch.empty(rows, WIDTH)
    torch.mm(left, right, out=out)
    started, products = time.perf_counter(), 0
    while (seconds := time.perf_counter() - started) < WINDOW_SECONDS:
        torch.mm(left, right, out=out)
        products += 1
    return products * 2 * rows * WIDTH * WIDTH / seconds / 1e9


@torch.inference_mode()
def best_rate(threads: int) -> float:
    """In GFLOP/s."""
    torch.set_num_threads(threads)
    return max(rate(rows * threads) for rows in ROWS)
