//! What the network sees of a shop at each decision.
//!
//! To add a view, implement [`View`] in a file here and give it a line in `registry`.
//!
//! | Module | Job |
//! | --- | --- |
//! | `interface` | The traits [`View`] and [`Observer`] |
//! | `features` | The names and meanings of a view's features |
//! | `writer` | How a view writes a graph, and the check of what it wrote |
//! | `registry` | The views by name |
//! | `hidden` | The features that an ablation makes read as zero |
//! | `focus` | The default view, for classic shops |
//! | `shop` | The view for real shops |
//! | `full` | The paper's view |
//! | `lookahead` | The machines' forecasts in a classic shop, for `focus` and `full` |
//! | `effort` | When a view should spend less on a decision |

mod effort;
mod features;
mod focus;
mod full;
mod hidden;
mod interface;
mod lookahead;
mod registry;
mod shop;
mod writer;

pub use features::FeatureGroup;
pub(crate) use full::completion_spread;
pub use hidden::HiddenFeatures;
pub use interface::{ClbScale, Decision, Observer, View};
pub use registry::{ViewHandle, register_view};
pub use writer::{GraphWriter, Nodes};

#[cfg(test)]
mod tests;
