//! Seeded random instances.
//!
//! A seed must give the same instance in every release, so the order of the draws is fixed.
//!
//! | Module | Job |
//! | --- | --- |
//! | `named` | The trait [`Generator`], and the generators that this process knows by name |
//! | `built_in` | [`Family`]: the built-in generators of classic instances |
//! | `packed` | The one of them that works backwards from a perfect schedule |
//! | `size` | [`Size`]: a number of jobs and of machines |
//! | `constraints` | [`Constraint`]: adds chosen constraints to an instance, for test suites |
//! | `varied` | Adds random constraints with random ranges, for training |
//! | `tiny` | Awkward little shops, for tests against a brute force |
//! | `draws` | The random draws that these share |

mod built_in;
mod constraints;
mod draws;
mod named;
mod packed;
mod size;
mod tiny;
mod varied;

pub use built_in::Family;
pub use constraints::Constraint;
pub use named::{Generator, NamedGenerator, register_generator};
pub use size::{InvalidSize, Size};
pub use tiny::tiny_shop;
pub use varied::{flexible_shop, varied_shop};
