"""The machine's rate of 64-wide matrix products: the better of jssp's kernel and PyTorch's."""

from typing import Literal

from ..markdown import table
from .harness import Bench, Results, median_of

KERNELS = ("jssp", "PyTorch")


def measure(bench: Bench) -> Results:
    results: Results = {kernel: [] for kernel in KERNELS}
    for _ in range(bench.repeats):
        results["jssp"].append(bench.timings("matmul", bench.threads))
        results["PyTorch"].append(bench.baseline("matmul").json())
    return results


def rate(saved: Results, cores: Literal["one", "all"]) -> float:
    """In GFLOP/s."""
    return max(median_of(saved["matmul"][kernel], cores) for kernel in KERNELS)


def report(saved: Results) -> str:
    results = saved["matmul"]
    rows = []
    for kernel in KERNELS:
        name = f"{kernel} ({results[kernel][0]['path']})"
        on_one = median_of(results[kernel], "one")
        on_all = median_of(results[kernel], "all")
        rows.append([name, f"{on_one:.0f}", f"{on_all:.0f}"])
    rows.append(["The better of the two", f"{rate(saved, 'one'):.0f}", f"{rate(saved, 'all'):.0f}"])
    return table(["64-wide matmul, GFLOP/s", "1 thread", f"{results['threads']} threads"], rows)
