//! The gradient of a minibatch's PPO loss, as a sum of fixed shape.
//!
//! The decisions are cut into a power of two of equal shards, which are the leaves of a binary
//! tree. Each node of the tree is the sum of its two halves. So whoever computes a node, on however
//! many threads, gets the same bits, and can send that one gradient in place of all its shards'.
//!
//! A *slope* is one partial derivative of the loss, and a variable `d_x` holds the slopes at `x`.
//!
//! | Module | Job |
//! | --- | --- |
//! | `loss` | [`PpoLoss`]: one decision's loss, and its slopes at the network's outputs |
//! | `shards` | [`Shards`]: how a minibatch is cut |
//! | `compute` | [`ShardGradients`]: the gradient of a node of the tree, on the SIMD kernel |
//! | `sum` | [`Gradient`], and the [`GradientAccumulator`] that adds up nodes as they arrive |

mod compute;
mod loss;
mod shards;
mod sum;

pub use compute::ShardGradients;
pub use loss::{Experience, Losses, PpoLoss};
pub use shards::Shards;
pub use sum::{Gradient, GradientAccumulator};
