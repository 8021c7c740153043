//! The moves of the tabu search, and what selects among them.

use jssp_common::Time;

use super::graph::Insertion;

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    /// The segments `from..middle` and `middle..to` of the critical path change places.
    Swap { from: usize, middle: usize, to: usize },
    /// An operation goes to another machine.
    Transfer(Insertion),
}

/// What picks among moves, by the estimated lateness after each and by the work that it adds.
pub(super) trait MoveSelector {
    /// Whether such a move could be picked. If not, it need not be worked out or shown.
    fn may_pick(&self, estimate: Time, added_work: Time) -> bool;

    /// Looks at a move that [`Self::may_pick`] allows.
    fn consider(&mut self, step: Move, estimate: Time, added_work: Time);
}
