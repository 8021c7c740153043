//! The disjunctive graph of a real shop's schedule: each operation follows one on its chosen
//! machine, and one of its job or the last ones of its components.
//!
//! An operation's *head* is its earliest end. Its *tail* is minus its latest start that lets every
//! job meet its deadline. Both are longest paths, from opposite ends of time. A topological order
//! is kept, so a move only makes the heads after it and the tails before it stale.
//!
//! | Module | Job |
//! | --- | --- |
//! | `structure` | [`Graph`]: its nodes, and who follows whom |
//! | `moves` | Moving operations, and taking moves back |
//! | `timing` | Heads, tails, lateness and the schedule |
//! | `longest_paths` | The links and longest paths in one direction of time |

mod longest_paths;
mod moves;
mod structure;
mod timing;

pub(super) use longest_paths::NEVER;
pub(super) use structure::{Graph, Insertion, Snapshot};
pub(super) use timing::LastOnMachine;
