//! Shops small enough for a brute force, in which the rules meet in every awkward way.

use crate::internal::{JobParts, Parts, Step};
use crate::{
    Changeover, FamilyId, Instance, JobId, MachineId, MachineStart, Operation, Rng, Stop, Time,
};

/// A shop of at most `most_operations`, and at least one. It has each rule with a chance of two in
/// three, and sometimes operations without duration or machines that start with work behind them.
pub fn tiny_shop(rng: &mut Rng, most_operations: usize) -> Instance {
    let [alternatives, waits, assemblies, changeovers, breaks, stops, releases, dues, weights] =
        [(); 9].map(|()| rng.below(3) > 0);
    let [instants, resumed] = [(); 2].map(|()| rng.below(4) == 0);
    let machines = 1 + rng.below(3);
    let time =
        |rng: &mut Rng, is_used: bool, bound| if is_used { rng.below(bound) as Time } else { 0 };
    let family = |rng: &mut Rng| (rng.below(6) > 0).then(|| FamilyId(rng.below(3) as u32));

    let mut left = (most_operations - rng.below(most_operations / 3 + 1)).max(1);
    let mut jobs = Vec::new();
    while left > 0 {
        let length = left.min(1 + rng.below(3));
        left -= length;
        let mut step = |_| {
            let mut usable: Vec<_> = (0..machines as u32).map(MachineId).collect();
            rng.shuffle(&mut usable);
            usable.truncate(1 + time(rng, alternatives, 2) as usize);
            let duration = |rng: &mut Rng| {
                time(rng, true, if instants { 3 } else { 7 }) + Time::from(!instants)
            };
            let mut options: Vec<_> = usable
                .iter()
                .map(|&machine| Operation { machine, duration: duration(rng) })
                .collect();
            let (operation, wait) = (options.remove(0), (time(rng, waits, 9) - 4).max(0));
            Step { operation, alternatives: options, wait, family: family(rng) }
        };
        let steps = (0..length).map(&mut step).collect();
        let earlier = (0..jobs.len() as u32).map(JobId);
        jobs.push(JobParts {
            after: earlier.filter(|_| assemblies && rng.below(jobs.len() + 3) == 0).collect(),
            release: time(rng, releases, 8),
            due: (dues && rng.below(5) > 0).then(|| time(rng, true, 4 * most_operations) - 2),
            weight: if weights { time(rng, true, 5) } else { 1 },
            steps,
        });
    }
    let mut parts = Parts::new(machines, jobs);
    let mut order: Vec<_> = (0..parts.jobs.len() as u32).map(JobId).collect();
    rng.shuffle(&mut order);
    parts.select_jobs(&order);
    for machine in (0..machines as u32).map(MachineId) {
        for pair in 0..9 {
            let (from, to) = (FamilyId(pair / 3), FamilyId(pair % 3));
            let is_listed = changeovers && (from != to || rng.below(5) == 0);
            parts.changeovers.push(Changeover { machine, from, to, time: time(rng, is_listed, 6) });
        }
        for (periods, is_used) in [(&mut parts.breaks, breaks), (&mut parts.stops, stops)] {
            for _ in 0..time(rng, is_used, 4) {
                let start = time(rng, true, 4 * most_operations);
                periods.push(Stop { machine, start, end: start + 1 + time(rng, true, 5) });
            }
        }
        if resumed {
            parts
                .machine_starts
                .push(MachineStart { free: time(rng, true, 6), family: family(rng) });
        }
    }
    parts.build().expect("every draw is within the rules")
}
