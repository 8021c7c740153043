//! The moves that may shorten a critical path, each with an estimate of the lateness after it.
//!
//! An estimate is the longest path through the moved operations, with all other heads and tails
//! as they were. It is counted on the clock of their machine, where breaks vanish.
//!
//! - An operation goes to either end of its block, or one at an end goes inside (N7).
//! - With changeovers or stops, any two places in a block may gain from a move between them.
//!   Batches of one family also move as a whole.
//! - An operation goes to another of its machines, at the places among which Mastrolilli and
//!   Gambardella (2000) show the best one to be.

use std::ops::Range;

use jssp_common::{MachineId, OperationId, Rng, Time};

use super::graph::{Graph, Place};
use super::path::CriticalPath;
use super::side::NEVER;
use crate::search::Node;

/// The most operations that a move from an end of a block passes.
const REACH: usize = 256;
/// The same inside a block, where pairs of places are many, and around stops, where an estimate
/// has to walk past each operation. It is also the most operations in a batch.
const SHORT_REACH: usize = 16;
/// About the most estimates of each kind for one move, which bounds an iteration's time.
const EFFORT: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    /// The stretches `from..middle` and `middle..to` of the critical path change places.
    Swap { from: usize, middle: usize, to: usize },
    /// An operation goes to another machine.
    Transfer(Place),
}

/// What picks among moves.
pub(super) trait Judge {
    /// Whether a move with this estimate, which adds this much work, could be picked.
    fn may_pick(&self, estimate: Time, added_work: Time) -> bool;

    fn consider(&mut self, step: Move, estimate: Time, added_work: Time);
}

/// The longest paths through operations that run in a row on one machine.
#[derive(Clone, Copy)]
struct Stretch {
    first: Node,
    last: Node,
    /// Entering and leaving along the machine.
    work: Time,
    /// Entering along a job and leaving along the machine.
    head: Time,
    /// Entering along the machine and leaving along a job.
    tail: Time,
    /// Entering and leaving along jobs.
    through: Time,
}

/// An operation or a batch of a block.
#[derive(Clone, Copy)]
struct Unit {
    /// Its places on the critical path are `from..to`.
    from: usize,
    to: usize,
    stretch: Stretch,
    /// The machine's nodes on either side, with the head of one and the tail of the other.
    previous: (Node, Time),
    next: (Node, Time),
}

/// One machine's view of the graph.
#[derive(Clone, Copy)]
struct Machine<'a> {
    graph: &'a Graph<'a>,
    id: MachineId,
}

impl Machine<'_> {
    #[inline]
    fn head(self, head: Time) -> Time {
        self.graph.clock(self.id, head)
    }

    #[inline]
    fn tail(self, tail: Time) -> Time {
        -self.graph.clock(self.id, -tail)
    }

    #[inline]
    fn changeover(self, earlier: Node, later: Node) -> Time {
        self.graph.changeover(self.id, earlier, later)
    }

    /// The operation at this place of the critical path.
    #[inline]
    fn unit(self, node: Node, at: usize) -> Unit {
        let Graph { before, after, .. } = self.graph;
        let (work, rest) = (before.links(node).duration, self.tail(after.job_length(node)));
        let head = self.head(before.job_length(node)) + work;
        let (previous, next) = (self.graph.previous(node), self.graph.next(node));
        Unit {
            from: at,
            to: at + 1,
            stretch: Stretch {
                first: node,
                last: node,
                work,
                head,
                tail: work + rest,
                through: head + rest,
            },
            previous: (previous, self.head(before.length(previous))),
            next: (next, self.tail(after.length(next))),
        }
    }

    #[inline]
    fn chain(self, one: Stretch, next: Stretch) -> Stretch {
        let gap = self.changeover(one.last, next.first);
        Stretch {
            first: one.first,
            last: next.last,
            work: one.work + gap + next.work,
            head: next.head.max(one.head + gap + next.work),
            tail: one.tail.max(one.work + gap + next.tail),
            through: one.through.max(next.through).max(one.head + gap + next.tail),
        }
    }

    /// The longest path of all, if `stretch` takes the place of the units `first` to `last`.
    #[inline]
    fn longest(self, stretch: Stretch, first: &Unit, last: &Unit) -> Time {
        let head = first.previous.1 + self.changeover(first.previous.0, stretch.first);
        let tail = last.next.1 + self.changeover(stretch.last, last.next.0);
        stretch.through.max(head + stretch.tail).max(stretch.head.max(head + stretch.work) + tail)
    }

    /// The same for these `nodes` on a machine with stops, where times do not simply add up.
    fn walk<'a>(self, nodes: impl Iterator<Item = &'a Node>, first: &Unit, last: &Unit) -> Time {
        let graph = self.graph;
        let (mut behind, mut longest) =
            ((first.previous.0, graph.end(first.previous.0)), Time::MIN);
        for &node in nodes {
            let end =
                graph.end_behind(behind, node, graph.option(node), graph.before.job_length(node));
            longest = longest.max(self.head(end) + self.tail(graph.after.job_length(node)));
            behind = (node, end);
        }
        longest.max(self.head(behind.1) + self.changeover(behind.0, last.next.0) + last.next.1)
    }

    /// The lateness of the longest path through `node` now.
    #[inline]
    fn lateness(self, node: Node) -> Time {
        let (after, links) = (&self.graph.after, self.graph.after.links(node));
        let rest = self.tail(after.length(links.machine)) + links.changeover;
        self.head(self.graph.end(node)) + rest.max(self.tail(after.job_length(node)))
    }

    /// Calendars stretch one lateness by a different amount at each place of a path. Adding this
    /// to the estimates around `node` makes them compare with those elsewhere.
    #[inline]
    fn skew(self, node: Node, lateness: Time) -> Time {
        if self.graph.instance.is_always_open() { 0 } else { lateness - self.lateness(node) }
    }
}

/// The lateness through an operation at `place`, whose job has this `tail` after it.
#[inline]
pub(super) fn lateness_at(graph: &Graph, place: Place, ready: Time, tail: Time) -> Time {
    let Place { node, option, behind } = place;
    let (machine, next) = (Machine { graph, id: option.machine }, graph.next(behind));
    let end = graph.end_behind((behind, graph.end(behind)), node, option, ready);
    let rest = machine.changeover(node, next) + machine.tail(graph.after.length(next));
    machine.head(end) + rest.max(machine.tail(tail))
}

#[derive(Default)]
pub(super) struct Neighbourhood {
    units: Vec<Unit>,
    /// Per machine, the node at which the last look at it began. The next is usually near.
    cursors: Vec<Node>,
}

impl Neighbourhood {
    /// Shows `judge` the moves on `path`, whose job has this `lateness`. Some swaps may not be safe.
    #[inline]
    pub(super) fn show(
        &mut self,
        graph: &Graph,
        path: &CriticalPath,
        lateness: Time,
        rng: &mut Rng,
        judge: &mut impl Judge,
    ) {
        let mut effort = 0;
        for block in from_anywhere(&path.blocks, rng) {
            effort += self.swaps(graph, path, block.clone(), lateness, rng, judge);
            if effort > EFFORT {
                break;
            }
        }
        if graph.instance.has_alternatives() {
            self.cursors.resize(graph.instance.machine_count(), Node::MAX);
            effort = 0;
            for &node in from_anywhere(&path.nodes, rng) {
                effort += self.transfers(graph, node, lateness, judge);
                if effort > EFFORT {
                    break;
                }
            }
        }
    }

    /// Shows the moves within a block, and returns the effort.
    #[inline]
    fn swaps(
        &mut self,
        graph: &Graph,
        path: &CriticalPath,
        places: Range<usize>,
        lateness: Time,
        rng: &mut Rng,
        judge: &mut impl Judge,
    ) -> usize {
        let node = path.nodes[places.start];
        let machine = Machine { graph, id: graph.option(node).machine };
        let has_stops = !graph.instance.stops(machine.id).is_empty();
        self.units.clear();
        self.units.extend(places.map(|at| machine.unit(path.nodes[at], at)));
        let mut block =
            Block { machine, nodes: &path.nodes, has_stops, lateness, judge, effort: 0 };
        block.at_ends(&self.units);
        if has_stops {
            block.around_a_stop(&self.units, rng);
        }
        if graph.instance.has_changeovers() {
            block.inside(&self.units, rng);
            let count = self.units.len();
            self.units.dedup_by(|unit, batch| {
                let joins = graph.family(unit.stretch.first) == graph.family(batch.stretch.last)
                    && unit.to - batch.from <= SHORT_REACH;
                if joins {
                    batch.stretch = machine.chain(batch.stretch, unit.stretch);
                    (batch.to, batch.next) = (unit.to, unit.next);
                }
                joins
            });
            if (2..count).contains(&self.units.len()) {
                block.at_ends(&self.units);
                block.inside(&self.units, rng);
            }
        }
        block.effort
    }

    /// Shows an operation's moves to other machines, and returns the effort.
    #[inline]
    fn transfers(
        &mut self,
        graph: &Graph,
        node: Node,
        lateness: Time,
        judge: &mut impl Judge,
    ) -> usize {
        let options = graph.instance.options(OperationId(node));
        if options.len() == 1 {
            return 0;
        }
        let (own, previous, next) = (graph.option(node), graph.previous(node), graph.next(node));
        let machine = Machine { graph, id: own.machine };
        let (ready, tail) = (graph.before.job_length(node), graph.after.job_length(node));
        let skew = machine.skew(node, lateness);
        // The path across the gap that the operation leaves can only grow by a changeover.
        let closed = match machine.changeover(previous, next) {
            0 => NEVER,
            time => {
                machine.head(graph.end(previous)) + time + machine.tail(graph.after.length(next))
            }
        };
        let mut effort = 0;
        for &option in options.iter().filter(|option| option.machine != own.machine) {
            let other = Machine { graph, id: option.machine };
            let (added, rest) =
                (option.duration - own.duration, option.duration + other.tail(tail));
            let is_hopeless = |judge: &_, start| {
                !Judge::may_pick(judge, closed.max(other.head(start) + rest) + skew, added)
            };
            if is_hopeless(&*judge, ready) {
                continue;
            }
            let cursor = &mut self.cursors[option.machine.index()];
            if !graph.is_operation(*cursor) || graph.option(*cursor).machine != option.machine {
                *cursor = graph.terminal(option.machine);
            }
            *cursor = graph.last_ending_by(ready, *cursor);
            let mut behind = *cursor;
            loop {
                let place = Place { node, option, behind };
                let estimate = closed.max(lateness_at(graph, place, ready, tail)) + skew;
                if judge.may_pick(estimate, added) {
                    judge.consider(Move::Transfer(place), estimate, added);
                }
                (behind, effort) = (graph.next(behind), effort + 1);
                // Once the job's tail is the longer one, later places only start later.
                if graph.after.length(behind) <= tail || is_hopeless(&*judge, graph.end(behind)) {
                    break;
                }
            }
        }
        effort
    }
}

/// All `items`, beginning with a random one.
fn from_anywhere<'a, T>(items: &'a [T], rng: &mut Rng) -> impl Iterator<Item = &'a T> + use<'a, T> {
    let (wrapped, items) = items.split_at(rng.below(items.len()));
    items.iter().chain(wrapped)
}

/// The swaps within one block.
struct Block<'a, J> {
    machine: Machine<'a>,
    /// The whole critical path.
    nodes: &'a [Node],
    has_stops: bool,
    lateness: Time,
    judge: &'a mut J,
    effort: usize,
}

impl<J: Judge> Block<'_, J> {
    #[inline]
    fn at_ends(&mut self, units: &[Unit]) {
        let (first, last) = (units[0].stretch, units[units.len() - 1].stretch);
        // A new first operation only helps if it can start sooner, and likewise a new last one.
        let is_plain = !self.has_stops && !self.machine.graph.instance.has_changeovers();
        let any =
            |test: &dyn Fn(Stretch) -> bool| !is_plain || units.iter().any(|u| test(u.stretch));
        let front = any(&|other| other.head - other.work < first.head - first.work);
        let back = any(&|other| other.tail - other.work < last.tail - last.work);
        let reach = if self.has_stops { SHORT_REACH } else { REACH };
        if front {
            self.moves_of_first(&units[..units.len().min(reach + 1)], Time::MAX);
        }
        if back {
            // The moves from one end right to the other are shown once.
            let skipped = units.len().saturating_sub(reach + 1).max(usize::from(front));
            self.moves_of_last(&units[skipped..], Time::MAX);
        }
    }

    /// Moves inside a block are only shown if they promise a gain. Many change nothing, and the
    /// search would make those for ever.
    fn inside(&mut self, units: &[Unit], rng: &mut Rng) {
        let inner = &units[1..units.len() - 1];
        let offset = rng.below(inner.len());
        for first in (offset..inner.len()).chain(0..offset) {
            self.moves_of_first(
                &inner[first..inner.len().min(first + SHORT_REACH + 1)],
                self.lateness,
            );
            if self.effort > EFFORT {
                break;
            }
        }
    }

    /// Moves to and from the place of a random operation that waits for a stop. They repack the
    /// work before that stop.
    fn around_a_stop(&mut self, units: &[Unit], rng: &mut Rng) {
        let machine = self.machine;
        let mut waits = (1..units.len() - 1).filter(|&at| {
            let Unit { stretch, previous, .. } = units[at];
            let set_up = previous.1 + machine.changeover(previous.0, stretch.first);
            machine.head(machine.graph.end(stretch.first)) > set_up + stretch.work
        });
        let count = waits.clone().count();
        if let Some(wait) = waits.nth(rng.below(count)) {
            let limit = self.lateness;
            self.moves_of_first(&units[wait..(units.len() - 1).min(wait + SHORT_REACH + 1)], limit);
            self.moves_of_last(&units[wait.saturating_sub(SHORT_REACH).max(1)..=wait], limit);
        }
    }

    /// The moves between the first unit and each other one, if their estimates are below `limit`.
    #[inline]
    fn moves_of_first(&mut self, units: &[Unit], limit: Time) {
        let (mut between, skew) = (None, self.machine.skew(units[0].stretch.first, self.lateness));
        for unit in &units[1..] {
            self.both_ways(&units[0], between, unit, skew, limit);
            between = Some(between.map_or(unit.stretch, |s| self.machine.chain(s, unit.stretch)));
        }
    }

    #[inline]
    fn moves_of_last(&mut self, units: &[Unit], limit: Time) {
        let Some((last, units)) = units.split_last() else { return };
        let (mut between, skew) = (None, self.machine.skew(last.stretch.last, self.lateness));
        for unit in units.iter().rev() {
            self.both_ways(unit, between, last, skew, limit);
            between = Some(between.map_or(unit.stretch, |s| self.machine.chain(unit.stretch, s)));
        }
    }

    /// With A `first`, B C `between` and D `last`, the moves to B C D A and to D A B C.
    #[inline(always)]
    fn both_ways(
        &mut self,
        first: &Unit,
        between: Option<Stretch>,
        last: &Unit,
        skew: Time,
        limit: Time,
    ) {
        let machine = self.machine;
        let turned = machine.chain(last.stretch, first.stretch);
        self.effort += 2;
        let mut show = |stretch, middle| {
            let (from, to) = (first.from, last.to);
            let mut estimate = machine.longest(stretch, first, last) + skew;
            // Stops only add to the estimate, so most walks can be spared.
            if self.has_stops && estimate < limit && self.judge.may_pick(estimate, 0) {
                let nodes = self.nodes[middle..to].iter().chain(&self.nodes[from..middle]);
                estimate = machine.walk(nodes, first, last) + skew;
                self.effort += to - from;
            }
            if estimate < limit && self.judge.may_pick(estimate, 0) {
                self.judge.consider(Move::Swap { from, middle, to }, estimate, 0);
            }
        };
        match between {
            None => show(turned, first.to),
            Some(between) => {
                show(machine.chain(between, turned), first.to);
                show(machine.chain(turned, between), last.from);
            }
        }
    }
}
