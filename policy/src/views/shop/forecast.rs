//! Forecasts of each machine's and each job's future in a real shop.
//!
//! An open operation's work is shared among its machines, mostly to those where its duration times
//! the machine's *price* is least. Each sweep raises the prices of the machines that would finish
//! late and lowers the others, so the shares tend to an assignment that balances the loads.
//!
//! Loads and queues are exact after every step. All else needs a sweep over the open operations,
//! of which each decision pays for at most [`SWEEP_BUDGET`] options.

use jssp_core::{
    Candidate, Instance, JobId, MachineId, Objective, Operation, OperationId, Simulator, Time,
};

use crate::views::effort::is_far_from_end;

const SWEEP_BUDGET: usize = 768;
const FAR_SWEEP_BUDGET: usize = 128;
/// Sweeps before the first decision, for the prices to settle.
const FIRST_SWEEPS: usize = 16;
/// How far a price moves in a sweep. The shares would swing to and fro from about 0.25.
const PRICE_STEP: f64 = 0.15;
/// The part of its machine's mean changeover that an operation is expected to need.
const CHANGEOVER_SHARE: f64 = 0.4;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Machine {
    /// The earliest start of the operations that it has a good share of.
    pub(super) head: Time,
    /// The least time that must follow one of them.
    tail: Time,
    /// Its share of the open work, with changeovers.
    pub(super) load: f64,
    /// When it would have worked off `load` and `tail`, from `head`.
    pub(super) finish: Time,
    /// Its share of the next operations of the jobs that are near, and of their next but one.
    pub(super) queued: [f64; 2],
    /// 1 on average over the open work.
    pub(super) price: f64,
    /// The mean time between two different families.
    pub(super) changeover: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Job {
    /// When its next operation and the job would end, if only scheduled work were in their way.
    pub(super) next_end: Time,
    pub(super) completion: Time,
    /// When the last of its components would be complete, or else when it is ready.
    pub(super) arrival: Time,
    /// Whether it is ready soon enough to count in queues.
    is_near: bool,
}

/// Of the jobs that are not finished.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Open {
    pub(super) jobs: usize,
    pub(super) near: usize,
    pub(super) late: usize,
    pub(super) work: Time,
    pub(super) most_work: Time,
    /// The mean of due date minus completion, over those that have one.
    pub(super) due_slack: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Forecast {
    pub(super) machines: Vec<Machine>,
    pub(super) jobs: Vec<Job>,
    pub(super) open: Open,
    /// The makespan to expect at best: the last finish of a machine or completion of a job.
    pub(super) makespan: Time,
    /// The mean finish of the machines, by their loads.
    pub(super) mean_finish: Time,
    /// The objective's value at the jobs' completions, unless it is the makespan.
    value: f64,
    pub(super) mean_duration: f64,
    pub(super) mean_weight: f64,
    pub(super) mean_options: f64,
    order: Vec<JobId>,
    /// How much of the next sweep is paid for.
    credit: usize,
}

impl Forecast {
    pub(super) fn new(simulator: &Simulator) -> Self {
        let instance = simulator.instance();
        let count = instance.operations().len();
        let options = (0..count as u32).map(|id| instance.options(OperationId(id)).len());
        let weight: f64 = instance.jobs().map(|job| instance.weight(job) as f64).sum();
        let mut machines =
            vec![Machine { price: 1.0, ..Machine::default() }; instance.machine_count()];
        let families = instance.family_count() as f64;
        for changeover in instance.changeovers() {
            let pairs = (families * (families - 1.0)).max(1.0);
            machines[changeover.machine.index()].changeover += changeover.time as f64 / pairs;
        }
        let or_one = |mean: f64| if mean > 0.0 { mean } else { 1.0 };
        let mut forecast = Self {
            machines,
            jobs: vec![Job::default(); instance.job_count()],
            open: Open::default(),
            makespan: 0,
            mean_finish: 0,
            value: 0.0,
            mean_duration: or_one(instance.total_work() as f64 / count as f64),
            mean_weight: or_one(weight / instance.job_count() as f64),
            mean_options: options.sum::<usize>() as f64 / count as f64,
            order: instance.jobs_in_order(),
            credit: 0,
        };
        let sweeps = if instance.has_alternatives() { FIRST_SWEEPS } else { 1 };
        (0..sweeps).for_each(|_| forecast.sweep(simulator));
        forecast
    }

    /// The objective's running estimate, in a unit that makes one decision's effect about 1. It
    /// ends as the schedule's value, plus a little for the makespan, which breaks ties.
    pub(super) fn estimate(&self, instance: &Instance) -> f64 {
        let makespan = self.makespan as f64 / self.mean_duration;
        let unit = match instance.objective() {
            Objective::Makespan => return makespan,
            Objective::LateJobs => 1.0,
            _ => self.mean_duration * (instance.job_count() as f64).sqrt(),
        };
        self.value / (unit * self.mean_weight) + 0.02 * makespan
    }

    /// What an option costs the shop.
    #[inline]
    pub(super) fn cost(&self, option: Operation) -> f64 {
        let machine = &self.machines[option.machine.index()];
        machine.price * (option.duration as f64 + 0.01 * self.mean_duration)
    }

    /// Calls `visit` with each option's machine, its share, and that share of its work.
    #[inline(always)]
    fn share_out(
        &mut self,
        options: &[Operation],
        mut visit: impl FnMut(&mut Machine, MachineId, f64, f64),
    ) {
        let mut give = |all: &mut Self, option: Operation, share: f64| {
            let machine = &mut all.machines[option.machine.index()];
            let work = option.duration as f64 + CHANGEOVER_SHARE * machine.changeover;
            visit(machine, option.machine, share, share * work);
        };
        if let &[only] = options {
            return give(self, only, 1.0);
        }
        let shortest = self.cost(options[0]);
        let appeal = |all: &Self, option: Operation| {
            let ratio = shortest / all.cost(option);
            let fourth = (ratio * ratio) * (ratio * ratio);
            fourth * fourth
        };
        let per_appeal = 1.0 / options.iter().map(|&option| appeal(self, option)).sum::<f64>();
        options.iter().for_each(|&option| give(self, option, appeal(self, option) * per_appeal));
    }

    /// Takes note of the step that `simulator` has just made.
    pub(super) fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        let (instance, job) = (simulator.instance(), chosen.job);
        let was_near = std::mem::replace(&mut self.jobs[job.index()].is_near, true);
        let steps =
            instance.operations_of(job).skip(chosen.operation.index() - instance.span(job).start);
        for (distance, operation) in steps.take(3).enumerate() {
            self.share_out(instance.options(operation), |machine, _, _, work| {
                machine.load -= if distance == 0 { work } else { 0.0 };
                if was_near && distance < 2 {
                    machine.queued[distance] -= work;
                }
                if distance > 0 {
                    machine.queued[distance - 1] += work;
                }
            });
        }
        let machine = &mut self.machines[chosen.machine.index()];
        machine.head = machine.head.max(chosen.end());
        machine.finish = finish(instance, chosen.machine, machine);
        let own = &mut self.jobs[job.index()];
        own.completion += (chosen.end() - own.next_end).max(0);
        own.next_end = simulator.job_ready(job)
            + simulator.remaining(job).first().map_or(0, |next| next.duration);
        self.makespan = self.makespan.max(machine.finish).max(own.completion);
    }

    /// Pays one decision's share of a sweep, and sweeps when it is paid for.
    pub(super) fn refresh(&mut self, simulator: &Simulator) {
        let instance = simulator.instance();
        let open = instance.operations().len() - simulator.steps();
        let each = self.mean_options + if instance.is_always_open() { 0.0 } else { 1.0 };
        // Finished jobs and idle machines cost little, but not nothing.
        let cost = (open as f64 * each) as usize + (self.jobs.len() + self.machines.len()) / 4;
        self.credit += if is_far_from_end(simulator) { FAR_SWEEP_BUDGET } else { SWEEP_BUDGET };
        if self.credit >= cost || open == 0 {
            self.credit = 0;
            self.sweep(simulator);
        }
    }

    fn move_prices(&mut self) {
        let busy = || self.machines.iter().filter(|machine| machine.load > 0.0);
        let Some(first) = busy().map(|machine| machine.head).min() else { return };
        let horizon = ((self.mean_finish - first) as f64).max(self.mean_duration);
        let (mut priced, mut work) = (0.0, 0.0);
        for machine in &mut self.machines {
            let lateness = (machine.finish - self.mean_finish) as f64 / horizon;
            machine.price *= 1.0 + PRICE_STEP * lateness.clamp(-0.5, 0.5);
            priced += machine.price * machine.load.max(0.0);
            work += machine.load.max(0.0);
        }
        for machine in &mut self.machines {
            machine.price = (machine.price * work / priced).clamp(0.3, 3.0);
        }
    }

    /// Runs each job forward, waiting only for its components and for scheduled work.
    pub(super) fn sweep(&mut self, simulator: &Simulator) {
        let instance = simulator.instance();
        if instance.has_alternatives() {
            self.move_prices();
        }
        for machine in &mut self.machines {
            (machine.head, machine.tail, machine.load, machine.queued) =
                (Time::MAX, Time::MAX, 0.0, [0.0; 2]);
        }
        let near = simulator.makespan().max(simulator.now()) + (2.0 * self.mean_duration) as Time;
        (self.open, self.makespan, self.value) = (Open::default(), simulator.makespan(), 0.0);
        let mut dated = 0.0;
        for position in 0..self.order.len() {
            let job = self.order[position];
            let own = self.run_forward(simulator, job, near);
            self.jobs[job.index()] = own;
            self.makespan = self.makespan.max(own.completion);
            self.value += instance.cost(job, own.completion) as f64;
            if !simulator.remaining(job).is_empty() {
                let (open, work) = (&mut self.open, simulator.work_left(job));
                (open.jobs, open.near) = (open.jobs + 1, open.near + usize::from(own.is_near));
                (open.work, open.most_work) = (open.work + work, open.most_work.max(work));
                if let Some(due) = instance.due(job) {
                    open.late += usize::from(own.completion > due);
                    open.due_slack += (due - own.completion) as f64;
                    dated += 1.0;
                }
            }
        }
        self.open.due_slack /= f64::max(dated, 1.0);
        let (mut moment, mut work) = (0.0, 0.0);
        for (id, machine) in instance.machines().zip(&mut self.machines) {
            if machine.head == Time::MAX {
                (machine.head, machine.tail) = (simulator.machine_free(id).max(simulator.now()), 0);
            }
            machine.finish = finish(instance, id, machine);
            if machine.load > 0.0 {
                self.makespan = self.makespan.max(machine.finish);
            }
            (moment, work) = (moment + machine.finish as f64 * machine.load, work + machine.load);
        }
        self.mean_finish = if work > 0.0 { (moment / work) as Time } else { self.makespan };
    }

    /// Adds a job's open operations to their machines. It is near if it arrives by `near`.
    #[inline]
    fn run_forward(&mut self, simulator: &Simulator, job: JobId, near: Time) -> Job {
        let (instance, open) = (simulator.instance(), simulator.remaining(job).len());
        let ready = simulator.job_ready(job);
        if open == 0 {
            return Job { next_end: ready, completion: ready, arrival: ready, is_near: false };
        }
        let components =
            instance.after(job).iter().map(|other| self.jobs[other.index()].completion);
        let arrival = components.fold(ready.max(simulator.now()), Time::max);
        let (is_near, afterwards) = (arrival <= near, instance.demand(job).tail);
        let (mut time, mut next_end, end) = (arrival, 0, instance.span(job).end);
        for (distance, operation) in (end - open..end).map(|id| OperationId(id as u32)).enumerate()
        {
            let options = instance.options(operation);
            let tail = instance.time_left(operation) - options[0].duration + afterwards;
            let (mut first, good_share) = ((Time::MAX, 0), 0.5 / options.len() as f64);
            let mut position = 0;
            self.share_out(options, |machine, id, share, work| {
                let start = time.max(simulator.machine_free(id));
                first = first.min((start + options[position].duration, position));
                position += 1;
                machine.load += work;
                if is_near && distance < 2 {
                    machine.queued[distance] += work;
                }
                if share > good_share {
                    (machine.head, machine.tail) =
                        (machine.head.min(start), machine.tail.min(tail));
                }
            });
            let Operation { machine, duration } = options[first.1];
            time = instance.calendar(machine).place(first.0 - duration, duration).1;
            next_end = if distance == 0 { time } else { next_end };
            time += instance.wait(operation);
        }
        Job { next_end, completion: time, arrival, is_near }
    }
}

fn finish(instance: &Instance, id: MachineId, machine: &Machine) -> Time {
    instance.worked_off(id, machine.head, (machine.load + 0.5) as Time + machine.tail)
}

#[cfg(test)]
mod tests {
    use jssp_core::internal::{JobParts, Parts, Step, tiny_shop};
    use jssp_core::{ActionSet, Rng, Stream};

    use super::*;

    #[test]
    fn prices_move_flexible_work_off_a_machine_that_is_needed_for_other_work() {
        let option = |machine, duration| Operation { machine: MachineId(machine), duration };
        let either = Step { alternatives: vec![option(1, 110)], ..option(0, 100).into() };
        let steps = [either, option(0, 100).into()].into_iter().cycle().take(20);
        let jobs = steps.map(|step| JobParts::new(vec![step])).collect();
        let instance = Parts::new(2, jobs).build().unwrap();
        let forecast = Forecast::new(&Simulator::new(&instance, ActionSet::Active));
        // By durations alone, the first machine would have 2,000 and the second none.
        let [first, second] = [0, 1].map(|machine| forecast.machines[machine].load);
        assert!(first < 1250.0 && second > 800.0, "{first} and {second}");
    }

    #[test]
    fn loads_stay_exact_between_sweeps_and_the_estimate_ends_as_the_value() {
        let mut rng = Rng::new(Stream::Test, &[]);
        for round in 0..200 {
            let objective = Objective::ALL[round % Objective::ALL.len()];
            let instance = tiny_shop(&mut rng, 12).with_objective(objective).unwrap();
            let mut simulator = Simulator::new(&instance, ActionSet::Active);
            let mut forecast = Forecast::new(&simulator);
            while !simulator.is_complete() {
                let chosen = simulator.step(rng.below(simulator.candidates().len()));
                forecast.record(&simulator, chosen);
            }
            let left =
                forecast.machines.iter().flat_map(|one| [one.load, one.queued[0], one.queued[1]]);
            assert!(left.clone().all(|work| work.abs() < 1e-6), "{:?}", left.collect::<Vec<_>>());
            forecast.refresh(&simulator);
            let schedule = simulator.schedule().unwrap();
            assert_eq!(forecast.makespan, schedule.makespan());
            if objective != Objective::Makespan {
                assert_eq!(forecast.value, schedule.value() as f64);
            }
        }
    }
}
