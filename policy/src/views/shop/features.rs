//! The rows of the `shop` view. Every feature is a ratio of times, of weights or of counts, and
//! nights count for nothing: two moments are as far apart as the working time between them.
//! A change to any feature needs a new [`crate::views::View::version`].

use jssp_core::{
    Calendar, Candidate, Instance, Objective, Operation, OperationId, Simulator, Time,
};

use super::forecast::{Forecast, Machine};
use crate::views::features::{Feature, FeatureGroup, KINDS, squash};
use crate::views::interface::Decision;
use crate::views::writer::GraphWriter;

const MACHINE: [Feature; 20] = [
    ("slack", "The expected makespan minus the machine's finish"),
    ("load", "Its share of the open work, against the horizon"),
    ("queue", "Its share of the jobs' next operations"),
    ("coming", "Its share of their next but one"),
    ("price", "What its time costs, against the mean"),
    ("changeover", "Its mean changeover"),
    ("room", "The working time until its next stop; 1 without one"),
    ("stops", "Whether it has a stop ahead"),
    ("horizon", "The time from now to the expected makespan"),
    ("job_work", "The open jobs' mean work, against the horizon"),
    ("longest_job", "Their largest work, against the horizon"),
    ("crowding", "Open jobs per machine"),
    ("near", "The share of them that are ready, or soon will be"),
    ("imbalance", "The expected makespan minus the machines' mean finish"),
    ("flexibility", "The mean number of machines for an operation"),
    ("tardiness", "Whether that is the objective"),
    ("late_jobs", "Whether that is the objective"),
    ("flow_time", "Whether that is the objective"),
    ("late_share", "The share of the open jobs that would be late even without waiting"),
    ("due_slack", "Their mean time to spare"),
];

const CANDIDATE: [Feature; 15] = [
    ("delay", "Its start minus the earliest candidate's"),
    ("duration", "Its working time here"),
    ("shortness", "The shortest candidate's duration against its own"),
    ("waited", "How long its job has been ready"),
    ("idle", "The working time that the machine loses before it, apart from a changeover"),
    ("work", "Its job's work left, against the horizon"),
    ("steps", "The number of its job's operations after it"),
    ("slack", "The expected makespan minus its job's completion"),
    ("above_mean", "Its job's work left minus the candidates' mean"),
    ("of_most", "Its job's work left, against the most of any open job"),
    ("wait", "The wait after it"),
    ("assembly_slack", "How long its job's assembly would wait for other components"),
    ("pause", "The breaks inside it"),
    ("room", "The working time from its end to the next stop; 1 without one"),
    ("leftover", "That room, less the longest other candidate that fits in it"),
];

const CHANGEOVER: [Feature; 3] = [
    ("time", "The changeover that it needs"),
    ("family_work", "The other candidates' work that could follow it without one"),
    ("exit", "The least changeover from it to another candidate"),
];

const ELSEWHERE: [Feature; 7] = [
    ("choice", "How many other machines it has"),
    ("longer", "Its duration here minus its shortest"),
    ("dearer", "Its duration times the price here, minus the least elsewhere"),
    ("later", "Its end here minus that on its best other machine"),
    ("start", "Its start there, from now"),
    ("slack", "That machine's slack"),
    ("queue", "That machine's queue"),
];

const DEMAND: [Feature; 8] = [
    ("weight", "Its job's weight against the mean; 0 under the makespan, like this whole group"),
    ("weight_per_duration", "Its weight per unit of duration, against the best candidate's"),
    ("weight_per_work", "Its weight per unit of work left, against the best candidate's"),
    ("dated", "Whether the objective counts its job's due date"),
    ("near_slack", "The due date minus its job's completion"),
    ("far_slack", "The same, on a scale that grows with the work left"),
    ("is_late", "Whether that is negative"),
    ("above_least", "That slack, minus the least of the candidates'"),
];

const LATER: [Feature; 3] = [
    ("heavy_work", "Its job's later work on heavily loaded machines"),
    ("distance", "The work before the later machine with the least slack"),
    ("slack", "That machine's slack"),
];

const NEXT: [Feature; 10] = [
    ("exists", "Whether the job has this operation"),
    ("duration", "Its working time on the machine that it is likeliest to get"),
    ("busy", "When it could start there, minus its arrival"),
    ("queue", "The same, after that machine's queue"),
    ("coming", "That machine's share of the jobs' next but one operations"),
    ("slack", "That machine's slack"),
    ("load", "That machine's load, against the horizon"),
    ("starved", "When that machine could get any work, minus the arrival"),
    ("choice", "How many other machines the operation has"),
    ("changeover", "The changeover from that machine's last family"),
];

/// How many of a candidate's next operations are described one by one.
const NEXT_STEPS: usize = 3;
/// How many of its later operations are summed up, which bounds the cost of a long job.
const LATER_STEPS: usize = 24;

pub(crate) const TABLE: [FeatureGroup; 8] = [
    KINDS,
    FeatureGroup::new("machine", &MACHINE),
    FeatureGroup::new("candidate", &CANDIDATE),
    FeatureGroup::new("changeover", &CHANGEOVER),
    FeatureGroup::new("elsewhere", &ELSEWHERE),
    FeatureGroup::new("demand", &DEMAND),
    FeatureGroup::new("later", &LATER),
    FeatureGroup { name: "next", features: &NEXT, repeats: NEXT_STEPS },
];
const FEATURES: usize = FeatureGroup::slots(&TABLE, TABLE.len());

/// What all nodes of one decision are measured against.
struct Frame<'a> {
    simulator: &'a Simulator<'a>,
    instance: &'a Instance,
    forecast: &'a Forecast,
    /// All the candidates, shown or not.
    candidates: &'a [Candidate],
    /// The contested machine's.
    calendar: &'a Calendar,
    /// The shown candidates' earliest start, and its reading on that calendar's clock.
    now: Time,
    clock: Time,
    /// The working time from now to the expected makespan.
    horizon: Time,
    per_duration: f32,
    per_horizon: f32,
    mean_work: f32,
    shortest: Time,
    /// The largest weights per unit of duration and of work left, and the least slack.
    densest: [f32; 2],
    least_slack: Time,
}

pub(super) fn observe(decision: &Decision, forecast: &Forecast, graph: &mut GraphWriter) {
    let Decision { simulator, positions, .. } = *decision;
    let candidates = simulator.candidates();
    let shown = || positions.iter().map(|&position| &candidates[position as usize]);
    let (instance, machine) = (simulator.instance(), candidates[positions[0] as usize].machine);
    let calendar = instance.calendar(machine);
    let now = shown().map(|candidate| candidate.start).min().unwrap_or(0);
    let horizon = (calendar.clock(forecast.makespan) - calendar.clock(now)).max(1);
    let mut frame = Frame {
        simulator,
        instance,
        forecast,
        candidates,
        calendar,
        now,
        clock: calendar.clock(now),
        horizon,
        per_duration: 1.0 / forecast.mean_duration as f32,
        per_horizon: 1.0 / horizon as f32,
        mean_work: 0.0,
        shortest: Time::MAX,
        densest: [f32::MIN_POSITIVE; 2],
        least_slack: Time::MAX,
    };
    for candidate in shown() {
        frame.mean_work += frame.work(candidate) as f32 / positions.len() as f32;
        frame.shortest = frame.shortest.min(candidate.duration);
        if instance.objective() != Objective::Makespan {
            let densities = frame.densities(candidate);
            frame.densest = [0, 1].map(|k| frame.densest[k].max(densities[k]));
            frame.least_slack =
                frame.least_slack.min(frame.due_slack(candidate).unwrap_or(Time::MAX));
        }
    }

    let nodes = graph.nodes::<FEATURES>(positions.len(), 1);
    let put = |row: &mut [f32; FEATURES], group: usize, values: &[f32]| {
        row[FeatureGroup::slots(&TABLE, group)..][..values.len()].copy_from_slice(values);
    };
    for (row, candidate) in nodes.operations.iter_mut().zip(shown()) {
        row[0] = 1.0;
        put(row, 2, &frame.candidate(candidate));
        if instance.has_changeovers() {
            put(row, 3, &frame.changeover(candidate));
        }
        put(row, 4, &frame.elsewhere(candidate).unwrap_or_default());
        if instance.objective() != Objective::Makespan {
            put(row, 5, &frame.demand(candidate));
        }
        put(row, 6, &frame.later(candidate));
        frame.next(candidate, row[FeatureGroup::slots(&TABLE, 7)..].as_chunks_mut().0);
    }
    nodes.machines[0][1] = 1.0;
    put(&mut nodes.machines[0], 1, &frame.machine(&forecast.machines[machine.index()]));
}

/// From 0 for one option towards 1 for many.
fn choice(options: f32) -> f32 {
    1.0 - 1.0 / options
}

impl Frame<'_> {
    /// A working time, in mean durations.
    #[inline]
    fn scaled(&self, time: Time) -> f32 {
        time as f32 * self.per_duration
    }

    /// An amount of work, in mean durations.
    #[inline]
    fn scaled_work(&self, work: f64) -> f32 {
        work as f32 * self.per_duration
    }

    /// The contested machine's working time from now to `moment`.
    #[inline]
    fn until(&self, moment: Time) -> Time {
        self.calendar.clock(moment) - self.clock
    }

    /// An amount of work as a share of the horizon, from -1 to about 1.
    #[inline]
    fn share(&self, work: f32) -> f32 {
        (2.0 * work * self.per_horizon - 1.0).min(2.0)
    }

    /// -1 for a machine that sets the makespan, and towards 1 for one with time to spare.
    #[inline]
    fn slack(&self, machine: &Machine) -> f32 {
        2.0 * squash(0.3 * self.scaled((self.horizon - self.until(machine.finish)).max(0))) - 1.0
    }

    fn room(&self, room: Option<Time>) -> f32 {
        room.map_or(1.0, |room| 2.0 * squash(self.scaled(room)) - 1.0)
    }

    /// The least time from a candidate's start to the completion of its job and its assemblies.
    #[inline]
    fn work(&self, candidate: &Candidate) -> Time {
        self.instance.time_left(candidate.operation) + self.instance.demand(candidate.job).tail
    }

    /// The working time from now to the completion of a candidate's job, if it is chosen.
    #[inline]
    fn completion(&self, candidate: &Candidate) -> Time {
        let job = &self.forecast.jobs[candidate.job.index()];
        let later = self.instance.time_left(candidate.operation)
            - self.instance.operations()[candidate.operation.index()].duration;
        self.until(job.completion).max(self.until(candidate.end()) + later)
    }

    fn due_slack(&self, candidate: &Candidate) -> Option<Time> {
        let due = self.instance.demand(candidate.job).due;
        let due = due.filter(|_| self.instance.objective().needs_due_dates())?;
        Some(self.until(due) - self.completion(candidate))
    }

    fn densities(&self, candidate: &Candidate) -> [f32; 2] {
        let weight = self.instance.demand(candidate.job).weight as f32;
        let held = candidate.duration + self.simulator.changeover(candidate);
        [held, self.work(candidate)].map(|time| weight / (0.05 + self.scaled(time)))
    }

    fn machine(&self, machine: &Machine) -> [f32; MACHINE.len()] {
        let Forecast { open, machines, mean_finish, mean_options, .. } = self.forecast;
        let (jobs, objective) = (open.jobs.max(1) as f32, self.instance.objective());
        let (room, dated) = (self.calendar.room(self.now), f32::from(objective.needs_due_dates()));
        [
            self.slack(machine),
            self.share(machine.load as f32),
            squash(0.3 * self.scaled_work(machine.queued[0])),
            squash(0.3 * self.scaled_work(machine.queued[1])),
            2.0 * squash(2.0 * (machine.price as f32 - 1.0)),
            2.0 * squash(self.scaled_work(machine.changeover)),
            self.room(room),
            f32::from(room.is_some()),
            2.0 * squash(0.1 * self.scaled(self.horizon)) - 1.0,
            self.share(open.work as f32 / jobs),
            self.share(open.most_work as f32),
            2.0 * squash(jobs / machines.len() as f32) - 1.0,
            open.near as f32 / jobs - 1.0,
            2.0 * squash(0.3 * self.scaled(self.horizon - self.until(*mean_finish))) - 1.0,
            choice(*mean_options as f32),
            f32::from(objective == Objective::Tardiness),
            f32::from(objective == Objective::LateJobs),
            f32::from(objective == Objective::FlowTime),
            dated * open.late as f32 / jobs,
            dated * squash(2.0 * open.due_slack as f32 * self.per_horizon),
        ]
    }

    /// The other candidates on its machine.
    fn rivals(&self, candidate: &Candidate) -> impl Iterator<Item = &Candidate> {
        // No more, so that a long queue costs no more than a short one.
        const MOST: usize = 32;
        let others = self.candidates.iter().take(MOST);
        others.filter(|other| other.machine == candidate.machine && other.job != candidate.job)
    }

    fn candidate(&self, candidate: &Candidate) -> [f32; CANDIDATE.len()] {
        let &Candidate { job, operation, machine, start, duration, .. } = candidate;
        let (Self { simulator, instance, forecast, .. }, work) = (self, self.work(candidate));
        let free = simulator.machine_free(machine).max(simulator.now());
        let idle = self.until(start) - self.until(free) - simulator.changeover(candidate);
        let completion = self.completion(candidate);
        let slack = self.horizon - completion - instance.demand(job).tail;
        let assembled =
            instance.followers(job).iter().map(|next| forecast.jobs[next.index()].arrival).min();
        let room = self.calendar.room(start).map(|room| room - duration);
        let leftover = room.map(|room| {
            let fitting =
                self.rivals(candidate).map(|other| other.duration).filter(|&other| other <= room);
            room - fitting.max().unwrap_or(0)
        });
        [
            2.0 * squash(2.0 * self.scaled(self.until(start))),
            4.0 * squash(0.33 * self.scaled(duration)) - 1.0,
            (0.05 + self.scaled(self.shortest)) / (0.05 + self.scaled(duration)),
            squash(-0.5 * self.scaled(self.until(simulator.job_ready(job)))),
            2.0 * squash(self.scaled(idle.max(0))),
            self.share(work as f32),
            2.0 * squash(0.3 * (simulator.remaining(job).len() - 1) as f32) - 1.0,
            2.0 * squash(0.25 * self.scaled(slack)) - 1.0,
            2.0 * squash(0.3 * (work as f32 - self.mean_work) * self.per_duration),
            2.0 * (simulator.work_left(job) as f32 / forecast.open.most_work.max(1) as f32) - 1.0,
            2.0 * squash(0.5 * self.scaled(instance.wait(operation))),
            assembled
                .map_or(0.0, |at| 2.0 * squash(0.3 * self.scaled(self.until(at) - completion))),
            squash(0.3 * self.scaled(candidate.end() - start - duration)),
            self.room(room),
            self.room(leftover),
        ]
    }

    fn changeover(&self, candidate: &Candidate) -> [f32; CHANGEOVER.len()] {
        let (instance, mut family_work, mut exit) = (self.instance, 0, None::<Time>);
        for other in self.rivals(candidate) {
            let [from, to] = [candidate, other].map(|one| instance.family(one.operation));
            let time = instance.changeover(candidate.machine, from, to);
            family_work += if time == 0 { other.duration } else { 0 };
            exit = Some(exit.map_or(time, |least| least.min(time)));
        }
        [
            3.0 * squash(self.scaled(self.simulator.changeover(candidate))),
            2.0 * squash(0.5 * self.scaled(family_work)),
            2.0 * squash(self.scaled(exit.unwrap_or(0))),
        ]
    }

    /// Nothing for an operation without alternatives.
    fn elsewhere(&self, candidate: &Candidate) -> Option<[f32; ELSEWHERE.len()]> {
        let (options, forecast) = (self.instance.options(candidate.operation), self.forecast);
        if options.len() == 1 {
            return None;
        }
        let cost = |offer: &Candidate| {
            forecast.cost(Operation { machine: offer.machine, duration: offer.duration })
        };
        let (mut cheapest, mut best) = (f64::MAX, None::<(f64, Candidate)>);
        for offer in
            self.simulator.offers(candidate.job).filter(|offer| offer.machine != candidate.machine)
        {
            cheapest = cheapest.min(cost(&offer));
            let score = (offer.end() - self.now) as f64 + cost(&offer);
            if best.is_none_or(|(least, _)| score < least) {
                best = Some((score, offer));
            }
        }
        let (_, other) = best?;
        let machine = &forecast.machines[other.machine.index()];
        Some([
            2.0 * choice(options.len() as f32),
            3.0 * squash(self.scaled(candidate.duration - options[0].duration)),
            2.0 * squash(2.0 * self.scaled_work(cost(candidate) - cheapest)),
            2.0 * squash(self.scaled(self.until(candidate.end()) - self.until(other.end()))),
            2.0 * squash(self.scaled(self.until(other.start))),
            self.slack(machine),
            squash(0.3 * self.scaled_work(machine.queued[0])),
        ])
    }

    fn demand(&self, candidate: &Candidate) -> [f32; DEMAND.len()] {
        let weight =
            self.instance.demand(candidate.job).weight as f32 / self.forecast.mean_weight as f32;
        let [per_duration, per_work] = self.densities(candidate);
        let dated = self.due_slack(candidate).map_or([0.0; 5], |slack| {
            [
                1.0,
                2.0 * squash(0.5 * self.scaled(slack)),
                2.0 * squash(self.scaled(slack) / (4.0 + self.scaled(self.work(candidate)))),
                f32::from(slack < 0),
                2.0 * squash(0.25 * self.scaled(slack - self.least_slack)),
            ]
        });
        [
            4.0 * squash(weight) - 2.0,
            2.0 * per_duration / self.densest[0],
            2.0 * per_work / self.densest[1],
            dated[0],
            dated[1],
            dated[2],
            dated[3],
            dated[4],
        ]
    }

    fn later_operations(&self, candidate: &Candidate) -> impl Iterator<Item = OperationId> + use<> {
        (candidate.operation.0 + 1..self.instance.span(candidate.job).end as u32).map(OperationId)
    }

    /// An operation with alternatives counts on the cheaper of its two shortest.
    fn later(&self, candidate: &Candidate) -> [f32; LATER.len()] {
        let (forecast, mut heavy_work, mut before) = (self.forecast, 0.0, 0);
        let mut tightest: Option<(&Machine, Time)> = None;
        for operation in self.later_operations(candidate).take(LATER_STEPS) {
            let step = match *self.instance.options(operation) {
                [first, second, ..] if forecast.cost(second) < forecast.cost(first) => second,
                [first, ..] => first,
                [] => continue,
            };
            let machine = &forecast.machines[step.machine.index()];
            let busy = (machine.load as f32 * self.per_horizon).min(1.0);
            heavy_work += step.duration as f32 * (busy * busy) * (busy * busy);
            if tightest.is_none_or(|(other, _)| machine.finish > other.finish) {
                tightest = Some((machine, before));
            }
            before += step.duration;
        }
        tightest.map_or([0.0; 3], |(machine, before)| {
            [
                2.0 * squash(0.4 * heavy_work * self.per_duration),
                squash(0.3 * self.scaled(before)),
                self.slack(machine),
            ]
        })
    }

    /// What the job meets at its next machines, if it is chosen now.
    fn next(&self, candidate: &Candidate, slots: &mut [[f32; NEXT.len()]]) {
        let Self { simulator, instance, forecast, .. } = self;
        let mut arrival = candidate.end() + instance.wait(candidate.operation);
        for (slot, operation) in slots.iter_mut().zip(self.later_operations(candidate)) {
            let options = instance.options(operation);
            let mut step = options[0];
            if options.len() > 1 {
                let score = |option: Operation| {
                    let queue = forecast.machines[option.machine.index()].queued[0];
                    let busy =
                        (simulator.machine_free(option.machine) - arrival) as f64 + 0.5 * queue;
                    busy.max(0.0) + option.duration as f64 + forecast.cost(option)
                };
                let scored = options.iter().map(|&option| (score(option), option));
                step = scored
                    .reduce(|best, one| if one.0 < best.0 { one } else { best })
                    .map_or(step, |best| best.1);
            }
            let (machine, calendar) =
                (&forecast.machines[step.machine.index()], instance.calendar(step.machine));
            let mut free = simulator.machine_free(step.machine);
            let (start, end) = calendar.place(arrival.max(free), step.duration);
            // A stop looks like a machine that is busy until the stop ends.
            if start > arrival.max(free) {
                free = start;
            }
            let after_arrival =
                |moment| self.scaled(calendar.clock(moment) - calendar.clock(arrival));
            let (busy, starved) = (after_arrival(free), after_arrival(machine.head));
            let last = simulator.machine_family(step.machine);
            *slot = [
                1.0,
                4.0 * squash(0.33 * self.scaled(step.duration)) - 1.0,
                2.0 * squash(0.5 * busy),
                2.0 * squash(0.5 * (busy.max(starved) + self.scaled_work(machine.queued[0]))),
                2.0 * squash(0.5 * self.scaled_work(machine.queued[1])) - 0.5,
                self.slack(machine),
                self.share(machine.load as f32),
                2.0 * squash(starved),
                choice(options.len() as f32),
                2.0 * squash(self.scaled(instance.changeover(
                    step.machine,
                    last,
                    instance.family(operation),
                ))),
            ];
            arrival = end + instance.wait(operation);
        }
    }
}
