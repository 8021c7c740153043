//! The simulator, the rules, the bounds and the canonical form.

use jssp_common::formats::ShopBuilder;
use jssp_common::internal::Parts;
use jssp_common::*;

use crate::samples::{assert_feasible, generated, tiny_shops};

/// The least value and the least makespan that any choices give.
fn optima(simulator: &Simulator) -> (Value, Time) {
    if simulator.is_complete() {
        return simulator.schedule().unwrap().score();
    }
    let mut least_value = Value::MAX;
    let mut least_makespan = Time::MAX;
    for choice in 0..simulator.candidates().len() {
        let mut branch = simulator.clone();
        branch.step(choice);
        let (value, makespan) = optima(&branch);
        least_value = least_value.min(value);
        least_makespan = least_makespan.min(makespan);
    }
    (least_value, least_makespan)
}

#[test]
fn a_small_shop_is_timed_and_valued_as_worked_by_hand() {
    let mut builder = ShopBuilder::new();
    builder.job("Plate").release(1).operation([("Saw", 2)]).family("brass").wait(1);
    builder
        .job("Frame")
        .due(20)
        .weight(2)
        .after("Plate")
        .operation([("Saw", 5)])
        .family("steel")
        .wait(2);
    builder.changeover("Saw", "brass", "steel", 4).add_stop("Saw", 4, 5).add_break("Saw", 10, 24);
    let instance = builder.build().unwrap().into_instance();
    // The changeover takes 3 to 4 and 5 to 8. The frame works 8 to 10 and 24 to 27, and waits.
    for (&objective, value) in Objective::ALL.iter().zip([29, 2 * 9, 2, 3 + 2 * 29]) {
        let instance = instance.clone().with_objective(objective).unwrap();
        let schedule =
            Rule::Spt.dispatch(&instance, ActionSet::Active, &mut Rng::new(Stream::Test, &[]));
        assert_eq!((schedule.starts(), schedule.ends()), (&[1, 8][..], &[3, 27][..]));
        assert_eq!(schedule.score(), (value, 29));
    }
}

#[test]
fn every_rule_gives_a_feasible_schedule_also_with_long_queues() {
    let large = Objective::ALL.iter().map(|&objective| {
        // Every other shop lacks the first constraint, which is alternative machines.
        let constraints = &Constraint::ALL[objective as usize % 2..];
        let shop = generated("400x2", constraints).with_objective(objective).unwrap();
        (shop, Rng::new(Stream::Test, &[]))
    });
    for (instance, mut rng) in tiny_shops(300, 12).chain(large) {
        for &actions in ActionSet::ALL {
            for rule in Rule::ALL {
                let schedule = rule.dispatch(&instance, actions, &mut rng);
                assert_feasible(&instance, &schedule);
                let starts = schedule.starts().to_vec();
                let machines = schedule.machines().to_vec();
                assert_eq!(Schedule::on_machines(&instance, starts, machines), schedule);
            }
        }
    }
}

#[test]
fn bounds_never_exceed_the_optimum_that_active_schedules_reach_without_changeovers() {
    let mut tight = 0;
    for (instance, _) in tiny_shops(1200, 6) {
        let (value, makespan) = optima(&Simulator::new(&instance, ActionSet::All));
        assert!(workload_bound(&instance) <= lower_bound(&instance), "{instance:?}");
        assert!(lower_bound(&instance) <= makespan, "{instance:?}");
        assert!(objective_bound(&instance) <= value, "{instance:?}");
        tight += usize::from(objective_bound(&instance) == value);
        if !instance.has_changeovers() && instance.operations().iter().all(|o| o.duration > 0) {
            assert_eq!(optima(&Simulator::new(&instance, ActionSet::Active)), (value, makespan));
        }
    }
    assert!(tight > 300, "{tight}");
}

/// The non-delay schedule, with every job looked at in every step.
fn with_whole_queues(rule: Rule, instance: &Instance) -> Schedule {
    let mut simulator = Simulator::new(instance, ActionSet::All);
    while !simulator.is_complete() {
        let key = |candidate: &Candidate| match rule {
            Rule::Spt => candidate.duration,
            Rule::Mwkr => -simulator.work_left(candidate.job),
            _ => simulator.job_ready(candidate.job),
        };
        let candidates = simulator.candidates().iter().enumerate();
        simulator.step(candidates.min_by_key(|(_, c)| (c.start, key(c))).unwrap().0);
    }
    simulator.schedule().unwrap()
}

#[test]
fn holding_back_long_queues_changes_no_classic_schedule() {
    for constraints in [&[][..], &[Constraint::Releases], &[Constraint::Stops]] {
        let instance = generated("500x3", constraints);
        for rule in [Rule::Spt, Rule::Mwkr, Rule::Fifo] {
            let rng = &mut Rng::new(Stream::Test, &[]);
            let schedule = rule.dispatch(&instance, ActionSet::NonDelay, rng);
            assert_eq!(schedule, with_whole_queues(rule, &instance), "{rule} {constraints:?}");
        }
    }
}

#[test]
fn the_candidates_stay_few_however_long_the_queues_are() {
    for constraints in [&[][..], Constraint::ALL] {
        let instance = generated("4000x2", constraints);
        let mut simulator = Simulator::new(&instance, ActionSet::Active);
        let mut offered = 0;
        while !simulator.is_complete() {
            offered += simulator.candidates().len();
            simulator.step(0);
        }
        assert!(offered <= 64 * instance.operations().len());
        assert_feasible(&instance, &simulator.schedule().unwrap());
    }
}

#[test]
fn the_canonical_form_carries_every_constraint_and_ignores_units_and_orders() {
    let real = (0..20).map(|index| {
        let shop = Family::Uniform.test_shop("8x4".parse().unwrap(), Constraint::ALL, 0, index);
        (shop.with_objective(Objective::Tardiness).unwrap(), Rng::new(Stream::Test, &[index]))
    });
    for (position, (instance, mut rng)) in real.chain(tiny_shops(400, 10)).enumerate() {
        let mut parts = Parts::of(&instance);
        assert_eq!(parts.clone().build().unwrap(), instance);
        parts.each_time(|time| *time *= 60);
        let mut jobs: Vec<_> = instance.jobs().collect();
        jobs.reverse();
        parts.select_jobs(&jobs);
        let mut machines: Vec<_> = instance.machines().collect();
        rng.shuffle(&mut machines);
        parts.reorder_machines(&machines);
        let twin = parts.build().unwrap();
        let [own, twins] = [&instance, &twin].map(|original| {
            let canonical = Canonical::new(original);
            let schedule = Rule::Atc.dispatch(canonical.instance(), ActionSet::Ready, &mut rng);
            let restored = canonical.restore(&schedule);
            assert_feasible(original, &restored);
            assert_eq!(restored.value(), canonical.restore_value(schedule.value()));
            assert_eq!(canonical.convert(&restored), schedule);
            restored.makespan()
        });
        // A tiny shop may be symmetric, and then its twin may be scheduled another way.
        assert!(position >= 20 || twins == 60 * own, "{position}");
    }
}

#[test]
fn a_shop_generated_with_one_constraint_has_that_one_alone() {
    for (position, &constraint) in Constraint::ALL.iter().enumerate() {
        let shop = generated("10x5", &[constraint]);
        let has = [
            shop.has_alternatives(),
            shop.has_waits(),
            shop.has_assemblies(),
            shop.has_changeovers(),
            shop.has_breaks(),
            !shop.downtime().is_empty(),
            shop.jobs().any(|job| shop.release(job) > 0),
            shop.has_due_dates(),
            shop.jobs().any(|job| shop.weight(job) != 1),
        ];
        assert_eq!(has, std::array::from_fn(|own| own == position), "{constraint}");
    }
}
