//! The contested machine's part of the unified graph: its node, and one for each candidate.
//!
//! Every feature is a ratio of times or of counts, so the policy ignores the unit of time.
//! `docs/training.md` lists them. A change to any of them needs a new [`crate::spec::View::version`].

use jssp_common::{Candidate, Simulator, Time};

use super::lookahead::{Forecast, Lookahead};
use crate::graphs::{Graphs, Link};

/// How many of a candidate's next operations are described one by one.
pub(super) const NEXT: usize = 4;
/// How many of its later operations are summed up, which bounds the cost of a long job.
const LATER: usize = 24;

// The two kinds of node share one row, in slots of their own. Slots 0 and 1 flag the kind.
const MACHINE_SLOTS: usize = 2;
const CANDIDATE_SLOTS: usize = MACHINE_SLOTS + 7;
const LATER_SLOTS: usize = CANDIDATE_SLOTS + 9;
const NEXT_SLOTS: usize = LATER_SLOTS + 3;
pub(crate) const FEATURES: usize = NEXT_SLOTS + NEXT * 8;

/// Squashes any number into (-1, 1).
#[inline]
fn s(x: f32) -> f32 {
    x / (1.0 + x.abs())
}

/// What all nodes of one decision are measured against.
struct Frame<'a> {
    simulator: &'a Simulator<'a>,
    lookahead: &'a Lookahead,
    /// The candidates' smallest earliest start.
    now: Time,
    per_duration: f32,
    /// 1 / (the lower bound - `now`).
    per_horizon: f32,
    mean_work: f32,
    most_work: Time,
}

pub(super) fn observe(
    simulator: &Simulator,
    lookahead: &Lookahead,
    positions: &[u32],
    graphs: &mut Graphs,
) {
    let shown = || positions.iter().map(|&position| &simulator.candidates()[position as usize]);
    let work = |candidate: &Candidate| simulator.instance().work_left(candidate.operation);
    let now = shown().map(|candidate| candidate.start).min().unwrap_or(0);
    let frame = Frame {
        simulator,
        lookahead,
        now,
        per_duration: 1.0 / lookahead.mean_duration as f32,
        per_horizon: 1.0 / (lookahead.bound - now).max(1) as f32,
        mean_work: shown().map(work).sum::<Time>() as f32 / positions.len() as f32,
        most_work: shown().map(work).max().unwrap_or(0).max(1),
    };
    let first = graphs.features.len();
    graphs.features.resize(first + (positions.len() + 1) * FEATURES, 0.0);
    let rows = graphs.features[first..].as_chunks_mut::<FEATURES>().0;
    let machine = simulator.candidates()[positions[0] as usize].machine;
    let machine = &lookahead.machines[machine.index()];
    for (row, candidate) in rows.iter_mut().zip(shown()) {
        row[0] = 1.0;
        row[CANDIDATE_SLOTS..LATER_SLOTS].copy_from_slice(&frame.candidate(candidate, machine));
        row[LATER_SLOTS..NEXT_SLOTS].copy_from_slice(&frame.later(candidate));
        frame.next(candidate, row[NEXT_SLOTS..].as_chunks_mut().0);
    }
    rows[positions.len()][1] = 1.0;
    rows[positions.len()][MACHINE_SLOTS..CANDIDATE_SLOTS].copy_from_slice(&frame.machine(machine));
    graphs.links.extend(positions.iter().map(|_| Link { machine: 0, follows: false }));
    graphs.candidates.extend(0..positions.len() as u32);
    graphs.close(1);
}

impl Frame<'_> {
    /// A time, in mean durations.
    #[inline]
    fn p(&self, time: Time) -> f32 {
        time as f32 * self.per_duration
    }

    /// An amount of work as a share of the horizon, from -1 to about 1.
    #[inline]
    fn share(&self, work: f32) -> f32 {
        2.0 * work * self.per_horizon - 1.0
    }

    /// -1 for a machine that sets the lower bound, and towards 1 for one with time to spare.
    #[inline]
    fn slack(&self, machine: &Forecast) -> f32 {
        2.0 * s(0.3 * self.p(self.lookahead.bound - machine.bound)) - 1.0
    }

    fn machine(&self, machine: &Forecast) -> [f32; 7] {
        let Lookahead { open_jobs, work_left, bound, machines, .. } = self.lookahead;
        [
            self.slack(machine),
            self.share(machine.load as f32),
            s(0.3 * self.p(machine.queued[0])),
            s(0.3 * self.p(machine.queued[1])),
            2.0 * s(0.1 * self.p(bound - self.now)) - 1.0,
            self.share(*work_left as f32 / *open_jobs as f32),
            2.0 * s(*open_jobs as f32 / machines.len() as f32) - 1.0,
        ]
    }

    fn candidate(&self, candidate: &Candidate, machine: &Forecast) -> [f32; 9] {
        let (instance, job) = (self.simulator.instance(), candidate.job);
        let work = instance.work_left(candidate.operation);
        let left = self.simulator.remaining(job).len() as f32 / instance.route(job).len() as f32;
        [
            2.0 * s(2.0 * self.p(candidate.start - self.now)),
            self.p(candidate.duration) - 1.0,
            s(0.5 * self.p(self.now - self.simulator.job_ready(job))),
            2.0 * s(self.p(candidate.start - machine.free)),
            self.share(work as f32),
            2.0 * left - 1.0,
            2.0 * s(0.25 * self.p(self.lookahead.bound - candidate.start - work)) - 1.0,
            2.0 * s(0.3 * (work as f32 - self.mean_work) * self.per_duration),
            2.0 * work as f32 / self.most_work as f32 - 1.0,
        ]
    }

    /// How much of the job's later work is on heavy machines, and how far off its tightest one is.
    fn later(&self, candidate: &Candidate) -> [f32; 3] {
        let per_heaviest = 1.0 / self.lookahead.heaviest.max(1) as f32;
        let (mut heavy_work, mut before) = (0.0, 0);
        let mut tightest: Option<(&Forecast, Time)> = None;
        for step in self.simulator.remaining(candidate.job).iter().skip(1).take(LATER) {
            let machine = &self.lookahead.machines[step.machine.index()];
            let weight = machine.load as f32 * per_heaviest;
            heavy_work += step.duration as f32 * (weight * weight) * (weight * weight);
            if tightest.is_none_or(|(other, _)| machine.bound > other.bound) {
                tightest = Some((machine, before));
            }
            before += step.duration;
        }
        tightest.map_or([0.0; 3], |(machine, before)| {
            [s(0.3 * heavy_work * self.per_duration), s(0.3 * self.p(before)), self.slack(machine)]
        })
    }

    /// What the job meets at its next machines, if it is chosen now.
    fn next(&self, candidate: &Candidate, slots: &mut [[f32; 8]]) {
        let mut arrival = candidate.end();
        for (slot, &step) in slots.iter_mut().zip(&self.simulator.remaining(candidate.job)[1..]) {
            let machine = &self.lookahead.machines[step.machine.index()];
            let unhindered = arrival.max(machine.free);
            let start = self.simulator.instance().fit(step, unhindered);
            // A stop looks like a machine that is busy until the stop ends.
            let free = if start > unhindered { start } else { machine.free };
            *slot = [
                1.0,
                self.p(step.duration) - 1.0,
                2.0 * s(0.5 * self.p(free - arrival)),
                2.0 * s(0.5 * self.p(free.max(machine.head) + machine.queued[0] - arrival)),
                2.0 * s(0.5 * self.p(machine.queued[1])) - 0.5,
                self.slack(machine),
                self.share(machine.load as f32),
                2.0 * s(self.p(machine.head - arrival)),
            ];
            arrival = start + step.duration;
        }
    }
}

#[cfg(test)]
mod tests {
    use jssp_common::{Family, Instance, Job, MachineId, Operation};

    use super::*;
    use crate::spec::Spec;
    use crate::view::Episode;

    #[test]
    fn the_first_decision_of_a_small_shop_is_as_worked_by_hand() {
        let job = |steps: [(u32, Time); 2]| {
            let step = |(machine, duration)| Operation { machine: MachineId(machine), duration };
            Job { release: 0, operations: steps.map(step).to_vec() }
        };
        // p = 3. Machine 0 has head 0, load 6, tail 1, so bound 7; machine 1 has head 2, load 6,
        // tail 0, so bound 8. That makes LB = H = 8.
        let instance = Instance::new(2, [job([(0, 2), (1, 5)]), job([(0, 4), (1, 1)])]).unwrap();
        let mut graphs = Graphs::default();
        Episode::new(&instance, &Spec::FOCUS).observe(&mut graphs);
        let machine = [2.0 * s(0.1) - 1.0, 0.5, s(0.6), 0.0, 2.0 * s(0.8 / 3.0) - 1.0, 0.5, 0.0];
        let second_job = [
            &[1.0, 0.0][..],
            &[0.0; 7],
            &[0.0, 1.0 / 3.0, 0.0, 0.0, 0.25, 1.0, 2.0 * s(0.25) - 1.0, 2.0 * s(-0.1), 3.0 / 7.0],
            &[s(0.1), 0.0, -1.0],
            &[1.0, -2.0 / 3.0, 2.0 * s(-2.0 / 3.0), 2.0 * s(-1.0 / 3.0)],
            &[2.0 * s(1.0) - 0.5, -1.0, 0.5, 2.0 * s(-2.0 / 3.0)],
            &[0.0; 24],
        ];
        let expected = [&second_job.concat()[..], &[0.0, 1.0], &machine, &[0.0; 44]].concat();
        assert_eq!(graphs.features.len(), 3 * FEATURES);
        for (slot, (found, expected)) in
            graphs.features[FEATURES..].iter().zip(expected).enumerate()
        {
            assert!((found - expected).abs() < 1e-6, "slot {slot}: {found} against {expected}");
        }
    }

    /// Stored models depend on every feature and on which candidates are shown. If this fails,
    /// keep the old view for them, and give the new one the next version.
    #[test]
    fn version_1_of_each_view_keeps_its_meaning() {
        let checksum = |spec: Spec, family: Family, size: &str| {
            let instance = family.test_instance(size.parse().unwrap(), 0, 0);
            let (mut episode, mut graphs) = (Episode::new(&instance, &spec), Graphs::default());
            let mut hasher = crc32fast::Hasher::new();
            while !episode.is_complete() {
                graphs.clear();
                episode.observe(&mut graphs);
                graphs.features.iter().for_each(|feature| hasher.update(&feature.to_le_bytes()));
                episode.step(episode.simulator().steps() % episode.choices());
            }
            hasher.finalize()
        };
        let checksums = [
            checksum(Spec::FOCUS, Family::Packed, "60x6"),
            checksum(Spec::FOCUS, Family::Uniform, "600x30"),
            checksum(Spec::PAPER, Family::Reentrant, "8x6"),
        ];
        assert_eq!(checksums, [2_369_021_201, 2_278_329_110, 3_539_764_861]);
    }
}
