//! The search against the checker, slow recomputation and exhaustive enumeration.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use jssp_common::{
    ActionSet, Family, Instance, Job, MAX_TIME, MachineId, Operation, Rng, Rule, Schedule,
    Simulator, Stop, Stream, Time, check,
};

use super::graph::{Graph, schedule_ending_at};
use super::longest_paths::LongestPaths;
use super::neighbourhood::each_move;
use super::path::{CriticalPath, Move};
use crate::search::improve;
use crate::search::limits::{Budget, Limits, Score};
use crate::search::node::Node;
use crate::search::start::Start;

/// Enough for a test that ends by another limit.
const AMPLE: Budget = Budget::Iterations(10_000_000);

fn rng(case: u64) -> Rng {
    Rng::new(Stream::Test, &[case])
}

/// A shop of uneven, revisiting jobs with many zero durations, and by chance with releases, stops
/// or times near the limit.
fn awkward_shop(most_jobs: usize, most_steps: usize, rng: &mut Rng) -> Instance {
    let machines = 1 + rng.below(4);
    let longest = [2, 4, 30][rng.below(3)];
    let unit = [1, MAX_TIME / (longest * (most_jobs * most_steps + 10)) as Time][rng.below(2)];
    let time = |bound, rng: &mut Rng| rng.below(bound) as Time * unit;
    let machine = |rng: &mut Rng| MachineId(rng.below(machines) as u32);
    let latest_release = rng.below(2) * 3 * longest;
    let stops = rng.below(2) * 5;
    let jobs = (0..=rng.below(most_jobs)).map(|_| Job {
        release: time(latest_release, rng),
        operations: (0..=rng.below(most_steps))
            .map(|_| Operation { machine: machine(rng), duration: time(longest, rng) })
            .collect(),
    });
    let instance = Instance::new(machines, jobs).unwrap();
    let stops = (0..stops).map(|_| {
        let start = time(8 * longest, rng);
        Stop { machine: machine(rng), start, end: start + unit + time(longest, rng) }
    });
    instance.with_downtime(stops).unwrap()
}

fn generated(family: Family, size: &str, index: u64) -> Instance {
    family.test_instance(size.parse().unwrap(), 0, index)
}

fn random_schedule(instance: &Instance, rng: &mut Rng) -> Schedule {
    Rule::Random.dispatch(instance, ActionSet::All, rng)
}

fn graph_of<'a>(instance: &'a Instance, start: &Start, rng: &mut Rng) -> Graph<'a> {
    let mut graph = Graph::new(instance);
    graph.load(&start.priorities(instance, rng));
    graph
}

fn safe_moves(graph: &Graph, path: &mut CriticalPath, rng: &mut Rng) -> Vec<(Move, Time)> {
    path.trace(graph, rng);
    let mut moves = Vec::new();
    each_move(graph, path, rng, |step, estimate, _| moves.push((step, estimate)));
    moves.retain(|(step, _)| step.is_safe(path, graph));
    moves
}

#[track_caller]
fn assert_feasible(instance: &Instance, schedule: &Schedule) {
    assert_eq!(check(instance, &schedule.placements(instance)), [], "{instance:?}");
}

/// Searches on two threads, and checks all that `improve` promises of any result.
fn search(instance: &Instance, start: &Schedule, budget: Budget, lower_bound: Time) -> Schedule {
    let cancelled = &AtomicBool::new(false);
    let heard = Mutex::new(vec![start.makespan()]);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let best = threads.install(|| {
        let limits = Limits { budget, bound: Score::of_makespan(lower_bound), cancelled };
        let hear = |score: Score| heard.lock().unwrap().push(score.makespan);
        improve(instance, vec![start.clone()], 0, &limits, &hear)
    });
    assert_feasible(instance, &best);
    let heard = heard.into_inner().unwrap();
    assert!(heard.is_sorted_by(|earlier, later| earlier > later));
    assert_eq!(heard.last(), Some(&best.makespan()));
    best
}

fn optimum(simulator: &Simulator) -> Time {
    let after = |choice| {
        let mut next = simulator.clone();
        next.step(choice);
        optimum(&next)
    };
    (0..simulator.candidates().len()).map(after).min().unwrap_or(simulator.makespan())
}

#[test]
fn every_safe_move_leaves_a_feasible_schedule_with_exact_heads_and_tails() {
    let mut made = 0;
    for case in 0..1500 {
        let rng = &mut rng(case);
        let instance = awkward_shop(8, 6, rng);
        let seed = random_schedule(&instance, rng);
        let mut graph = graph_of(&instance, &Start::Seed(seed.clone().into()), rng);
        assert!(graph.makespan() <= seed.makespan());
        let mut path = CriticalPath::default();
        for _ in 0..30 {
            let moves = safe_moves(&graph, &mut path, rng);
            let Some(&(step, _)) = moves.get(rng.below(moves.len())) else { break };
            step.apply(&path, &mut graph);
            made += 1;
            let schedule = schedule_ending_at(&instance, graph.ends());
            assert_feasible(&instance, &schedule);
            assert_eq!(schedule.makespan(), graph.makespan());
            for (node, &operation) in (0..).zip(instance.operations()) {
                let longest_beside = |paths: &LongestPaths| {
                    let links = paths.links(node);
                    paths.length(links.job).max(paths.length(links.machine))
                };
                let head = longest_beside(&graph.before);
                let tail = longest_beside(&graph.after);
                assert_eq!(graph.start(node), instance.fit(operation, head));
                let wait = graph.after.length(node) - tail - operation.duration;
                assert!(wait == 0 || wait > 0 && graph.has_downtime());
            }
        }
    }
    assert!(made > 20_000, "only {made} moves");
}

#[test]
fn estimates_equal_a_walk_through_the_reordered_operations() {
    for case in 0..50 {
        let rng = &mut rng(case);
        let instance = generated(Family::Uniform, "20x4", case);
        let seed = Rule::Random.dispatch(&instance, ActionSet::NonDelay, rng);
        let graph = graph_of(&instance, &Start::Seed(seed.clone().into()), rng);
        let before = &graph.before;
        let after = &graph.after;
        let mut path = CriticalPath::default();
        for (step, estimate) in safe_moves(&graph, &mut path, rng) {
            let low = step.from.min(step.to);
            let high = step.from.max(step.to);
            let mut nodes: Vec<Node> = path.nodes.clone();
            let mut end = before.length(before.links(nodes[high]).machine);
            let tail = after.length(after.links(nodes[low]).machine);
            let moved = nodes.remove(step.from);
            nodes.insert(step.to, moved);
            let mut longest = 0;
            for &node in nodes[low..=high].iter().rev() {
                let links = before.links(node);
                end = end.max(before.length(links.job)) + links.duration;
                longest = longest.max(end + after.length(after.links(node).job));
            }
            assert_eq!(estimate, longest.max(end + tail));
        }
    }
}

#[test]
fn perturbed_and_blended_starts_are_feasible() {
    for case in 0..1000 {
        let rng = &mut rng(case);
        let instance = awkward_shop(8, 6, rng);
        let one = random_schedule(&instance, rng);
        let other = random_schedule(&instance, rng);
        for start in [
            Start::Perturbed(one.clone().into()),
            Start::Blend { first: one.into(), second: other.into(), first_share: 0.4 },
        ] {
            let graph = graph_of(&instance, &start, rng);
            assert_feasible(&instance, &schedule_ending_at(&instance, graph.ends()));
        }
    }
}

#[test]
fn awkward_shops_get_feasible_schedules_no_worse_than_the_seed() {
    for case in 0..200 {
        let rng = &mut rng(case);
        let instance = awkward_shop(12, 8, rng);
        let seed = random_schedule(&instance, rng);
        let best = search(&instance, &seed, Budget::Iterations(2000), 0);
        assert!(best.makespan() <= seed.makespan());
    }
}

#[test]
fn tiny_awkward_shops_are_solved_to_the_optimum() {
    for case in 0..500 {
        let rng = &mut rng(case);
        let instance = awkward_shop(4, 3, rng);
        let optimum = optimum(&Simulator::new(&instance, ActionSet::All));
        let best = search(&instance, &random_schedule(&instance, rng), AMPLE, optimum);
        assert_eq!(best.makespan(), optimum, "{instance:?}");
    }
}

#[test]
fn shops_of_many_jobs_reach_their_lower_bound() {
    for family in [Family::Uniform, Family::Reentrant, Family::Bottleneck] {
        let instance = generated(family, "60x5", 0);
        let seed = random_schedule(&instance, &mut rng(0));
        let bound = jssp_common::lower_bound(&instance);
        assert!(seed.makespan() > bound);
        assert_eq!(search(&instance, &seed, AMPLE, bound).makespan(), bound);
    }
}

#[test]
fn blocks_beyond_the_reach_of_a_move_are_still_improved() {
    let instance = generated(Family::Flow, "3000x3", 0);
    let seed = Rule::Lpt.dispatch(&instance, ActionSet::NonDelay, &mut rng(0));
    assert!(
        search(&instance, &seed, Budget::Iterations(1000), 0).makespan() < seed.makespan() - 100
    );
}

#[test]
fn a_passed_deadline_or_a_met_bound_returns_the_seed() {
    let instance = generated(Family::Uniform, "10x10", 0);
    let seed = random_schedule(&instance, &mut rng(0));
    assert_eq!(search(&instance, &seed, Budget::Until(Instant::now()), 0), seed);
    assert_eq!(search(&instance, &seed, AMPLE, seed.makespan()), seed);
}

#[test]
fn cancelling_ends_an_endless_search_with_its_best() {
    let instance = generated(Family::Uniform, "10x10", 0);
    let seeds = [random_schedule(&instance, &mut rng(0))];
    let cancelled = &AtomicBool::new(false);
    let deadline = Instant::now() + Duration::from_secs(1 << 30);
    let cancel = |_| cancelled.store(true, std::sync::atomic::Ordering::Relaxed);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let limits =
        Limits { budget: Budget::Until(deadline), bound: Score::of_makespan(0), cancelled };
    let best = threads.install(|| improve(&instance, seeds.to_vec(), 0, &limits, &cancel));
    assert_feasible(&instance, &best);
    assert!(best.makespan() < seeds[0].makespan());
}

#[test]
fn operations_inside_a_block_may_move_across_a_stop() {
    let machine = MachineId(0);
    let jobs = [3; 6]
        .map(|duration| Job { release: 0, operations: vec![Operation { machine, duration }] });
    let stop = Stop { machine, start: 10, end: 20 };
    let instance = Instance::new(1, jobs).unwrap().with_downtime([stop]).unwrap();
    let seed = Schedule::new(&instance, vec![0, 3, 6, 20, 23, 26]);
    let rng = &mut rng(0);
    let mut path = CriticalPath::default();
    let moves =
        safe_moves(&graph_of(&instance, &Start::Seed(seed.clone().into()), rng), &mut path, rng);
    // From the second place of the first shift to the first place of the second.
    assert!(moves.iter().any(|(step, _)| [step.from, step.to].map(|at| path.nodes[at]) == [1, 3]));
}
