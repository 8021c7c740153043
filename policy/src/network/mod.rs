//! The graph isomorphism network (GIN), with an actor's head and a critic's.
//!
//! | Module | Job |
//! | --- | --- |
//! | `layout` | The layers, and where each one's weights sit in the one flat parameter vector |
//! | `weights` | [`Network`]: a specification with its parameters |
//! | `wiring` | A batch's edges, pooling and candidates as sparse matrices |
//! | `sharing` | The rows that a graph can take over from the one before it |
//! | `forward` | The forward pass |
//! | `backward` | Its derivative |
//! | `kernel` | The one SIMD routine under all of this: a fused matrix product |

mod backward;
mod forward;
mod kernel;
mod layout;
mod sharing;
mod weights;
mod wiring;

pub use backward::{Backward, Transposed};
pub use forward::{Forward, Heads};
pub use kernel::{Buffer, Kernel};
pub use layout::{Head, Layer, Layout, Linear};
pub use weights::Network;

#[cfg(test)]
mod tests;
