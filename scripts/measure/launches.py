"""Counts the GPU work that one gradient step of the tensor path asks of Candle, with no GPU.

It builds a revision against a copy of Candle in which every operation on storage logs itself, and
runs `--device cpu-tensor` with the slices of a GPU. An operation counts as one launch, and as an
upload too if Candle's CUDA backend sends strides for it. Its traffic is what it writes and what it
reads, with a broadcast operand read once. A step is the gradient, its clipping and Adam,
which count as the device's work even in a revision that leaves them to the host.
"""

import argparse
import json
import re
import shutil
import subprocess
import tomllib
from collections import Counter
from pathlib import Path

from cluster.processes import ROOT, require, workspace

WORK = ROOT / "target/launches"
COLUMNS = ("launch", "memset", "upload", "download")

LOGGER = """
pub(crate) mod count {
    use crate::{DType, Layout, Storage};

    pub fn read(storage: &Storage, layout: &Layout) -> usize {
        let extents = layout.dims().iter().zip(layout.stride());
        let elements: usize = extents.map(|(&d, &step)| if step == 0 { 1 } else { d }).product();
        elements * storage.dtype().size_in_bytes()
    }

    pub fn log(kind: &str, bytes: usize) {
        eprintln!("counted {kind} {bytes}");
    }

    /// A large result is left at zero: no shape depends on it, and this build is not optimised.
    pub fn launch(read: usize, out: usize, dtype: DType, strides: bool) -> Option<Storage> {
        log("launch", read + out * dtype.size_in_bytes());
        if strides {
            log("upload", 0);
        }
        let zeros = || crate::backend::BackendDevice::zeros_impl(
            &crate::cpu_backend::CpuDevice, &out.into(), dtype);
        (read / 4 + out > 1 << 17).then(|| Storage::Cpu(zeros().unwrap()))
    }
}
"""
# For each method of `Storage`: the bytes read, the elements written, their type, and whether
# strides are uploaded. `n` counts a layout's elements, and `gaps` says that it is not contiguous.
OWN = "self.dtype()"
UNARY = ("read(self, layout)", "n(layout)", OWN, "gaps(layout)")
PAIR = "read(self, lhs_layout) + read(rhs, rhs_layout)"
PAIR_GAPS = "gaps(lhs_layout) || gaps(rhs_layout)"
SELECTED = "n(rhs_l) * n(lhs_l) / lhs_l.dims()[d]"
OPERATIONS = {
    "affine": UNARY,
    "unary_impl": UNARY,
    "to_dtype": (*UNARY[:2], "dtype", UNARY[3]),
    "binary_impl": (PAIR, "n(lhs_layout)", OWN, PAIR_GAPS),
    "cmp": (PAIR, "n(lhs_layout)", "DType::U8", PAIR_GAPS),
    "matmul": (PAIR, "bmnk.0 * bmnk.1 * bmnk.2", OWN, "false"),
    "reduce_op": (
        UNARY[0],
        "n(layout) / s.iter().map(|&d| layout.dims()[d]).product::<usize>()",
        OWN,
        "true",
    ),
    "where_cond": (
        "read(self, layout) + read(t, layout_t) + read(f, layout_f)",
        "n(layout)",
        "t.dtype()",
        "true",
    ),
    "index_select": (
        f"read(rhs, rhs_l) + read(self, lhs_l).min(4 * {SELECTED})",
        SELECTED,
        OWN,
        "true",
    ),
}
IN_PLACE = {
    "const_set": ("0", "n(l)", OWN, "gaps(l)"),
    "copy_strided_src": ("read(self, src_l)", "n(src_l)", OWN, "gaps(src_l)"),
    "copy2d": (f"d1 * d2 * {OWN}.size_in_bytes()", "d1 * d2", OWN, "false"),
}
PRELUDE = """
use crate::count::{launch, read};
fn n(layout: &Layout) -> usize { layout.shape().elem_count() }
fn gaps(layout: &Layout) -> bool { !layout.is_contiguous() }
"""


def insert(file: Path, statements: dict[str, str]) -> None:
    """Makes each statement the first of the function of that name."""
    text = file.read_text()
    for name, statement in statements.items():
        found = re.search(rf"fn {name}\b[^{{]*\{{", text)
        if not found:
            raise SystemExit(f"failed: Candle's {file.name} has no `{name}`")
        text = f"{text[: found.end()]} {statement} {text[found.end() :]}"
    file.write_text(text)


def instrument(candle: Path) -> None:
    storage = candle / "src/storage.rs"
    methods = set(re.findall(r"pub\(crate\) fn (\w+)", storage.read_text())) | {"try_clone"}
    statements = {
        name: f'panic!("`{name}` is not counted");' for name in methods if "same_" not in name
    }
    for table, result in ((OPERATIONS, "zeros"), (IN_PLACE, "()")):
        for name, arguments in table.items():
            call = f"launch({', '.join(arguments)})"
            statements[name] = f"if let Some(zeros) = {call} {{ return Ok({result}); }}"
    insert(storage, statements)
    log = 'crate::count::log("{}", {});'.format
    insert(
        candle / "src/device.rs",
        {
            "is_cpu": "return false;",
            "zeros": log("memset", "shape.elem_count() * dtype.size_in_bytes()"),
            "storage": log("upload", "4 * array.shape()?.elem_count()"),
            "storage_from_slice": log("upload", "std::mem::size_of_val(data)"),
            "storage_owned": log("upload", "std::mem::size_of_val(&data[..])"),
        },
    )
    download = log("download", "4 * self.elem_count()")
    insert(candle / "src/tensor.rs", dict.fromkeys(("to_scalar", "to_vec1", "to_vec2"), download))
    library = candle / "src/lib.rs"
    library.write_text(f"#![allow(warnings)]\n{library.read_text()}{LOGGER}")
    storage.write_text(storage.read_text() + PRELUDE)


def build(revision: str) -> Path:
    commit = subprocess.check_output(["git", "rev-parse", revision], cwd=ROOT, text=True).strip()
    source, jssp = WORK / "source", WORK / f"jssp-{commit}"
    if jssp.exists():
        return jssp
    shutil.rmtree(source, ignore_errors=True)
    source.mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
    subprocess.run(["tar", "--extract", "--touch"], input=archive, cwd=source, check=True)
    metadata = subprocess.check_output(
        "cargo metadata --locked --format-version=1 --filter-platform=host-tuple".split(),
        cwd=source,
    )
    (package,) = (p for p in json.loads(metadata)["packages"] if p["name"] == "candle-core")
    original, candle = Path(package["manifest_path"]).parent, WORK / "candle-core"
    shutil.copytree(original, candle, dirs_exist_ok=True)
    instrument(candle)
    patch = f"--config=patch.crates-io.candle-core.path='{candle}'"
    command = ["cargo", "build", "--workspace", "--bin=jssp", f"--target-dir={WORK}", patch]
    quick = [f"--config=profile.dev.package.jssp-{n}.opt-level=0" for n in ("common", "solver")]
    subprocess.check_call(command + quick, cwd=source)
    shutil.copy(WORK / "debug/jssp", jssp)
    return jssp


def count(jssp: Path, preset: str, updates: int) -> tuple[Counter[str], int]:
    """The operations and bytes of a run, and the gradient steps in each of its updates."""
    with workspace(jssp) as space:
        # With next to no learning, every revision meets the same episodes.
        run = space.start(
            f"train --preset {preset} --device cpu-tensor --updates {updates} --threads 1 "
            "--set ppo.learning_rate=1e-9 --set validation.instances=1 --no-benchmark --out run",
            # glibc then clears what it allocates, so a copy that is skipped leaves zeros too.
            {"MALLOC_PERTURB_": "255"},
        )
        run.succeeds()
        counts: Counter[str] = Counter()
        for kind, size in re.findall(r"^counted (\w+) (\d+)$", run.log(), re.M):
            counts.update({kind: 1, "bytes": int(size)})
        ppo = tomllib.loads((space.directory / "run/config.toml").read_text())["ppo"]
        return counts, ppo["epochs"] * ppo["minibatches"]


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("revisions", nargs="*", default=["HEAD"], help="commits of this repository")
    args = flags.parse_args()
    print("| Revision | Preset | Launches | Memsets | Uploads | Downloads | Traffic, MB |")
    print("| --- " * 7 + "|")
    for revision in args.revisions:
        jssp = build(revision)
        for preset in ("default", "paper"):
            # The second update alone, without what starts and ends a run.
            (one, steps), (two, _) = count(jssp, preset, 1), count(jssp, preset, 2)
            two.subtract(one)
            require(two["launch"] > 0, "no operation was counted")
            cells = [*(two[kind] for kind in COLUMNS), two["bytes"] / 1e6]
            row = " | ".join(f"{cell / steps:,.0f}" for cell in cells)
            print(f"| {revision} | `{preset}` | {row} |", flush=True)


if __name__ == "__main__":
    main()
