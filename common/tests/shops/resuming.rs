//! Going on from the middle of a schedule.

use jssp_common::*;

use crate::samples::{assert_feasible, tiny_shops};

#[test]
fn the_simulator_and_the_rest_go_on_alike_from_any_moment() {
    for (instance, mut rng) in tiny_shops(2000, 10) {
        let earlier = Rule::Random.dispatch(&instance, ActionSet::All, &mut rng);
        let now = rng.below(earlier.makespan() as usize + 2) as Time;
        let mut kept = earlier.placements(&instance);
        kept.retain(|placement| placement.start < now);
        let state = StartState::new(&instance, now, &kept).unwrap();
        let finish = |mut simulator: Simulator| {
            let mut rng = rng.clone();
            while !simulator.is_complete() {
                simulator.step(rng.below(simulator.candidates().len()));
            }
            simulator.schedule().unwrap()
        };
        let whole = finish(Simulator::resume(&state, ActionSet::All));
        assert_feasible(&instance, &whole);
        let mut past = whole.placements(&instance);
        past.retain(|placement| placement.start < now);
        assert_eq!(past, kept);

        let rest = state.rest().unwrap();
        let part = rest.instance().map(|rest| finish(Simulator::new(rest, ActionSet::All)));
        assert_eq!(rest.join(part.as_ref()), whole);
        assert_eq!(rest.part_of(&whole), part);
        assert_eq!(rest.whole_value()(part.map_or(0, |part| part.value())), whole.value());
    }
}

#[test]
fn following_a_plan_closes_its_gaps_and_mends_its_faults() {
    for (instance, mut rng) in tiny_shops(1000, 10) {
        let state = StartState::new(&instance, 0, &[]).unwrap();
        let schedule = Rule::Random.dispatch(&instance, ActionSet::All, &mut rng);
        let mut plan = schedule.placements(&instance);
        // Stretching the plan opens gaps, and keeps its order.
        for placement in &mut plan {
            placement.start = 3 * placement.start + 5;
            placement.end = 3 * placement.end + 5;
        }
        if instance.operations().iter().all(|step| step.duration > 0) {
            assert_eq!(state.follow(&plan), schedule);
        }
        plan.retain(|_| rng.below(4) > 0);
        for placement in &mut plan {
            placement.start = rng.below(20) as Time;
            placement.machine = MachineId(rng.below(4) as u32);
            if rng.below(8) == 7 {
                placement.operation += 1;
            }
        }
        assert_feasible(&instance, &state.follow(&plan));
    }
}
