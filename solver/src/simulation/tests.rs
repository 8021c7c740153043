use std::num::NonZeroUsize;

use jssp_common::internal::{JobParts, Parts, tiny_shop};
use jssp_common::{
    Constraint, Family, Instance, MachineId, Objective, Operation, Placement, Rng, Rule, Schedule,
    StartState, Stream, Time, check, taillard,
};

use super::breakdowns::exponential;
use super::*;
use crate::online::{self, Work};
use crate::{Policy, Solver};

const ROUGH: Disturbances =
    Disturbances { noise: 0.5, breakdowns: Some((300.0, 40.0)), arrival_noise: 30.0 };

fn simulation(instance: &Instance, disturbances: Disturbances, runs: usize) -> Simulation<'static> {
    Simulation::new(instance, disturbances, runs.try_into().unwrap(), 0).unwrap()
}

/// Jobs of one operation on one machine, by release.
fn single_machine(releases: impl Iterator<Item = Time>, duration: Time) -> Instance {
    let steps = vec![Operation { machine: MachineId(0), duration }.into()];
    let jobs = releases.map(|release| JobParts { release, ..JobParts::new(steps.clone()) });
    Parts::new(1, jobs.collect()).build().unwrap()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found} for {expected}");
}

fn real_shop(index: u64) -> Instance {
    let shop = Family::Uniform.try_test_shop("8x4".parse().unwrap(), Constraint::ALL, 0, index);
    shop.unwrap().with_objective(Objective::ALL[index as usize % 4]).unwrap()
}

fn policies(instance: &Instance) -> [Policy; 3] {
    let model = Solver::default().policy_for(instance).unwrap().into_owned();
    [Rule::Mwkr.into(), Rule::Atc.into(), model]
}

fn played(policy: &Policy, scenario: &Scenario) -> Vec<Work> {
    let rng = Rng::new(Stream::Test, &[]);
    online::play(&*policy.dispatcher(), &mut scenario.clone(), rng, &|| false).unwrap()
}

#[test]
fn a_duration_of_one_unit_is_log_normal() {
    let noise = Disturbances { noise: 0.5, ..Disturbances::default() };
    let simulation = simulation(&single_machine(0..1, 1), noise, 40_000);
    let mut times = simulation.of_policy(&Solver::new(Rule::Fifo)).unwrap().makespans();
    times.sort_by(f64::total_cmp);
    let variance = 1.25_f64.ln();
    assert_near(mean(&times), 1.0, 0.01);
    assert_near(times[20_000], (-variance / 2.0).exp(), 0.01);
    assert_near(times[36_000], (1.281_552 * variance.sqrt() - variance / 2.0).exp(), 0.015);
}

#[test]
fn work_takes_its_duration_over_the_availability_and_a_release_its_mean_delay_longer() {
    let (instance, calm) = (single_machine(0..1, 1000), Disturbances::default());
    let plan = Schedule::new(&instance, vec![0]);
    for (disturbances, expected) in [
        (Disturbances { breakdowns: Some((80.0, 20.0)), ..calm }, 1000.0 / 0.8),
        (Disturbances { arrival_noise: 250.0, ..calm }, 1250.0),
    ] {
        let simulation = simulation(&instance, disturbances, 8000);
        let fixed = simulation.of_plan(&plan).unwrap();
        assert_near(mean(fixed.values()), expected, 0.007);
        assert_eq!(simulation.of_policy(&Solver::default()).unwrap(), fixed, "the same scenario");
    }
}

#[test]
fn a_queue_waits_as_pollaczek_and_khinchine_say() {
    let (jobs, service, gap, noise) = (40_000, 100.0, 200.0, 0.8);
    let (rng, mut time) = (&mut Rng::new(Stream::Test, &[]), 0);
    let releases = (0..jobs).map(|_| {
        time += exponential(gap, rng);
        time
    });
    let instance = single_machine(releases, 100).with_objective(Objective::FlowTime).unwrap();
    let simulation = simulation(&instance, Disturbances { noise, ..Disturbances::default() }, 4);
    let flow = mean(simulation.of_policy(&Solver::new(Rule::Fifo)).unwrap().values());
    let load = service / gap;
    let wait = load * service * (1.0 + noise * noise) / (2.0 * (1.0 - load));
    assert_near(flow / f64::from(jobs) - service, wait, 0.05);
}

#[test]
fn without_disturbance_a_plan_gives_its_own_value_even_if_it_holds_work_back() {
    for index in 0..40 {
        let instance = real_shop(index);
        let prompt = Solver::default().solve(&instance).unwrap().schedule;
        let state = StartState::new(&instance, 77, &[]).unwrap();
        let late = state.follow(&prompt.placements(&instance));
        for plan in [prompt, late] {
            let outcomes =
                simulation(&instance, Disturbances::default(), 2).of_plan(&plan).unwrap();
            assert_eq!(outcomes.values(), [plan.value() as f64; 2], "shop {index}");
            assert_eq!(outcomes.makespans(), [plan.makespan() as f64; 2], "shop {index}");
        }
    }
}

#[test]
fn without_disturbance_a_policy_makes_a_feasible_schedule_and_a_rule_its_usual_one() {
    let rng = &mut Rng::new(Stream::Test, &[]);
    let crowded = Family::Uniform.try_test_shop("90x2".parse().unwrap(), Constraint::ALL, 0, 0);
    let shops = (0..200).map(|_| tiny_shop(rng, 12)).chain((0..20).map(real_shop));
    for instance in shops.chain([crowded.unwrap()]) {
        let scenario = Scenario::draw(&instance, Disturbances::default(), 0, 0);
        for policy in policies(&instance) {
            let placed = |&Work { job, operation, option, start, end, .. }: &Work| {
                let operation = operation.index() - instance.span(job).start;
                Placement { job, operation, machine: option.machine, start, end }
            };
            let placements: Vec<_> = played(&policy, &scenario).iter().map(placed).collect();
            assert_eq!(check(&instance, &placements), [], "{instance:?}");
        }
    }
    let (instance, solver) = (taillard("ta01").unwrap(), Solver::new(Rule::Mwkr));
    let live = simulation(&instance, Disturbances::default(), 1).of_policy(&solver).unwrap();
    assert_eq!(live.values(), [solver.solve(&instance).unwrap().schedule.value() as f64]);
}

#[test]
fn changing_the_future_changes_no_earlier_decision() {
    let (rng, mut changed) = (&mut Rng::new(Stream::Test, &[]), 0);
    let classic = (0..10).map(|i| Family::Uniform.test_instance("8x4".parse().unwrap(), 0, i));
    for (run, instance) in (0..).zip((0..30).map(real_shop).chain(classic)) {
        for policy in policies(&instance) {
            let scenario = Scenario::draw(&instance, ROUGH, 0, run);
            let first = played(&policy, &scenario);
            let now = first[rng.below(first.len())].decided;
            let mut other = scenario.clone();
            // What is running may take longer, and what has not started may take any time.
            for work in first.iter().filter(|work| work.end > now) {
                let least = if work.start <= now { 1.0 } else { 0.2 };
                other.duration_factors[work.operation.index()] *= least + 2.0 * rng.unit();
            }
            for job in instance.jobs().filter(|&job| scenario.release(job) > now) {
                other.release_delays[job.index()] += rng.below(200) as Time;
            }
            for (machine, breakdowns) in instance.machines().zip(&mut other.breakdowns) {
                let redrawn = Rng::new(Stream::Test, &[run, machine.0.into()]);
                breakdowns.redraw_after(instance.calendar(machine).clock(now), redrawn);
            }
            let decisions = |all: &[Work], until: Time| -> Vec<_> {
                let early = all.iter().filter(|work| work.decided <= until);
                early.map(|work| (work.decided, work.operation, work.option)).collect()
            };
            let second = played(&policy, &other);
            assert_eq!(decisions(&first, now), decisions(&second, now), "shop {run}");
            changed += usize::from(decisions(&first, Time::MAX) != decisions(&second, Time::MAX));
        }
    }
    assert!(changed > 90, "the future changed the later decisions of only {changed} runs");
}

#[test]
fn under_disturbance_no_machine_or_job_does_two_things_at_once() {
    let rng = &mut Rng::new(Stream::Test, &[]);
    let rough = Disturbances { breakdowns: Some((9.0, 3.0)), arrival_noise: 4.0, ..ROUGH };
    for run in 0..300 {
        let instance = tiny_shop(rng, 12);
        let scenario = Scenario::draw(&instance, rough, 0, run);
        for policy in policies(&instance) {
            let mut ends = vec![Time::MAX / 2; 12];
            let mut free = vec![0; instance.machine_count()];
            for work in played(&policy, &scenario) {
                let ready =
                    scenario.ready(work.job, work.operation, scenario.release(work.job), &ends);
                let free = std::mem::replace(&mut free[work.option.machine.index()], work.end);
                assert!(work.start >= ready.max(free + work.changeover) && work.end >= work.start);
                ends[work.operation.index()] = work.end;
            }
        }
    }
}

#[test]
fn a_seed_repeats_on_any_number_of_threads() {
    let instance = real_shop(1);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| simulation(&instance, ROUGH, 24).of_policy(&Solver::default()).unwrap())
    };
    assert_eq!(on(1), on(5));
}

#[test]
fn disturbances_that_cannot_be_simulated_are_refused() {
    let (instance, calm) = (taillard("ta01").unwrap(), Disturbances::default());
    for (disturbances, cause) in [
        (Disturbances { noise: f64::NAN, ..calm }, "from 0 to 5"),
        (Disturbances { noise: 20.0, ..calm }, "0.2 means 20%"),
        (Disturbances { arrival_noise: -1.0, ..calm }, "0 or more"),
        (Disturbances { arrival_noise: 1e300, ..calm }, "too long"),
        (Disturbances { breakdowns: Some((0.0, 1.0)), ..calm }, "above 0"),
        (Disturbances { breakdowns: Some((1e-6, 1.0)), ..calm }, "a million"),
    ] {
        let refusal = Simulation::new(&instance, disturbances, NonZeroUsize::MIN, 0).err().unwrap();
        assert!(refusal.to_string().contains(cause), "{refusal}");
    }
}
