//! Making decisions with a network.
//!
//! | Module | Job |
//! | --- | --- |
//! | `choices` | The candidates and the graph that a view shows at a decision |
//! | `episode` | [`Episode`]: one instance being scheduled, a decision at a time |
//! | `runner` | [`EpisodeRunner`]: runs a network on several episodes side by side |
//! | `online` | [`OnlinePolicy`]: a network's choices in a shop that is running |
//! | `softmax` | From logits to a choice |

mod choices;
mod episode;
mod online;
mod runner;
mod softmax;

pub use episode::Episode;
pub use online::OnlinePolicy;
pub use runner::{EpisodeRunner, NonFinite};
pub use softmax::{greedy, log_softmax_offset, sample};
