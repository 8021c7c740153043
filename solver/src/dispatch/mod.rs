//! Dispatching: building a schedule by one choice after another.
//!
//! | Module | Job |
//! | --- | --- |
//! | `dispatcher` | [`Dispatcher`]: the trait of everything that chooses among candidates |
//! | `decision` | [`Decision`]: what a dispatcher is shown |
//! | `passes` | The greedy and sampled passes that a solver asks a dispatcher for |
//! | `rule`, `model` | Priority rules and learned models as dispatchers |
//! | `policy` | [`Policy`]: any of these, as a solver takes it |

mod decision;
mod dispatcher;
mod model;
mod passes;
mod policy;
mod rule;

pub use decision::Decision;
pub use dispatcher::Dispatcher;
pub(crate) use dispatcher::{InstanceForm, OnlineChooser};
pub(crate) use passes::Passes;
pub use policy::Policy;
