//! A job shop: what has to be done, on which machines, and when they can work.
//!
//! | Module | Job |
//! | --- | --- |
//! | `classic` | The type [`Instance`], with its jobs, operations and machines |
//! | `constraints`, `assemblies`, `downtime` | Its methods for the constraints of a real shop |
//! | `costs` | Its methods for the objective |
//! | `extras`, `changeovers`, `periods` | The tables behind those methods, empty in a classic shop |
//! | `lists` | A list for each job, operation or machine, in one allocation |
//! | `parts` | An instance as plain data, to change or send it |
//! | `build` | Checks such data, and makes it an instance |
//! | `error` | Why some data is not an instance |

mod assemblies;
mod build;
mod changeovers;
mod classic;
mod constraints;
mod costs;
mod downtime;
mod error;
mod extras;
mod lists;
mod parts;
mod periods;

pub use classic::Instance;
pub use error::InvalidInstance;
pub use parts::{JobParts, Parts, Step};
