//! How the graphs of both searches number their nodes.

/// An operation's index, or a higher number that a graph gives a meaning of its own.
pub(super) type Node = u32;
