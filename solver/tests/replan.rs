//! Re-planning keeps what has started, and plans the rest around it.

use std::time::Duration;

use jssp_common::internal::tiny_shop;
use jssp_common::{
    ActionSet, Fault, Instance, Job, JobId, MAX_TIME, MachineId, Objective, Operation, Placement,
    Rng, Rule, Schedule, Stop, Stream, Time, check, taillard,
};
use jssp_solver::{Method, Policy, Replan, ReplanError, Solution, Solver};

fn job(route: &[(u32, Time)]) -> Job {
    let operation = |&(machine, duration)| Operation { machine: MachineId(machine), duration };
    Job { release: 0, operations: route.iter().map(operation).collect() }
}

fn stop(machine: u32, start: Time, end: Time) -> Stop {
    Stop { machine: MachineId(machine), start, end }
}

fn instance(jobs: &[Job], stops: &[Stop]) -> Instance {
    Instance::new(3, jobs.to_vec()).unwrap().with_downtime(stops.to_vec()).unwrap()
}

fn plan(jobs: &[Job], starts: &[Time]) -> Vec<Placement> {
    let instance = instance(jobs, &[]);
    Schedule::new(&instance, starts.to_vec()).placements(&instance)
}

/// Times are small, and often 0, so that they coincide in every way.
fn random_job(rng: &mut Rng) -> Job {
    let length = 1 + rng.below(4);
    let route = (0..length).map(|_| (rng.below(3) as u32, rng.below(5) as Time));
    let job = job(&route.collect::<Vec<_>>());
    Job { release: (rng.below(3) * rng.below(8)) as Time, ..job }
}

fn random_stop(rng: &mut Rng) -> Stop {
    let start = rng.below(20) as Time;
    stop(rng.below(3) as u32, start, start + 1 + rng.below(5) as Time)
}

#[test]
fn kept_work_never_moves_and_every_schedule_passes_the_check() {
    let solvers = [
        Solver::default(),
        Solver::default().method(Method::Samples(4.try_into().unwrap())),
        Solver::new(Rule::Mwkr).ignoring_job_order(true),
        Solver::new(Policy::Rule(Rule::Random, ActionSet::All)),
        Solver::new(Rule::Spt).method(Method::TimeLimit(Duration::from_micros(300))),
    ];
    let (mut kept, mut interrupted) = (0, 0);
    for seed in 0..1000 {
        let rng = &mut Rng::new(Stream::Test, &[seed]);
        let solver = &solvers[seed as usize % solvers.len()];
        let (mut jobs, mut stops, mut now) = (vec![random_job(rng), random_job(rng)], vec![], 0);
        let mut earlier: Vec<Placement> = Vec::new();
        for _ in 0..4 {
            jobs.extend((0..rng.below(3)).map(|_| random_job(rng)));
            stops.extend((0..rng.below(3)).map(|_| random_stop(rng)));
            let instance = instance(&jobs, &stops);
            let replan = Replan::new(&instance, &earlier, now).unwrap();
            let solution = solver.replan(&replan).unwrap();
            let placements = solution.schedule.placements(&instance);
            assert_eq!(check(&instance, &placements), [], "seed {seed}");
            assert!(solution.lower_bound <= solution.schedule.makespan(), "seed {seed}");

            let is_hit = |p: &Placement| {
                instance.stops(p.machine).iter().any(|s| s.start < p.end && p.start < s.end)
            };
            let stays = |p: &&Placement| {
                let mut so_far = earlier.iter().filter(|q| q.job == p.job).take(p.operation + 1);
                p.start < now && !so_far.any(is_hit)
            };
            let expected: Vec<_> = earlier.iter().filter(stays).collect();
            let past: Vec<_> = placements.iter().filter(|p| p.start < now).collect();
            assert_eq!(past, expected, "seed {seed}");
            assert_eq!(replan.kept(), expected.len());

            // The earlier plan is one way to go on, unless something changed.
            if check(&instance, &earlier).is_empty() {
                assert!(earlier.iter().any(|p| p.end >= solution.lower_bound), "seed {seed}");
            }
            (kept, interrupted) = (kept + replan.kept(), interrupted + replan.interrupted().len());
            (earlier, now) = (placements, now + rng.below(7) as Time);
        }
    }
    assert!(kept > 5000 && interrupted > 200, "{kept} kept, {interrupted} interrupted");
}

#[test]
fn an_interrupted_operation_runs_again_after_the_stop() {
    let jobs = [job(&[(0, 2), (1, 10), (2, 1)]), job(&[(0, 9)])];
    let (changed, earlier) = (instance(&jobs, &[stop(1, 6, 8)]), plan(&jobs, &[0, 2, 12, 2]));
    let replan = Replan::new(&changed, &earlier, 5).unwrap();
    assert_eq!((replan.kept(), replan.interrupted()), (2, &earlier[1..2]));
    let solution = Solver::default().replan(&replan).unwrap();
    assert_eq!(solution.schedule.starts(), [0, 8, 18, 2]);
    assert!(solution.is_optimal());
}

#[test]
fn the_bound_allows_an_instant_between_kept_work_and_a_stop() {
    let jobs = [job(&[(0, 4)]), job(&[(0, 0), (1, 3)])];
    let (changed, earlier) = (instance(&jobs, &[stop(0, 4, 50)]), plan(&jobs, &[0, 4, 4]));
    assert_eq!(check(&changed, &earlier), []);
    let solution = Solver::default().replan(&Replan::new(&changed, &earlier, 2).unwrap()).unwrap();
    assert!(solution.lower_bound <= 7);
}

#[test]
fn started_work_that_contradicts_the_instance_is_refused() {
    let jobs = [job(&[(0, 2), (1, 3)])];
    let (same, earlier) = (instance(&jobs, &[]), plan(&jobs, &[0, 2]));
    let refusal = |instance, earlier, now| Replan::new(instance, earlier, now).unwrap_err();
    let longer = instance(&[job(&[(0, 2), (1, 4)])], &[]);
    let wrong = Fault::WrongDuration { placement: earlier[1], expected: 4 };
    assert_eq!(refusal(&longer, &earlier, 3), ReplanError::Conflict(vec![wrong]));
    assert!(Replan::new(&longer, &earlier, 2).is_ok(), "what has not started may change");
    let missing = Fault::Missing { job: JobId(0), operation: 0 };
    assert_eq!(refusal(&same, &earlier[1..], 3), ReplanError::Conflict(vec![missing]));
    assert_eq!(refusal(&same, &earlier, -1), ReplanError::OutOfRange);
    assert_eq!(refusal(&same, &[], MAX_TIME), ReplanError::OutOfRange);
}

#[test]
fn replanning_any_shop_is_feasible_and_never_worse_than_a_plan_that_still_holds() {
    let searching = Method::Iterations(30.try_into().unwrap());
    let solvers =
        [Solver::default(), Solver::new(Rule::Lpt), Solver::new(Rule::Random).method(searching)];
    let (mut held, mut improved, mut interrupted) = (0, 0, 0);
    for seed in 0..3000 {
        let rng = &mut Rng::new(Stream::Test, &[seed]);
        let shop = tiny_shop(rng, 12).with_objective(Objective::ALL[rng.below(4)]).unwrap();
        let passes =
            (0..1 + rng.below(20)).map(|_| Rule::Random.dispatch(&shop, ActionSet::All, rng));
        let old = passes.min_by_key(Schedule::score).unwrap();
        let (earlier, now) =
            (old.placements(&shop), rng.below(old.makespan() as usize + 2) as Time);
        let stops = (0..rng.below(3)).map(|_| Stop { machine: MachineId(0), ..random_stop(rng) });
        let shop = shop.with_downtime(stops).unwrap();

        let solver = &solvers[seed as usize % solvers.len()];
        let holds = check(&shop, &earlier).is_empty();
        let replans =
            [Replan::new(&shop, &earlier, now).unwrap(), Replan::from_plan(&shop, &earlier)];
        for (replan, now) in replans.iter().zip([now, 0]) {
            let Solution { schedule, lower_bound, objective_bound, .. } =
                solver.replan(replan).unwrap();
            let mut placements = schedule.placements(&shop);
            assert_eq!(
                Schedule::from_placements(&shop, &placements).as_ref(),
                Ok(&schedule),
                "seed {seed}"
            );
            assert!(lower_bound <= schedule.makespan(), "seed {seed}");
            assert!(objective_bound <= schedule.value(), "seed {seed}");
            placements.retain(|placement| placement.start < now);
            assert_eq!(placements.len(), replan.kept(), "seed {seed}");
            assert!(placements.iter().all(|kept| earlier.contains(kept)), "seed {seed}");
            if holds {
                assert!(schedule == old || schedule.score() < old.score(), "seed {seed}");
                assert_eq!(replan.kept(), earlier.iter().filter(|p| p.start < now).count());
                (held, improved) = (held + 1, improved + usize::from(schedule != old));
            }
            interrupted += replan.interrupted().len();
        }
    }
    assert!(held > 2000 && improved > 300 && interrupted > 300, "{held} {improved} {interrupted}");
}

#[test]
fn a_good_plan_survives_a_small_change() {
    let shop = taillard("ta01").unwrap();
    let searching = Method::Iterations(20_000.try_into().unwrap());
    let old = Solver::default().method(searching).solve(&shop).unwrap().schedule;
    let changed = shop.clone().with_downtime([stop(0, 600, 603)]).unwrap();
    let earlier = old.placements(&shop);
    assert_ne!(check(&changed, &earlier), []);
    let solution =
        Solver::new(Rule::Lpt).replan(&Replan::new(&changed, &earlier, 1).unwrap()).unwrap();
    // At worst, one operation of at most 99 runs after the stop.
    assert!(solution.is_from_plan && solution.schedule.makespan() <= old.makespan() + 3 + 99);
}
