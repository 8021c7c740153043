"""Edits a copy of Candle, so that each operation on storage logs `counted KIND BYTES`."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

# Rust that is appended to Candle's `lib.rs`.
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
# Rust that is appended to Candle's `storage.rs`, for the expressions below.
PRELUDE = """
use crate::count::{launch, read};
fn elements(layout: &Layout) -> usize { layout.shape().elem_count() }
fn strided(layout: &Layout) -> bool { !layout.is_contiguous() }
"""


@dataclass(frozen=True)
class Cost:
    """What a method of `Storage` would cost on a GPU, as Rust in terms of its parameters."""

    bytes_read: str
    elements_written: str
    uploads_strides: str
    type_written: str = "self.dtype()"

    def launch(self) -> str:
        return (
            f"launch({self.bytes_read}, {self.elements_written}, {self.type_written}, "
            f"{self.uploads_strides})"
        )


UNARY = Cost("read(self, layout)", "elements(layout)", "strided(layout)")
BINARY = Cost(
    bytes_read="read(self, lhs_layout) + read(rhs, rhs_layout)",
    elements_written="elements(lhs_layout)",
    uploads_strides="strided(lhs_layout) || strided(rhs_layout)",
)
REDUCED = "elements(layout) / s.iter().map(|&d| layout.dims()[d]).product::<usize>()"
SELECTED = "elements(rhs_l) * elements(lhs_l) / lhs_l.dims()[d]"
# The methods that return new storage.
ALLOCATING = {
    "affine": UNARY,
    "unary_impl": UNARY,
    "to_dtype": replace(UNARY, type_written="dtype"),
    "binary_impl": BINARY,
    "cmp": replace(BINARY, type_written="DType::U8"),
    "matmul": replace(BINARY, elements_written="bmnk.0 * bmnk.1 * bmnk.2", uploads_strides="false"),
    "reduce_op": Cost(
        bytes_read="read(self, layout)",
        elements_written=REDUCED,
        uploads_strides="true",
    ),
    "where_cond": Cost(
        bytes_read="read(self, layout) + read(t, layout_t) + read(f, layout_f)",
        elements_written="elements(layout)",
        uploads_strides="true",
        type_written="t.dtype()",
    ),
    "index_select": Cost(
        bytes_read=f"read(rhs, rhs_l) + read(self, lhs_l).min(4 * {SELECTED})",
        elements_written=SELECTED,
        uploads_strides="true",
    ),
}
IN_PLACE = {
    "const_set": Cost("0", "elements(l)", "strided(l)"),
    "copy_strided_src": Cost("read(self, src_l)", "elements(src_l)", "strided(src_l)"),
    "copy2d": Cost("d1 * d2 * self.dtype().size_in_bytes()", "d1 * d2", "false"),
}


def insert(file: Path, statements: dict[str, str]) -> None:
    """Makes each statement the first of the function of that name."""
    text = file.read_text()
    for name, statement in statements.items():
        found = re.search(rf"fn {name}\b[^{{]*\{{", text)
        if not found:
            raise SystemExit(f"failed: Candle's {file.name} has no `{name}`")
        text = f"{text[: found.end()]} {statement} {text[found.end() :]}"
    file.write_text(text)


def log(kind: str, size: str) -> str:
    return f'crate::count::log("{kind}", {size});'


def instrument_storage(file: Path) -> None:
    # A method with no cost above must not go uncounted. Those with `same_` only compare operands.
    statements = {}
    for name in [*re.findall(r"pub\(crate\) fn (\w+)", file.read_text()), "try_clone"]:
        if "same_" not in name:
            statements[name] = f'panic!("`{name}` is not counted");'
    for name, cost in ALLOCATING.items():
        statements[name] = f"if let Some(zeros) = {cost.launch()} {{ return Ok(zeros); }}"
    for name, cost in IN_PLACE.items():
        statements[name] = f"if let Some(zeros) = {cost.launch()} {{ return Ok(()); }}"
    insert(file, statements)
    file.write_text(file.read_text() + PRELUDE)


def instrument(candle: Path) -> None:
    instrument_storage(candle / "src/storage.rs")
    insert(
        candle / "src/device.rs",
        {
            # jssp then cuts its work as it would for a GPU.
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
