//! The contested machine's part of the unified graph: its node, and one for each candidate.
//!
//! Every feature is a ratio of times or of counts, so the policy ignores the unit of time.
//! A change to any of them needs a new [`crate::views::View::version`].

use jssp_core::{Candidate, Simulator, Time};

use crate::views::features::{Feature, FeatureGroup, KINDS, squash};
use crate::views::interface::Decision;
use crate::views::lookahead::{Forecast, Lookahead};
use crate::views::writer::GraphWriter;

/// How many of a candidate's next operations are described one by one.
pub(super) const NEXT: usize = 4;
/// How many of its later operations are summed up, which bounds the cost of a long job.
const LATER: usize = 24;

const MACHINE: [Feature; 7] = [
    ("slack", "The lower bound minus the machine's own"),
    ("load", "Its open work, against the horizon"),
    ("queue", "The work of the jobs whose next operation is on it"),
    ("coming", "The work of those whose next but one is"),
    ("horizon", "The time from now to the lower bound"),
    ("job_work", "The open jobs' mean work, against the horizon"),
    ("crowding", "Open jobs per machine"),
];

const CANDIDATE: [Feature; 9] = [
    ("delay", "Its start minus the earliest candidate's"),
    ("duration", "Its duration"),
    ("waited", "How long its job has been ready"),
    ("idle", "How long the machine waits for it"),
    ("work", "Its job's work left, against the horizon"),
    ("steps", "The share of its job's operations that are left"),
    ("slack", "The lower bound minus its job's earliest end"),
    ("above_mean", "Its job's work left minus the candidates' mean"),
    ("of_most", "Its job's work left, against the candidates' most"),
];

const LATER_WORK: [Feature; 3] = [
    ("heavy_work", "Its job's later work on heavily loaded machines"),
    ("distance", "The work before the later machine with the least slack"),
    ("slack", "That machine's slack"),
];

const NEXT_STEP: [Feature; 8] = [
    ("exists", "Whether the job has this operation"),
    ("duration", "Its duration"),
    ("busy", "When its machine is free, minus the job's arrival"),
    ("queue", "The same, after that machine's queue"),
    ("coming", "The work of the jobs whose next but one operation is on that machine"),
    ("slack", "That machine's slack"),
    ("load", "That machine's load, against the horizon"),
    ("starved", "When that machine could get any work, minus the arrival"),
];

pub(super) const TABLE: [FeatureGroup; 5] = [
    KINDS,
    FeatureGroup::new("machine", &MACHINE),
    FeatureGroup::new("candidate", &CANDIDATE),
    FeatureGroup::new("later", &LATER_WORK),
    FeatureGroup { name: "next", features: &NEXT_STEP, repeats: NEXT },
];
const MACHINE_SLOTS: usize = FeatureGroup::slots(&TABLE, 1);
const CANDIDATE_SLOTS: usize = FeatureGroup::slots(&TABLE, 2);
const LATER_SLOTS: usize = FeatureGroup::slots(&TABLE, 3);
const NEXT_SLOTS: usize = FeatureGroup::slots(&TABLE, 4);
const FEATURES: usize = FeatureGroup::slots(&TABLE, 5);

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

pub(super) fn observe(decision: &Decision, lookahead: &Lookahead, graph: &mut GraphWriter) {
    let Decision { simulator, positions, .. } = *decision;
    let shown = || decision.candidates();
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
    let nodes = graph.nodes::<FEATURES>(positions.len(), 1);
    let machine = decision.machine();
    let machine = &lookahead.machines[machine.index()];
    for (row, candidate) in nodes.operations.iter_mut().zip(shown()) {
        row[0] = 1.0;
        row[CANDIDATE_SLOTS..LATER_SLOTS].copy_from_slice(&frame.candidate(candidate, machine));
        row[LATER_SLOTS..NEXT_SLOTS].copy_from_slice(&frame.later(candidate));
        frame.next(candidate, row[NEXT_SLOTS..].as_chunks_mut().0);
    }
    nodes.machines[0][1] = 1.0;
    nodes.machines[0][MACHINE_SLOTS..CANDIDATE_SLOTS].copy_from_slice(&frame.machine(machine));
}

impl Frame<'_> {
    /// A time, in mean durations.
    #[inline]
    fn scaled(&self, time: Time) -> f32 {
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
        2.0 * squash(0.3 * self.scaled(self.lookahead.bound - machine.bound)) - 1.0
    }

    fn machine(&self, machine: &Forecast) -> [f32; MACHINE.len()] {
        let Lookahead { open_jobs, work_left, bound, machines, .. } = self.lookahead;
        [
            self.slack(machine),
            self.share(machine.load as f32),
            squash(0.3 * self.scaled(machine.queued[0])),
            squash(0.3 * self.scaled(machine.queued[1])),
            2.0 * squash(0.1 * self.scaled(bound - self.now)) - 1.0,
            self.share(*work_left as f32 / *open_jobs as f32),
            2.0 * squash(*open_jobs as f32 / machines.len() as f32) - 1.0,
        ]
    }

    fn candidate(&self, candidate: &Candidate, machine: &Forecast) -> [f32; CANDIDATE.len()] {
        let (instance, job) = (self.simulator.instance(), candidate.job);
        let work = instance.work_left(candidate.operation);
        let left = self.simulator.remaining(job).len() as f32 / instance.route(job).len() as f32;
        [
            2.0 * squash(2.0 * self.scaled(candidate.start - self.now)),
            self.scaled(candidate.duration) - 1.0,
            squash(0.5 * self.scaled(self.now - self.simulator.job_ready(job))),
            2.0 * squash(self.scaled(candidate.start - machine.free)),
            self.share(work as f32),
            2.0 * left - 1.0,
            2.0 * squash(0.25 * self.scaled(self.lookahead.bound - candidate.start - work)) - 1.0,
            2.0 * squash(0.3 * (work as f32 - self.mean_work) * self.per_duration),
            2.0 * work as f32 / self.most_work as f32 - 1.0,
        ]
    }

    /// How much of the job's later work is on heavy machines, and how far off its tightest one is.
    fn later(&self, candidate: &Candidate) -> [f32; LATER_WORK.len()] {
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
            [
                squash(0.3 * heavy_work * self.per_duration),
                squash(0.3 * self.scaled(before)),
                self.slack(machine),
            ]
        })
    }

    /// What the job meets at its next machines, if it is chosen now.
    fn next(&self, candidate: &Candidate, slots: &mut [[f32; NEXT_STEP.len()]]) {
        let mut arrival = candidate.end();
        for (slot, &step) in slots.iter_mut().zip(&self.simulator.remaining(candidate.job)[1..]) {
            let machine = &self.lookahead.machines[step.machine.index()];
            let unhindered = arrival.max(machine.free);
            let start = self.simulator.instance().fit(step, unhindered);
            // A stop looks like a machine that is busy until the stop ends.
            let free = if start > unhindered { start } else { machine.free };
            *slot = [
                1.0,
                self.scaled(step.duration) - 1.0,
                2.0 * squash(0.5 * self.scaled(free - arrival)),
                2.0 * squash(
                    0.5 * self.scaled(free.max(machine.head) + machine.queued[0] - arrival),
                ),
                2.0 * squash(0.5 * self.scaled(machine.queued[1])) - 0.5,
                self.slack(machine),
                self.share(machine.load as f32),
                2.0 * squash(self.scaled(machine.head - arrival)),
            ];
            arrival = start + step.duration;
        }
    }
}
