//! Trained policies, and their files.
//!
//! | Module | Job |
//! | --- | --- |
//! | `model` | [`Model`]: the public handle on a network, and the built-in models |
//! | `file` | A network as the bytes of a model file |
//! | `container` | The checksummed safetensors envelope of models and checkpoints |

mod container;
mod file;
mod model;

pub use container::{Container, Format};
pub use model::{Model, ModelError};
