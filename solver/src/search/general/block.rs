//! Lists the swaps within one block of a critical path.
//!
//! In the N7 neighbourhood, an operation goes to either end of its block, or one at an end goes
//! inside. In a classic shop no other swap can gain at once. With changeovers or stops, any two
//! places may gain from a move between them, and batches of one family also move as a whole.

use jssp_common::{Rng, Time};

use super::estimate::{Estimator, Piece, Segment};
use super::moves::{Move, MoveSelector};
use crate::search::node::Node;

/// The most operations that a move from an end of a block passes.
const REACH: usize = 256;
/// The same inside a block, where pairs of places are many, and around stops, where an estimate
/// has to time each operation. It is also the most operations in a batch.
const SHORT_REACH: usize = 16;
/// About the most estimates of swaps, and of transfers, in one iteration. This bounds its time.
pub(super) const MOST_EFFORT: usize = 1024;

/// One block, and the selector to which its swaps are shown.
pub(super) struct Block<'a, S> {
    estimator: Estimator<'a>,
    /// The whole critical path.
    path: &'a [Node],
    has_stops: bool,
    /// The path's lateness now.
    lateness: Time,
    selector: &'a mut S,
    /// The estimates made so far, and the operations timed for them.
    effort: usize,
}

impl<'a, S: MoveSelector> Block<'a, S> {
    #[inline]
    pub(super) fn new(
        estimator: Estimator<'a>,
        path: &'a [Node],
        lateness: Time,
        selector: &'a mut S,
    ) -> Self {
        let has_stops = !estimator.graph.instance.stops(estimator.machine).is_empty();
        Self { estimator, path, has_stops, lateness, selector, effort: 0 }
    }

    /// Shows the swaps among `pieces`, which are the block's operations, and returns the effort.
    #[inline]
    pub(super) fn show_swaps(mut self, pieces: &mut Vec<Piece>, rng: &mut Rng) -> usize {
        self.show_at_ends(pieces);
        if self.has_stops {
            self.show_around_a_stop(pieces, rng);
        }
        if self.estimator.graph.instance.has_changeovers() {
            self.show_inside(pieces, rng);
            let operations = pieces.len();
            self.merge_into_batches(pieces);
            if 1 < pieces.len() && pieces.len() < operations {
                self.show_at_ends(pieces);
                self.show_inside(pieces, rng);
            }
        }
        self.effort
    }

    /// Makes one piece of each run of operations of one family.
    fn merge_into_batches(&self, pieces: &mut Vec<Piece>) {
        let graph = self.estimator.graph;
        pieces.dedup_by(|piece, batch| {
            let is_same_family =
                graph.family(piece.segment.first) == graph.family(batch.segment.last);
            let joins = is_same_family && piece.to - batch.from <= SHORT_REACH;
            if joins {
                batch.segment = self.estimator.join(batch.segment, piece.segment);
                batch.to = piece.to;
                batch.next = piece.next;
            }
            joins
        });
    }

    #[inline]
    fn show_at_ends(&mut self, pieces: &[Piece]) {
        // Without stops and changeovers, a new first operation only helps if its job is ready
        // sooner, and a new last one only if its job has a shorter tail.
        let anything_may_help = self.has_stops || self.estimator.graph.instance.has_changeovers();
        let job_head = |piece: &Piece| piece.segment.head - piece.segment.work;
        let job_tail = |piece: &Piece| piece.segment.tail - piece.segment.work;
        let first = &pieces[0];
        let last = &pieces[pieces.len() - 1];
        let front_may_help =
            anything_may_help || pieces.iter().any(|piece| job_head(piece) < job_head(first));
        let back_may_help =
            anything_may_help || pieces.iter().any(|piece| job_tail(piece) < job_tail(last));
        let reach = if self.has_stops { SHORT_REACH } else { REACH };
        if front_may_help {
            self.show_with_first(&pieces[..pieces.len().min(reach + 1)], Time::MAX);
        }
        if back_may_help {
            // The moves from one end right to the other are shown once.
            let skipped = pieces.len().saturating_sub(reach + 1).max(usize::from(front_may_help));
            self.show_with_last(&pieces[skipped..], Time::MAX);
        }
    }

    /// Moves inside a block are only shown if they promise a gain. Many change nothing, and the
    /// search would make those for ever.
    fn show_inside(&mut self, pieces: &[Piece], rng: &mut Rng) {
        let inner = &pieces[1..pieces.len() - 1];
        let offset = rng.below(inner.len());
        for first in (offset..inner.len()).chain(0..offset) {
            let end = inner.len().min(first + SHORT_REACH + 1);
            self.show_with_first(&inner[first..end], self.lateness);
            if self.effort > MOST_EFFORT {
                break;
            }
        }
    }

    /// Moves to and from the place of a random operation that waits for a stop. They repack the
    /// work before that stop.
    fn show_around_a_stop(&mut self, pieces: &[Piece], rng: &mut Rng) {
        let estimator = self.estimator;
        let waits_for_stop = |&at: &usize| {
            let Piece { segment, previous, .. } = pieces[at];
            let set_up = previous.length + estimator.changeover(previous.node, segment.first);
            estimator.head(estimator.graph.end(segment.first)) > set_up + segment.work
        };
        let mut waiting = (1..pieces.len() - 1).filter(waits_for_stop);
        let count = waiting.clone().count();
        let Some(at) = waiting.nth(rng.below(count)) else { return };
        let start = at.saturating_sub(SHORT_REACH).max(1);
        let end = (at + SHORT_REACH + 1).min(pieces.len() - 1);
        self.show_with_first(&pieces[at..end], self.lateness);
        self.show_with_last(&pieces[start..=at], self.lateness);
    }

    /// The moves between the first piece and each other one, if their estimates are below `limit`.
    #[inline]
    fn show_with_first(&mut self, pieces: &[Piece], limit: Time) {
        let first = &pieces[0];
        let correction = self.estimator.correction(first.segment.first, self.lateness);
        let mut between = None;
        for piece in &pieces[1..] {
            self.show_both_ways(first, between, piece, correction, limit);
            // With a `match` in place of `map_or`, the tabu search measured a tenth slower.
            let extended = |segment| self.estimator.join(segment, piece.segment);
            between = Some(between.map_or(piece.segment, extended));
        }
    }

    /// The moves between the last piece and each other one, if their estimates are below `limit`.
    #[inline]
    fn show_with_last(&mut self, pieces: &[Piece], limit: Time) {
        let Some((last, others)) = pieces.split_last() else { return };
        let correction = self.estimator.correction(last.segment.last, self.lateness);
        let mut between = None;
        for piece in others.iter().rev() {
            self.show_both_ways(piece, between, last, correction, limit);
            let extended = |segment| self.estimator.join(piece.segment, segment);
            between = Some(between.map_or(piece.segment, extended));
        }
    }

    /// With A `first`, B C `between` and D `last`, the moves to B C D A and to D A B C.
    #[inline(always)]
    fn show_both_ways(
        &mut self,
        first: &Piece,
        between: Option<Segment>,
        last: &Piece,
        correction: Time,
        limit: Time,
    ) {
        let estimator = self.estimator;
        let last_then_first = estimator.join(last.segment, first.segment);
        self.effort += 2;
        let mut show = |reordered, middle| {
            let from = first.from;
            let to = last.to;
            let mut estimate = estimator.longest_path(reordered, first, last) + correction;
            // Stops only add to the estimate, so most moves need no timing around them.
            if self.has_stops && estimate < limit && self.selector.may_pick(estimate, 0) {
                let nodes = self.path[middle..to].iter().chain(&self.path[from..middle]);
                estimate = estimator.longest_path_with_stops(nodes, first, last) + correction;
                self.effort += to - from;
            }
            if estimate < limit && self.selector.may_pick(estimate, 0) {
                self.selector.consider(Move::Swap { from, middle, to }, estimate, 0);
            }
        };
        match between {
            None => show(last_then_first, first.to),
            Some(between) => {
                show(estimator.join(between, last_then_first), first.to);
                show(estimator.join(last_then_first, between), last.from);
            }
        }
    }
}
