//! Adding a view or a reward from another crate.
//!
//! A [`View`] decides what the network sees, and a [`Reward`] what training makes it pursue.
//! Register each under its name before any configuration or model is read. A configuration then
//! picks them with `policy.view = "name"` and `reward.shaping = "name"`.
//!
//! Actors replay episodes, so every process of a cluster must register the same extensions, and so
//! must a program that loads a model with such a view. `examples/extension` is a whole program.
//!
//! | Item | Job |
//! | --- | --- |
//! | [`View`], [`FeatureGroup`], [`Pooling`] | A view's name, features and properties |
//! | [`Observer`], [`Decision`] | A view at work on one episode |
//! | [`GraphWriter`], [`Nodes`], [`Link`] | Writing the graph of a decision |
//! | [`Reward`], [`Progress`] | A cost whose fall is rewarded |
//! | [`register_view`], [`register_reward`] | Making them known by name |

#![warn(missing_docs)]

pub use jssp_core::RegistrationError;

pub use crate::graphs::{Link, Pooling};
pub use crate::rewards::{Progress, Reward, register_reward};
pub use crate::views::{Decision, FeatureGroup, GraphWriter, Nodes, Observer, View, register_view};
