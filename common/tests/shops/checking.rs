//! The checker against the constraints, read tick by tick.

use jssp_common::*;

use crate::samples::tiny_shops;

fn covers(periods: &[Stop], tick: Time) -> bool {
    periods.iter().any(|period| (period.start..period.end).contains(&tick))
}

/// How many ticks from `from` to `to` lie in neither a break nor a stop of a machine.
fn open_ticks(instance: &Instance, machine: MachineId, from: Time, to: Time) -> Time {
    let is_closed =
        |tick| covers(instance.breaks(machine), tick) || covers(instance.stops(machine), tick);
    (from..to).filter(|&tick| !is_closed(tick)).count() as Time
}

/// When the operation at `index` of a plan may start, as far as its job is concerned.
fn job_ready(instance: &Instance, plan: &[Placement], index: usize) -> Time {
    let done = |index: usize| plan[index].end + instance.wait(OperationId(index as u32));
    let own = plan[index];
    if own.operation > 0 {
        return done(index - 1);
    }
    let mut ready = instance.release(own.job);
    for &component in instance.after(own.job) {
        ready = ready.max(done(instance.span(component).end - 1));
    }
    ready
}

/// When a placement's machine became free before it, and from which family.
fn machine_before(instance: &Instance, plan: &[Placement], own: &Placement) -> MachineStart {
    let is_earlier = |other: &&Placement| {
        other.machine == own.machine && other.start <= own.start && *other != own
    };
    match plan.iter().filter(is_earlier).max_by_key(|other| other.end) {
        Some(previous) => {
            let family = instance.family(previous.operation_in(instance).unwrap());
            MachineStart::new(previous.end, family)
        }
        None => instance.machine_start(own.machine),
    }
}

/// Whether a complete plan is feasible. Its placements are in the order of the operations, all of
/// which take time.
fn is_feasible(instance: &Instance, plan: &[Placement]) -> bool {
    plan.iter().enumerate().all(|(index, own)| {
        let operation = own.operation_in(instance).unwrap();
        let open = |from, to| open_ticks(instance, own.machine, from, to);
        let before = machine_before(instance, plan, own);
        let changeover =
            instance.changeover(own.machine, before.family, instance.family(operation));

        let waits_its_turn = own.start >= job_ready(instance, plan, index).max(before.free);
        let is_changed_over = open(before.free, own.start) >= changeover;
        let has_its_duration =
            instance.duration_on(operation, own.machine) == Some(open(own.start, own.end));
        let starts_and_ends_working =
            open(own.start, own.start + 1) == 1 && open(own.end - 1, own.end) == 1;
        let spans_a_stop =
            (own.start..own.end).any(|tick| covers(instance.stops(own.machine), tick));
        waits_its_turn
            && is_changed_over
            && has_its_duration
            && starts_and_ends_working
            && !spans_a_stop
    })
}

#[test]
fn the_checker_agrees_with_a_slow_definition_on_nudged_schedules() {
    let mut feasible = 0;
    let mut infeasible = 0;
    for (instance, mut rng) in tiny_shops(1500, 7) {
        if instance.operations().iter().any(|step| step.duration == 0) {
            continue;
        }
        let mut last_feasible =
            Rule::Random.dispatch(&instance, ActionSet::All, &mut rng).placements(&instance);
        for _ in 0..40 {
            let mut plan = last_feasible.clone();
            let moved = &mut plan[rng.below(last_feasible.len())];
            let shift = rng.below(9) as Time - 3;
            moved.start += shift;
            moved.end += if rng.below(3) == 0 { rng.below(9) as Time - 3 } else { shift };
            if rng.below(5) == 0 {
                moved.machine = MachineId(rng.below(instance.machine_count()) as u32);
            }
            let faults = check(&instance, &plan);
            let expected = is_feasible(&instance, &plan);
            assert_eq!(faults.is_empty(), expected, "{faults:?} {plan:?} {instance:?}");
            if expected {
                feasible += 1;
                last_feasible = plan;
            } else {
                infeasible += 1;
            }
        }
    }
    assert!(feasible > 5000 && infeasible > 5000, "{feasible} and {infeasible}");
}

#[test]
fn wild_times_are_faults_and_never_overflow() {
    let wild = [Time::MIN, -1, 0, 3, MAX_TIME, Time::MAX];
    for (instance, mut rng) in tiny_shops(300, 6) {
        let mut plan =
            Rule::Spt.dispatch(&instance, ActionSet::All, &mut rng).placements(&instance);
        for placement in &mut plan {
            placement.start = wild[rng.below(wild.len())];
            placement.end = wild[rng.below(wild.len())];
        }
        plan[0].start = Time::MIN;
        assert_ne!(check(&instance, &plan), []);
    }
}
