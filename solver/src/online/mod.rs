//! Dispatching a shop while it runs.
//!
//! The dispatcher works on a simulator that holds only what is known or expected at the moment. At
//! each event it plans ahead until every idle machine that could begin something is decided. What
//! can begin at once is begun. The rest is forgotten, and decided again with better knowledge.
//!
//! | Module | Job |
//! | --- | --- |
//! | `floor` | The loop over a run's events |
//! | `work` | An operation that a machine has turned to |

mod floor;
mod work;

pub(crate) use floor::play;
#[cfg(test)]
pub(crate) use work::Work;
