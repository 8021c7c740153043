//! The checker against the rules, read tick by tick.

use jssp_common::*;

use crate::tiny_shops;

fn covers(periods: &[Stop], tick: Time) -> bool {
    periods.iter().any(|period| (period.start..period.end).contains(&tick))
}

/// For a complete plan, in the order of the operations, all of which take time.
fn is_feasible(instance: &Instance, plan: &[Placement]) -> bool {
    let id = |placement: &Placement| placement.operation_in(instance).unwrap();
    let done = |index: usize| plan[index].end + instance.wait(OperationId(index as u32));
    plan.iter().enumerate().all(|(index, own)| {
        let (breaks, stops) = (instance.breaks(own.machine), instance.stops(own.machine));
        let is_open = |tick: &Time| !covers(breaks, *tick) && !covers(stops, *tick);
        let open = |from: Time, to: Time| (from..to).filter(is_open).count() as Time;
        let components = instance.after(own.job).iter().map(|&job| instance.span(job).end - 1);
        let ready = match own.operation {
            0 => components.map(done).fold(instance.release(own.job), Time::max),
            _ => done(index - 1),
        };
        let earlier = plan.iter().filter(|p| p.machine == own.machine && p.start <= own.start);
        let previous = earlier.filter(|&other| other != own).max_by_key(|other| other.end);
        let last = previous.map_or(instance.machine_start(own.machine), |previous| {
            MachineStart::new(previous.end, instance.family(id(previous)))
        });
        let changeover = instance.changeover(own.machine, last.family, instance.family(id(own)));
        own.start >= ready.max(last.free)
            && open(last.free, own.start) >= changeover
            && instance.duration_on(id(own), own.machine) == Some(open(own.start, own.end))
            && [own.start, own.end - 1].iter().all(is_open)
            && !(own.start..own.end).any(|tick| covers(stops, tick))
    })
}

#[test]
fn the_checker_agrees_with_the_rules_on_nudged_schedules() {
    let mut verdicts = [0; 2];
    for (instance, mut rng) in tiny_shops(1500, 7) {
        if instance.operations().iter().any(|step| step.duration == 0) {
            continue;
        }
        let mut sound =
            Rule::Random.dispatch(&instance, ActionSet::All, &mut rng).placements(&instance);
        for _ in 0..40 {
            let mut plan = sound.clone();
            let victim = &mut plan[rng.below(sound.len())];
            let shift = rng.below(9) as Time - 3;
            victim.start += shift;
            victim.end += if rng.below(3) == 0 { rng.below(9) as Time - 3 } else { shift };
            if rng.below(5) == 0 {
                victim.machine = MachineId(rng.below(instance.machine_count()) as u32);
            }
            let (faults, expected) = (check(&instance, &plan), is_feasible(&instance, &plan));
            assert_eq!(faults.is_empty(), expected, "{faults:?} {plan:?} {instance:?}");
            verdicts[usize::from(expected)] += 1;
            sound = if expected { plan } else { sound };
        }
    }
    assert!(verdicts.iter().all(|&count| count > 5000), "{verdicts:?}");
}

#[test]
fn wild_times_are_faults_and_never_overflow() {
    let wild = [Time::MIN, -1, 0, 3, MAX_TIME, Time::MAX];
    for (instance, mut rng) in tiny_shops(300, 6) {
        let mut plan =
            Rule::Spt.dispatch(&instance, ActionSet::All, &mut rng).placements(&instance);
        for placement in &mut plan {
            (placement.start, placement.end) = (wild[rng.below(6)], wild[rng.below(6)]);
        }
        plan[0].start = Time::MIN;
        assert_ne!(check(&instance, &plan), []);
    }
}
