"""The machine's rate of 64-wide matrix products: the better of jssp's kernel and PyTorch's."""

from typing import Literal

from .harness import Bench, Results
from .tables import middle, table

KERNELS = ("jssp", "PyTorch")


def measure(bench: Bench) -> Results:
    results: Results = {kernel: [] for kernel in KERNELS}
    for _ in range(bench.repeats):
        results["jssp"].append(bench.timings("matmul", bench.threads))
        results["PyTorch"].append(bench.baseline("matmul").json())
    return results


def rate(saved: Results, cores: Literal["one", "all"]) -> float:
    """In GFLOP/s."""
    return max(middle(saved["matmul"][kernel], cores) for kernel in KERNELS)


def report(saved: Results) -> str:
    results, rows = saved["matmul"], []
    for kernel in KERNELS:
        rates = (f"{middle(results[kernel], cores):.0f}" for cores in ("one", "all"))
        rows.append([f"{kernel} ({results[kernel][0]['path']})", *rates])
    rows.append(["The yardstick", f"{rate(saved, 'one'):.0f}", f"{rate(saved, 'all'):.0f}"])
    return table(["64-wide matmul, GFLOP/s", "1 thread", f"{results['threads']} threads"], rows)
