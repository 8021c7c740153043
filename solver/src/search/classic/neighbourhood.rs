//! The N7 neighbourhood: an operation goes to either end of its
//! critical block, or one at an end goes inside.
//!
//! A move's estimate is the longest path through the reordered operations, with all other heads
//! and tails as they were (the Balas-Vazacopoulos estimate). Summaries of growing segments of the
//! block give each estimate in constant time.

use std::ops::Range;

use jssp_common::{Rng, Time};

use super::graph::Graph;
use super::longest_paths::LongestPaths;
use super::path::{CriticalPath, Move};
use crate::search::node::Node;

/// The most operations that a move passes.
const REACH: usize = 256;
/// The same around downtime, where an estimate has to walk past each of them.
const REACH_WITH_DOWNTIME: usize = 32;
/// The most blocks looked at for one move. With the reach, this bounds an iteration's time.
const MOST_BLOCKS: usize = 64;

/// Calls `visit` with each move and its estimate. Some of the moves may not be safe.
#[inline]
pub(super) fn each_move(
    graph: &Graph,
    path: &CriticalPath,
    rng: &mut Rng,
    mut visit: impl FnMut(Move, Time, &mut Rng),
) {
    let count = path.blocks.len();
    let skipped = if count > MOST_BLOCKS { rng.below(count) } else { 0 };
    let (wrapped, blocks) = path.blocks.split_at(skipped);
    for block in blocks.iter().chain(wrapped).take(MOST_BLOCKS) {
        if graph.has_downtime() {
            let wait = random_wait(graph, path, block, rng);
            moves_around_downtime(graph, path, block, wait, &mut |step, to| visit(step, to, rng));
            continue;
        }
        let mut visit = |step, estimate| visit(step, estimate, rng);
        // The path runs backwards in time, so a block's first place holds its latest operation.
        let latest = block.start;
        let earliest = block.end - 1;
        let span = earliest - latest;
        // No new first operation helps a block that starts at 0, and no new last one helps the
        // block that ends the schedule.
        let front_may_help = graph.start(path.nodes[earliest]) > 0;
        let back_may_help = latest > 0;
        if front_may_help {
            let at = |depth| earliest - depth;
            moves_at_end(&graph.before, &graph.after, path, at, span.min(REACH), &mut visit);
        }
        if back_may_help {
            // The moves from one end right to the other are listed once.
            let reach = span - usize::from(front_may_help);
            let at = |depth| latest + depth;
            moves_at_end(&graph.after, &graph.before, path, at, reach.min(REACH), &mut visit);
        }
    }
}

/// The longest paths through operations that run in a row on one machine.
#[derive(Clone, Copy)]
struct Segment {
    /// Entering and leaving along the machine.
    work: Time,
    /// Entering along a job and leaving along the machine.
    head: Time,
    /// Entering along the machine and leaving along a job.
    tail: Time,
    /// Entering and leaving along jobs.
    through: Time,
}

impl Segment {
    /// A single operation. Its head lies towards `near`, and its tail towards `far`.
    #[inline]
    fn of(near: &LongestPaths, far: &LongestPaths, node: Node) -> Self {
        let links = near.links(node);
        let work = links.duration;
        let rest = far.length(far.links(node).job);
        let head = near.length(links.job) + work;
        Self { work, head, tail: work + rest, through: head + rest }
    }

    /// The segment in which `next` follows this one.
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
    near: &LongestPaths,
    far: &LongestPaths,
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
    let end = Segment::of(near, far, node(0));
    let mut inner = Segment::of(near, far, node(1));
    visit(Move { from: at(0), to: at(1) }, inner.then(end).between(head, tail(1)));
    for depth in 2..reach + 1 {
        let deepest = Segment::of(near, far, node(depth));
        let tail = tail(depth);
        let outwards = deepest.then(end).then(inner).between(head, tail);
        visit(Move { from: at(depth), to: at(0) }, outwards);
        inner = inner.then(deepest);
        visit(Move { from: at(0), to: at(depth) }, inner.then(end).between(head, tail));
    }
}

/// The place on `path` of a random operation that waits for a stop inside its block, if any does.
fn random_wait(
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
    let latest = block.start;
    let earliest = block.end - 1;
    for depth in 1..=(earliest - latest).min(REACH_WITH_DOWNTIME) {
        moves_between(graph, path, earliest - depth, earliest, visit);
        if latest + depth < earliest {
            moves_between(graph, path, latest, latest + depth, visit);
        }
    }
    let Some(wait) = wait else { return };
    for other in wait.saturating_sub(REACH_WITH_DOWNTIME)..wait + REACH_WITH_DOWNTIME {
        if latest < other && other < earliest && other != wait {
            moves_between(graph, path, other.min(wait), other.max(wait), visit);
        }
    }
}

/// The move from each of the places `late` and `early` of a block to the other, around downtime.
#[inline]
fn moves_between(
    graph: &Graph,
    path: &CriticalPath,
    late: usize,
    early: usize,
    visit: &mut impl FnMut(Move, Time),
) {
    let nodes = &path.nodes[late..=early];
    let count = nodes.len();
    let in_time_order = |places: Range<usize>| nodes[places].iter().rev().copied();
    // With stops, head plus tail misses the makespan by a different amount at each place. Adding
    // that amount makes estimates from different places comparable.
    let correction = graph.makespan() - longest_path(graph, nodes, in_time_order(0..count));
    let earliest_goes_last = in_time_order(0..count - 1).chain([nodes[count - 1]]);
    let estimate = longest_path(graph, nodes, earliest_goes_last) + correction;
    visit(Move { from: early, to: late }, estimate);
    // For two neighbours, the opposite move is the same swap.
    if count > 2 {
        let latest_goes_first = in_time_order(0..1).chain(in_time_order(1..count));
        let estimate = longest_path(graph, nodes, latest_goes_first) + correction;
        visit(Move { from: late, to: early }, estimate);
    }
}

/// The longest path through `nodes`, a segment of a critical path, if they ran in `order`.
fn longest_path(graph: &Graph, nodes: &[Node], order: impl Iterator<Item = Node>) -> Time {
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
