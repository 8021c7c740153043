//! From the state of a shop to a choice: graph views, the GIN, and the files that hold it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `model` | [`Model`]: a specification and its weights, as a file or built in |
//! | `container` | The checksummed safetensors envelope of models and checkpoints |
//! | `spec` | What kind of policy a model is: view, action set and network shape |
//! | `layout` | Where each layer's weights sit in the one flat parameter vector |
//! | `view` | What the network sees of a shop at each decision |
//! | `reward` | The shaping potentials and the terminal rewards |
//! | `graphs` | A batch of such observations |
//! | `wiring` | A batch's edges, pooling and candidates as sparse matrices |
//! | `sharing` | The rows that a graph can take over from the one before it |
//! | `gin` | The forward pass |
//! | `backprop` | Its derivative, for the learner's fused operation |
//! | `player` | Runs episodes side by side, one batch of decisions at a time |
//! | `kernel` | The one SIMD routine under all of this: a fused matrix product |

mod backprop;
mod container;
mod gin;
mod graphs;
mod kernel;
mod layout;
mod model;
mod player;
mod reward;
mod sharing;
mod spec;
mod view;
mod wiring;

pub use model::{Model, ModelError};

/// What the other `jssp` crates build on. It is not public interface, and any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::backprop::{Backward, Transposed};
    pub use crate::container::{Container, Format};
    pub use crate::gin::{Forward, Heads};
    pub use crate::graphs::{Graph, Graphs, Link};
    pub use crate::kernel::{Buffer, Kernel};
    pub use crate::layout::{Head, Layer, Layout, Linear};
    pub use crate::model::Network;
    pub use crate::player::{NonFinite, Player, greedy, log_softmax_offset, sample};
    pub use crate::reward::{Ledger, Reward, Shaping, Terminal};
    pub use crate::spec::{ClbScale, Epsilon, Pooling, Spec, View};
    pub use crate::view::{Advisor, Episode};
}
