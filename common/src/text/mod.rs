//! Shops in the formats of benchmarks, and in jssp's own JSON.
//!
//! | Module | Job |
//! | --- | --- |
//! | `standard` | The standard format |
//! | `taillard` | Taillard's two matrices |
//! | `fjs` | The flexible format |
//! | `minizinc` | MiniZinc's data files |
//! | `numpy` | L2D's arrays |
//! | `json` | The JSON of JSPLib, job-shop-lib and OR-Tools |
//! | `shop_file` | jssp's own JSON, with every constraint |
//! | `json_values` | The numbers, names and lists of which JSON files are made |
//! | `collections` | Files of many instances |
//! | `lines` | Lines of numbers |
//! | `draft` | A shop while it is being read |

pub(crate) mod collections;
mod draft;
pub(crate) mod fjs;
pub(crate) mod json;
pub(crate) mod json_values;
pub(crate) mod lines;
pub(crate) mod minizinc;
pub(crate) mod numpy;
mod shop_file;
pub(crate) mod standard;
pub(crate) mod taillard;

pub use standard::write_standard;
