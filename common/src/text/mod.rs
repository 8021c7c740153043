//! Shops in the formats of benchmarks, and in jssp's own JSON.
//!
//! | Module | Job |
//! | --- | --- |
//! | `detection` | Which format a text has |
//! | `standard` | The standard format |
//! | `taillard` | Taillard's two matrices |
//! | `fjs` | The flexible format |
//! | `minizinc` | MiniZinc's data files |
//! | `numpy` | L2D's arrays |
//! | `json` | The JSON of JSPLib, job-shop-lib and OR-Tools |
//! | `shop_file`, `shop_file_writer` | jssp's own JSON, with every constraint |
//! | `json_values` | The numbers, names and lists of which JSON files are made |
//! | `collections` | Files of many instances |
//! | `near_misses` | Layouts that are no format, but are common enough to name |
//! | `lines` | Lines of numbers |
//! | `draft` | A shop while it is being read |

pub(crate) mod collections;
pub(crate) mod detection;
mod draft;
mod fjs;
mod json;
pub(crate) mod json_values;
pub(crate) mod lines;
pub(crate) mod minizinc;
mod near_misses;
pub(crate) mod numpy;
mod shop_file;
mod shop_file_writer;
mod standard;
mod taillard;

pub use standard::write_standard;
