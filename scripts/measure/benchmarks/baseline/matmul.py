"""PyTorch's rate of 64-wide matrix products."""

import time

import torch

WIDTH = 64
# The rows for each thread. A few rows stay in cache, while many spread the cost of a call.
ROWS = (256, 1024, 4096)
WINDOW_SECONDS = 0.08


def rate(rows: int) -> float:
    left = torch.rand(rows, WIDTH)
    right = torch.rand(WIDTH, WIDTH)
    out = torch.empty(rows, WIDTH)
    # The first product warms up the threads and the caches.
    torch.mm(left, right, out=out)
    started = time.perf_counter()
    products = 0
    while (seconds := time.perf_counter() - started) < WINDOW_SECONDS:
        torch.mm(left, right, out=out)
        products += 1
    return products * 2 * rows * WIDTH * WIDTH / seconds / 1e9


@torch.inference_mode()
def best_rate(threads: int) -> float:
    """In GFLOP/s."""
    torch.set_num_threads(threads)
    return max(rate(rows * threads) for rows in ROWS)
