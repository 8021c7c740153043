//! The N7 neighbourhood: an operation goes to either end of its
//! critical block, or one at an end goes inside.
//!
//! A move's estimate is the longest path through the reordered operations, with all other heads
//! and tails as they were (the Balas-Vazacopoulos estimate). Summaries of growing stretches of the
//! block give each estimate in constant time.

use std::ops::Range;

use jssp_common::{Rng, Time};

use super::graph::{Graph, Node, Side};
use super::path::{CriticalPath, Move};

/// The most operations that a move passes.
const REACH: usize = 256;
/// The same around downtime, where an estimate has to walk past each of them.
const REACH_WITH_DOWNTIME: usize = 32;
/// The most blocks looked at for one move. With the reach, this bounds an iteration's time.
const BLOCKS: usize = 64;

/// Calls `visit` with each move and its estimate. Some of the moves may not be safe.
#[inline]
pub(super) fn each_move(
    graph: &Graph,
    path: &CriticalPath,
    rng: &mut Rng,
    mut visit: impl FnMut(Move, Time, &mut Rng),
) {
    let count = path.blocks.len();
    let skipped = if count > BLOCKS { rng.below(count) } else { 0 };
    let (wrapped, blocks) = path.blocks.split_at(skipped);
    for block in blocks.iter().chain(wrapped).take(BLOCKS) {
        if graph.has_downtime() {
            let wait = some_wait(graph, path, block, rng);
            moves_around_downtime(graph, path, block, wait, &mut |step, to| visit(step, to, rng));
            continue;
        }
        let mut visit = |step, estimate| visit(step, estimate, rng);
        // No new first operation helps a block that starts at 0, and no new last one helps the
        // block that ends the schedule.
        let (latest, earliest) = (block.start, block.end - 1);
        let (front, back) = (graph.start(path.nodes[earliest]) > 0, latest > 0);
        let span = earliest - latest;
        if front {
            let (near, far) = (&graph.before, &graph.after);
            moves_at_end(near, far, path, |depth| earliest - depth, span.min(REACH), &mut visit);
        }
        if back {
            // The moves from one end right to the other are listed once.
            let (near, far, reach) = (&graph.after, &graph.before, span - usize::from(front));
            moves_at_end(near, far, path, |depth| latest + depth, reach.min(REACH), &mut visit);
        }
    }
}

/// The longest paths through operations that run in a row on one machine.
#[derive(Clone, Copy)]
struct Stretch {
    /// Entering and leaving along the machine.
    work: Time,
    /// Entering along a job and leaving along the machine.
    head: Time,
    /// Entering along the machine and leaving along a job.
    tail: Time,
    /// Entering and leaving along jobs.
    through: Time,
}

impl Stretch {
    #[inline]
    fn of(near: &Side, far: &Side, node: Node) -> Self {
        let links = near.links(node);
        let (work, rest) = (links.duration, far.length(far.links(node).job));
        let head = near.length(links.job) + work;
        Self { work, head, tail: work + rest, through: head + rest }
    }

    #[inline]
    fn then(self, next: Self) -> Self {
        Self {
            work: self.work + next.work,
            head: next.head.max(self.head + next.work),
            tail: self.tail.max(self.work + next.tail),
            through: self.through.max(next.through).max(self.head + next.tail),
        }
    }

    /// The longest path of all, given the lengths of the machine's neighbouring operations.
    #[inline]
    fn between(self, head: Time, tail: Time) -> Time {
        self.through.max(head + self.tail).max(self.head.max(head + self.work) + tail)
    }
}

/// The moves at the block's `near` end. `at` turns a depth into the block into a place on `path`.
///
/// If the block reads A B C D from that end, depth 1 offers B A C D. Depth 2 offers C A B D and
/// B C A D, where `end` is A, `inner` is B and `deepest` is C. Then `inner` grows to B C.
#[inline]
fn moves_at_end(
    near: &Side,
    far: &Side,
    path: &CriticalPath,
    at: impl Fn(usize) -> usize,
    reach: usize,
    visit: &mut impl FnMut(Move, Time),
) {
    if reach == 0 {
        return;
    }
    let node = |depth| path.nodes[at(depth)];
    let head = near.length(near.links(node(0)).machine);
    let tail = |depth| far.length(far.links(node(depth)).machine);
    let end = Stretch::of(near, far, node(0));
    let mut inner = Stretch::of(near, far, node(1));
    visit(Move { from: at(0), to: at(1) }, inner.then(end).between(head, tail(1)));
    for depth in 2..reach + 1 {
        let (deepest, tail) = (Stretch::of(near, far, node(depth)), tail(depth));
        let outwards = deepest.then(end).then(inner).between(head, tail);
        visit(Move { from: at(depth), to: at(0) }, outwards);
        inner = inner.then(deepest);
        visit(Move { from: at(0), to: at(depth) }, inner.then(end).between(head, tail));
    }
}

/// The place on `path` of a random operation that waits for a stop inside its block, if any does.
fn some_wait(
    graph: &Graph,
    path: &CriticalPath,
    block: &Range<usize>,
    rng: &mut Rng,
) -> Option<usize> {
    let mut waits = (block.start + 1..block.end - 1)
        .filter(|&at| graph.start(path.nodes[at]) > graph.before.length(path.nodes[at + 1]));
    let count = waits.clone().count();
    waits.nth(rng.below(count.max(1)))
}

/// The moves of a block when machines have stops, so that times no longer simply add up. Moves
/// also go to and from the place of a `wait`, which repacks the work before that stop.
fn moves_around_downtime(
    graph: &Graph,
    path: &CriticalPath,
    block: &Range<usize>,
    wait: Option<usize>,
    visit: &mut impl FnMut(Move, Time),
) {
    let (latest, earliest) = (block.start, block.end - 1);
    let mut offer = |low: usize, high: usize| {
        // Stops skew head plus tail by a different amount at each place, so only changes compare.
        let nodes = &path.nodes[low..=high];
        let in_time = |places: Range<usize>| nodes[places].iter().rev().copied();
        let (leader, count) = (nodes[high - low], nodes.len());
        let skew = graph.makespan() - walk(graph, nodes, in_time(0..count));
        let later = walk(graph, nodes, in_time(0..count - 1).chain([leader]));
        visit(Move { from: high, to: low }, later + skew);
        if count > 2 {
            let earlier = walk(graph, nodes, in_time(0..1).chain(in_time(1..count)));
            visit(Move { from: low, to: high }, earlier + skew);
        }
    };
    for depth in 1..=(earliest - latest).min(REACH_WITH_DOWNTIME) {
        offer(earliest - depth, earliest);
        if latest + depth < earliest {
            offer(latest, latest + depth);
        }
    }
    if let Some(wait) = wait {
        let near = wait.saturating_sub(REACH_WITH_DOWNTIME)..wait + REACH_WITH_DOWNTIME;
        for other in near.filter(|&other| latest < other && other < earliest && other != wait) {
            offer(other.min(wait), other.max(wait));
        }
    }
}

/// The longest path through `nodes`, a stretch of a critical path, if they ran in `order`.
fn walk(graph: &Graph, nodes: &[Node], order: impl Iterator<Item = Node>) -> Time {
    let Graph { instance, before, after, .. } = graph;
    let mut end = before.length(before.links(nodes[nodes.len() - 1]).machine);
    let mut longest = 0;
    for node in order {
        let operation = instance.operations()[node as usize];
        let ready = end.max(before.length(before.links(node).job));
        end = instance.fit(operation, ready) + operation.duration;
        longest = longest.max(end + after.length(after.links(node).job));
    }
    longest.max(end + after.length(after.links(nodes[0]).machine))
}
