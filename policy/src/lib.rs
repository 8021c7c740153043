//! From the state of a shop to a choice: graph views, the graph isomorphism network (GIN), and the
//! files that hold it.
//!
//! Each module uses only those above it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `graphs` | An observation as a graph, its edges, and a batch of graphs |
//! | `handle` | How the handle of a view or of a reward stands for its name |
//! | `views` | What the network sees of a shop at each decision |
//! | `spec` | What kind of policy a model is: its view, its action set and its network's shape |
//! | `network` | The GIN: its weights, its forward and backward passes, and the SIMD kernel |
//! | `rollout` | Episodes, and running a network on them or on a running shop |
//! | `rewards` | What each decision of an episode earns |
//! | `models` | [`Model`]: a specification and its weights, as a file or built in |
//! | [`extension`] | What another crate needs to add a view or a reward |

pub mod extension;
mod graphs;
mod handle;
mod models;
mod network;
mod rewards;
mod rollout;
mod spec;
mod views;

pub use models::{Model, ModelError};

/// What the other `jssp` crates build on. It is not public interface, and any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::graphs::{Edge, EdgeKind, Graph, Graphs, Link, Pooling};
    pub use crate::models::{Container, Format};
    pub use crate::network::{
        Backward, Buffer, Forward, Head, Heads, Kernel, Layer, Layout, Linear, Network, Transposed,
    };
    pub use crate::rewards::{RewardHandle, RewardRecorder, RewardSettings, Terminal};
    pub use crate::rollout::{
        Episode, EpisodeRunner, NonFinite, OnlinePolicy, greedy, log_softmax_offset, sample,
    };
    pub use crate::spec::{Epsilon, Spec};
    pub use crate::views::{ClbScale, HiddenFeatures, ViewHandle};
}
