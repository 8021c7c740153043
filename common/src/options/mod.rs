//! What a user can say about how a shop is read.
//!
//! | Module | Job |
//! | --- | --- |
//! | `read_options` | [`ReadOptions`]: all the options together |
//! | `format` | [`InputFormat`] |
//! | `column` | [`Column`]: the role that a user gives a column |
//! | `role` | The roles that a column can have |

mod column;
mod format;
mod read_options;
mod role;

pub use column::Column;
pub use format::InputFormat;
pub use read_options::ReadOptions;
pub(crate) use role::Role;
