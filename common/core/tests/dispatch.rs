//! The simulator, the checker and the bounds against each other and against slow definitions.

use jssp_core::*;
use proptest::prelude::{Just, ProptestConfig, Strategy, prop};
use proptest::test_runner::RngSeed;
use proptest::{prop_assert, prop_assert_eq, prop_assert_ne, prop_oneof, proptest};

/// Uneven, re-entrant shops with zero durations, release times and downtime.
fn shops(jobs: usize, steps: usize) -> impl Strategy<Value = Instance> {
    let operation = (0..4u32, 0..9i64)
        .prop_map(|(machine, duration)| Operation { machine: MachineId(machine), duration });
    let job = (prop_oneof![Just(0), 0..20i64], prop::collection::vec(operation, 1..=steps))
        .prop_map(|(release, operations)| Job { release, operations });
    let stop = (0..4u32, 0..40i64, 1..9i64).prop_map(|(machine, start, length)| Stop {
        machine: MachineId(machine),
        start,
        end: start + length,
    });
    (prop::collection::vec(job, 1..=jobs), prop::collection::vec(stop, 0..5))
        .prop_map(|(jobs, stops)| Instance::new(4, jobs).unwrap().with_downtime(stops).unwrap())
}

fn random_schedule(instance: &Instance, actions: ActionSet, seed: u64) -> Schedule {
    Rule::Random.dispatch(instance, actions, &mut Rng::new(Stream::Solving, &[seed]))
}

/// The job and start of each candidate, straight from the definition of the action set.
fn defined_candidates(simulator: &Simulator, actions: ActionSet) -> Vec<(JobId, Time)> {
    struct Next {
        job: JobId,
        machine: MachineId,
        start: Time,
        end: Time,
    }
    let instance = simulator.instance();
    let mut all = Vec::new();
    for job in instance.jobs() {
        let Some(&Operation { machine, duration }) = simulator.remaining(job).first() else {
            continue;
        };
        let mut start = simulator.job_ready(job).max(simulator.machine_free(machine));
        while instance.stops(machine).iter().any(|s| start < s.end && s.start < start + duration) {
            start += 1;
        }
        all.push(Next { job, machine, start, end: start + duration });
    }
    let first_start = all.iter().map(|next| next.start).min().unwrap();
    let first_to_end = all.iter().min_by_key(|next| next.end).unwrap();
    let is_allowed = |next: &&Next| match actions {
        ActionSet::NonDelay => next.start == first_start,
        ActionSet::Active => {
            let conflicts = next.machine == first_to_end.machine && next.start < first_to_end.end;
            conflicts || next.job == first_to_end.job
        }
        _ => true,
    };
    all.iter().filter(is_allowed).map(|next| (next.job, next.start)).collect()
}

fn optimum(simulator: &Simulator) -> Time {
    let branches = (0..simulator.candidates().len()).map(|choice| {
        let mut branch = simulator.clone();
        branch.step(choice);
        optimum(&branch)
    });
    branches.min().unwrap_or(simulator.makespan())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn candidates_follow_their_definition(instance in shops(7, 6), seed: u64) {
        let mut rng = Rng::new(Stream::Solving, &[seed]);
        for actions in [ActionSet::All, ActionSet::Active, ActionSet::NonDelay] {
            let mut simulator = Simulator::new(&instance, actions);
            while !simulator.is_complete() {
                let found: Vec<_> = simulator.candidates().iter().map(|c| (c.job, c.start)).collect();
                prop_assert_eq!(&found, &defined_candidates(&simulator, actions));
                simulator.step(rng.below(found.len()));
            }
        }
    }

    #[test]
    fn every_rule_gives_a_feasible_schedule(instance in shops(7, 6), seed: u64) {
        let mut rng = Rng::new(Stream::Solving, &[seed]);
        for &actions in ActionSet::ALL {
            for rule in Rule::ALL {
                let schedule = rule.dispatch(&instance, actions, &mut rng);
                prop_assert_eq!(check(&instance, &schedule.placements(&instance)), []);
            }
        }
    }

    #[test]
    fn a_corrupted_schedule_never_passes(instance in shops(7, 6), seed: u64, victim: usize) {
        let sound = random_schedule(&instance, ActionSet::All, seed).placements(&instance);
        let victim = victim % sound.len();
        type Corruption<'a> = &'a dyn Fn(&mut Vec<Placement>);
        let corruptions: [Corruption; 7] = [
            &|p| _ = p.remove(victim),
            &|p| p.push(p[victim]),
            &|p| p[victim].end += 1,
            &|p| p[victim].machine.0 += 1,
            &|p| p[victim].job.0 += 100,
            &|p| p[victim].operation += 100,
            &|p| (p[victim].start, p[victim].end) = (Time::MIN, Time::MAX),
        ];
        for corrupt in corruptions {
            let mut placements = sound.clone();
            corrupt(&mut placements);
            prop_assert_ne!(check(&instance, &placements), []);
        }
        // Every operation starts as early as its order allows, so it cannot move back by one.
        // Only a zero-length one can slip past its neighbour, into another order.
        let mut placements = sound;
        placements[victim].start -= 1;
        placements[victim].end -= 1;
        if instance.operations().iter().all(|step| step.duration > 0) {
            prop_assert_ne!(check(&instance, &placements), []);
        }
    }

    #[test]
    fn bounds_never_exceed_the_optimum_that_active_schedules_reach(instance in shops(3, 3)) {
        let best = optimum(&Simulator::new(&instance, ActionSet::All));
        prop_assert!(workload_bound(&instance) <= lower_bound(&instance));
        prop_assert!(lower_bound(&instance) <= best);
        prop_assert_eq!(optimum(&Simulator::new(&instance, ActionSet::Active)), best);
    }

    #[test]
    fn the_canonical_form_ignores_the_unit_and_the_order_of_jobs(instance in shops(7, 6)) {
        let longer = |step: &Operation| Operation { duration: 60 * step.duration, ..*step };
        let mut jobs: Vec<_> = instance.jobs().map(|job| Job {
            release: 60 * instance.release(job),
            operations: instance.route(job).iter().map(longer).collect(),
        }).collect();
        jobs.reverse();
        let stops = instance.downtime().iter();
        let stops = stops.map(|stop| Stop { start: 60 * stop.start, end: 60 * stop.end, ..*stop });
        let twin = Instance::new(4, jobs).unwrap().with_downtime(stops).unwrap();
        let first = Canonical::new(&instance);
let second = Canonical::new(&twin);
        let schedule = random_schedule(first.instance(), ActionSet::Active, 0);
        let twin_schedule = random_schedule(second.instance(), ActionSet::Active, 0);
        prop_assert_eq!(&schedule, &twin_schedule);
        let restored = second.restore(&twin_schedule);
        prop_assert_eq!(check(&twin, &restored.placements(&twin)), []);
        prop_assert_eq!(restored.makespan(), 60 * first.restore(&schedule).makespan());
    }
}

#[test]
fn every_taillard_instance_has_its_published_bounds() {
    for name in taillard_names() {
        let instance = taillard(&name).unwrap();
        let known = known_bounds(&instance).unwrap();
        assert_eq!(known.name, name);
        assert!(lower_bound(&instance) <= known.lower_bound, "{name}");
    }
    assert_eq!(taillard("ta81"), None);
    let generated = Family::Uniform.test_instance("15x15".parse().unwrap(), 0, 0);
    assert_eq!(known_bounds(&generated), None);
}

#[test]
fn each_generator_has_the_shape_that_it_promises() {
    let draw = |family: Family| family.test_instance("30x10".parse().unwrap(), 7, 0);
    let routes = |family| -> Vec<Vec<u32>> {
        let instance = draw(family);
        let route = |job| instance.route(job).iter().map(|step| step.machine.0).collect();
        instance.jobs().map(route).collect()
    };
    let distinct = |route: &Vec<u32>| route.iter().collect::<std::collections::HashSet<_>>().len();
    assert!(routes(Family::Uniform).iter().all(|route| distinct(route) == 10));
    assert!(routes(Family::Flow).iter().all(|route| route.is_sorted()));
    assert!(routes(Family::TwoStage).iter().all(|route| route[..5].iter().all(|&m| m < 5)));
    assert!(routes(Family::Uneven).iter().any(|route| route.len() < 4));
    assert!(routes(Family::Reentrant).iter().any(|route| distinct(route) < route.len()));
    let loads = draw(Family::Bottleneck).machine_loads();
    assert!(loads[..2].iter().min() > loads[2..].iter().max());
    assert!(draw(Family::Skewed).operations().iter().any(|step| step.duration > 200));
    assert_eq!(draw(Family::Packed).machine_loads(), [750; 10]);
}

#[test]
fn every_generator_gives_the_jobs_and_machines_asked_for() {
    for (jobs, machines) in [(1, 1), (1, 9), (9, 1), (2, 30), (30, 2), (40, 12)] {
        for family in Family::ALL {
            let instance = family.test_instance(Size::new(jobs, machines).unwrap(), 0, 0);
            assert_eq!((instance.job_count(), instance.machine_count()), (jobs, machines));
            assert!(instance.operations().len() <= jobs * machines);
        }
    }
}
