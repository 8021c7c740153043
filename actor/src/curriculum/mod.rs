//! Which instance each episode plays, and with which random draws.
//!
//! Actors and the learner both ask this one definition, so an episode is a pure function of the
//! seed, its update, its index and the weights.
//!
//! | Module | Job |
//! | --- | --- |
//! | `episodes` | [`Curriculum`]: from an episode's number to its instance and its draws |
//! | `source` | [`Source`]: the user's instances, or a [`Mix`] to draw them from |
//! | `generator_spec` | [`GeneratorSpec`]: one entry of the setting `families` |

mod episodes;
mod generator_spec;
mod source;

pub use episodes::Curriculum;
pub use generator_spec::{Constraints, GeneratorSpec};
pub use source::{Mix, Source};
