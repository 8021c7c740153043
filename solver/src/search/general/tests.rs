//! The graph against the checker and a fresh computation, and the estimates against real moves.

use std::sync::Arc;

use jssp_common::internal::tiny_shop;
use jssp_common::{
    ActionSet, Constraint, Family, Instance, Objective, OperationId, Rng, Rule, Schedule, Stream,
    Time, check,
};

use super::delay_costs::DelayCosts;
use super::graph::{Graph, Insertion, Snapshot};
use super::moves::{Move, MoveSelector};
use super::neighbourhood::Neighbourhood;
use super::path::CriticalPath;
use super::proposal::Proposer;
use super::worker::load_start;
use crate::search::node::Node;
use crate::search::start::Start;

fn rng(case: u64) -> Rng {
    Rng::new(Stream::Test, &[case])
}

fn random_schedule(instance: &Instance, rng: &mut Rng) -> Arc<Schedule> {
    Rule::Random.dispatch(instance, ActionSet::All, rng).into()
}

/// A random schedule, in which every job is due at `deadline`.
fn random_graph<'a>(instance: &'a Instance, deadline: Time, rng: &mut Rng) -> Graph<'a> {
    let mut graph = Graph::new(instance);
    load_start(&mut graph, &Start::Seed(random_schedule(instance, rng)), rng);
    for job in instance.jobs() {
        graph.set_deadline(job, deadline);
    }
    graph.update_tails();
    graph
}

#[track_caller]
fn assert_feasible(graph: &Graph) {
    let instance = graph.instance;
    let schedule = graph.schedule();
    assert_eq!(check(instance, &schedule.placements(instance)), [], "{instance:?}");
    assert_eq!(schedule.ends(), &graph.before.lengths()[..graph.order().len()]);
    assert_eq!(schedule.score(), (graph.score().value, graph.score().makespan));
}

impl MoveSelector for Vec<(Move, Time)> {
    fn may_pick(&self, _: Time, _: Time) -> bool {
        true
    }

    fn consider(&mut self, step: Move, estimate: Time, _: Time) {
        self.push((step, estimate));
    }
}

#[test]
fn any_move_is_refused_or_leaves_exact_heads_and_tails() {
    let mut made = 0;
    let mut refused = 0;
    for case in 0..500 {
        let rng = &mut rng(case);
        let instance = tiny_shop(rng, 24);
        let deadline = rng.below(120) as Time;
        let mut graph = random_graph(&instance, deadline, rng);
        let mut fresh = random_graph(&instance, deadline, rng);
        let count = graph.order().len();
        let mut snapshot = Snapshot::default();
        for _ in 0..60 {
            let node = rng.below(count) as Node;
            let behind = rng.below(count) as Node;
            let options = instance.options(OperationId(node));
            let option = options[rng.below(options.len())];
            let is_there = behind != node && graph.option(behind).machine == option.machine;
            let behind = if is_there { behind } else { graph.terminal(option.machine) };
            if graph.relocate(Insertion { node, option, behind }) {
                made += 1;
            } else {
                refused += 1;
            }
            if rng.below(2) == 0 {
                continue;
            }
            if rng.below(4) == 0 {
                graph.undo()
            } else {
                graph.commit()
            }
            graph.update_heads();
            graph.update_tails();
            assert_feasible(&graph);
            graph.save(&mut snapshot);
            fresh.restore(&snapshot);
            fresh.update_tails();
            assert_eq!(graph.before.lengths(), fresh.before.lengths());
            assert_eq!(graph.after.lengths(), fresh.after.lengths());
            // The tails are latest starts: some operation starts after its own iff a job is late.
            let mut starts = (0..).zip(graph.schedule().starts().to_vec());
            let is_behind = starts.any(|(node, start)| start + graph.after.length(node) > 0);
            assert_eq!(is_behind, graph.score().makespan > deadline, "{instance:?}");
        }
    }
    assert!(made > 3000 && refused > 3000, "{made} made, {refused} refused");
}

#[test]
fn a_swap_that_is_called_safe_succeeds_and_its_estimate_is_the_path_through_it() {
    use Constraint::{Assemblies, Changeovers, Releases, Waits};
    let mut exact = 0;
    let mut made = 0;
    for case in 0..60 {
        let rng = &mut rng(case);
        let constraints = [Waits, Assemblies, Changeovers, Releases];
        let instance = Family::Uniform.test_shop("12x4".parse().unwrap(), &constraints, 0, case);
        let mut graph = random_graph(&instance, 0, rng);
        let mut path = CriticalPath::default();
        let mut moves = Vec::new();
        let lateness = graph.score().makespan;
        path.trace(&graph, lateness, rng);
        Neighbourhood::default().show(&graph, &path, lateness, rng, &mut moves);
        for (step, estimate) in moves {
            let Move::Swap { from, middle, to } = step else { unreachable!() };
            let earlier = &path.nodes[from..middle];
            let later = &path.nodes[middle..to];
            if !graph.is_safe_swap(earlier, later) {
                continue;
            }
            let in_jobs = |graph: &Graph| -> Vec<_> {
                let both = |&node| (graph.before.job_length(node), graph.after.job_length(node));
                path.nodes[from..to].iter().map(both).collect()
            };
            let assumed = in_jobs(&graph);
            assert!(graph.swap(earlier, later));
            graph.update_heads();
            graph.update_tails();
            made += 1;
            if in_jobs(&graph) == assumed {
                let through = |&node| {
                    graph.end(node) - graph.option(node).duration + graph.after.length(node)
                };
                assert_eq!(path.nodes[from..to].iter().map(through).max(), Some(estimate));
                exact += 1;
            }
            graph.undo();
            graph.update_heads();
            graph.update_tails();
        }
    }
    assert!(exact > 200 && exact > made / 3, "{exact} of {made}");
}

#[test]
fn proposals_keep_a_schedule_feasible_and_its_value_exact() {
    let mut made = 0;
    for case in 0..400 {
        let rng = &mut rng(case);
        let objective = [Objective::Tardiness, Objective::FlowTime][rng.below(2)];
        let instance = tiny_shop(rng, 24).with_objective(objective).unwrap();
        let mut graph = random_graph(&instance, 0, rng);
        let mut costs = DelayCosts::new(&instance);
        for _ in 0..50 {
            costs.update(&graph, rng);
            if !costs.movable().is_empty() {
                made += u32::from(Proposer::default().propose(&mut graph, &costs, 20.0, rng));
            }
            graph.commit();
            graph.update_heads();
            assert_feasible(&graph);
            assert_eq!(costs.value(&graph), graph.score().value);
        }
    }
    assert!(made > 3000, "only {made} moves");
}

#[test]
fn perturbed_and_blended_starts_are_feasible() {
    for case in 0..1000 {
        let rng = &mut rng(case);
        let instance = tiny_shop(rng, 24);
        let one = random_schedule(&instance, rng);
        let other = random_schedule(&instance, rng);
        let mut graph = Graph::new(&instance);
        for start in [
            Start::Perturbed(one.clone()),
            Start::Blend { first: one, second: other, first_share: 0.4 },
        ] {
            load_start(&mut graph, &start, rng);
            assert_feasible(&graph);
        }
    }
}
