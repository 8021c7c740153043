//! The lateness to expect after a move, without making it.
//!
//! An estimate is the longest path through the moved operations, with all other heads and tails as
//! they were. It is counted in the working time of their machine, in which breaks vanish and
//! durations add up. Segments are summarised by their longest paths, so two join in constant time.

use jssp_common::{MachineId, Time};

use super::graph::{Graph, Insertion};
use crate::search::node::Node;

/// The longest paths through operations that run in a row on one machine.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub(super) first: Node,
    pub(super) last: Node,
    /// Entering and leaving along the machine.
    pub(super) work: Time,
    /// Entering along a job and leaving along the machine.
    pub(super) head: Time,
    /// Entering along the machine and leaving along a job.
    pub(super) tail: Time,
    /// Entering and leaving along jobs.
    through: Time,
}

/// What a swap moves as a whole: an operation of a block, or a batch of one family.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    /// Its places on the critical path are `from..to`.
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) segment: Segment,
    /// The node before it on the machine, with that node's head.
    pub(super) previous: Neighbour,
    /// The node after it on the machine, with that node's tail.
    pub(super) next: Neighbour,
}

/// A node next to a [`Piece`], and the longest path through it from its end of time.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub(super) node: Node,
    pub(super) length: Time,
}

/// Estimates for the moves on one machine.
#[derive(Clone, Copy)]
pub(super) struct Estimator<'a> {
    pub(super) graph: &'a Graph<'a>,
    pub(super) machine: MachineId,
}

impl Estimator<'_> {
    /// A head in the machine's working time.
    #[inline]
    pub(super) fn head(self, head: Time) -> Time {
        self.graph.clock(self.machine, head)
    }

    /// A tail in the machine's working time.
    #[inline]
    pub(super) fn tail(self, tail: Time) -> Time {
        -self.graph.clock(self.machine, -tail)
    }

    #[inline]
    pub(super) fn changeover(self, earlier: Node, later: Node) -> Time {
        self.graph.changeover(self.machine, earlier, later)
    }

    /// The single operation `node`, which is at this `place` of the critical path.
    #[inline]
    pub(super) fn piece(self, node: Node, place: usize) -> Piece {
        let Graph { before, after, .. } = self.graph;
        let work = before.links(node).duration;
        let job_tail = self.tail(after.job_length(node));
        let head = self.head(before.job_length(node)) + work;
        let previous = self.graph.previous(node);
        let next = self.graph.next(node);
        Piece {
            from: place,
            to: place + 1,
            segment: Segment {
                first: node,
                last: node,
                work,
                head,
                tail: work + job_tail,
                through: head + job_tail,
            },
            previous: Neighbour { node: previous, length: self.head(before.length(previous)) },
            next: Neighbour { node: next, length: self.tail(after.length(next)) },
        }
    }

    /// The segment in which `later` follows `earlier`.
    #[inline]
    pub(super) fn join(self, earlier: Segment, later: Segment) -> Segment {
        let gap = self.changeover(earlier.last, later.first);
        Segment {
            first: earlier.first,
            last: later.last,
            work: earlier.work + gap + later.work,
            head: later.head.max(earlier.head + gap + later.work),
            tail: earlier.tail.max(earlier.work + gap + later.tail),
            through: earlier.through.max(later.through).max(earlier.head + gap + later.tail),
        }
    }

    /// The longest path of all, if `segment` takes the place of the pieces `first` to `last`.
    #[inline]
    pub(super) fn longest_path(self, segment: Segment, first: &Piece, last: &Piece) -> Time {
        let head = first.previous.length + self.changeover(first.previous.node, segment.first);
        let tail = last.next.length + self.changeover(segment.last, last.next.node);
        let leaving_along_job = segment.through.max(head + segment.tail);
        let leaving_along_machine = segment.head.max(head + segment.work) + tail;
        leaving_along_job.max(leaving_along_machine)
    }

    /// [`Self::longest_path`] for these `nodes` on a machine with stops. Durations do not simply
    /// add up there, so each operation is timed in turn.
    pub(super) fn longest_path_with_stops<'a>(
        self,
        nodes: impl Iterator<Item = &'a Node>,
        first: &Piece,
        last: &Piece,
    ) -> Time {
        let graph = self.graph;
        let mut timed = graph.up_to(first.previous.node);
        let mut longest = Time::MIN;
        for &node in nodes {
            timed = graph.append(timed, node);
            longest = longest.max(self.head(timed.end) + self.tail(graph.after.job_length(node)));
        }
        let tail = self.changeover(timed.node, last.next.node) + last.next.length;
        longest.max(self.head(timed.end) + tail)
    }

    /// What to add to the estimates around `node`, on a critical path with this `lateness`.
    ///
    /// In working time, that one lateness reads differently at each place of the path. The
    /// correction makes estimates from different places comparable.
    #[inline]
    pub(super) fn correction(self, node: Node, lateness: Time) -> Time {
        if self.graph.instance.is_always_open() {
            0
        } else {
            lateness - self.lateness_through(node)
        }
    }

    /// The lateness of the longest path through `node` as it is now, in working time.
    #[inline]
    fn lateness_through(self, node: Node) -> Time {
        let after = &self.graph.after;
        let links = after.links(node);
        let machine_tail = self.tail(after.length(links.machine)) + links.changeover;
        let job_tail = self.tail(after.job_length(node));
        self.head(self.graph.end(node)) + machine_tail.max(job_tail)
    }
}

/// The lateness through an operation after an `insertion`, if its job is `ready` then and has this
/// `tail` after it.
#[inline]
pub(super) fn lateness_at(graph: &Graph, insertion: Insertion, ready: Time, tail: Time) -> Time {
    let Insertion { node, option, behind } = insertion;
    let estimator = Estimator { graph, machine: option.machine };
    let next = graph.next(behind);
    let end = graph.append_with(graph.up_to(behind), node, option, ready).end;
    let machine_tail = estimator.changeover(node, next) + estimator.tail(graph.after.length(next));
    estimator.head(end) + machine_tail.max(estimator.tail(tail))
}
