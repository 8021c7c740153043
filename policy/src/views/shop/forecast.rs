//! Forecasts of each machine's and each job's future in a real shop.
//!
//! An open operation's work is shared among its machines, mostly to those where its duration times
//! the machine's *price* is least. Each sweep raises the prices of the machines that would finish
//! late and lowers the others, so the shares tend to an assignment that balances the loads.
//!
//! Loads and queues are exact after every step. All else needs a sweep over the open operations.
//! Each decision adds [`SWEEP_BUDGET`] to a credit, and a sweep runs when the credit covers it.

use jssp_core::{
    Candidate, Instance, JobId, MachineId, Objective, Operation, OperationId, Simulator, Time,
};

use crate::views::effort::{is_far_from_end, operations_left};
use crate::views::interface::mean_duration;

/// With up to about this many options left, every decision sees a fresh sweep.
const SWEEP_BUDGET: usize = 768;
/// The same, while the end is [far](is_far_from_end).
const FAR_SWEEP_BUDGET: usize = 128;
/// Sweeps before the first decision, for the prices to settle.
const FIRST_SWEEPS: usize = 16;
/// How far a price moves in a sweep. The shares would swing to and fro from about 0.25.
const PRICE_STEP: f64 = 0.15;
/// The part of its machine's mean changeover that an operation is expected to need.
const CHANGEOVER_SHARE: f64 = 0.4;
/// The range of a price.
const LEAST_PRICE: f64 = 0.3;
const MOST_PRICE: f64 = 3.0;
/// A job is near if it arrives within so many mean durations of the end of the scheduled work.
const NEAR_DURATIONS: f64 = 2.0;
/// The weight of the makespan in the estimate of another objective, where it breaks ties.
const MAKESPAN_WEIGHT: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct MachineForecast {
    /// The earliest start of the operations that it has a good share of.
    pub(super) head: Time,
    /// The least time that must follow one of them.
    tail: Time,
    /// Its share of the open work, with changeovers.
    pub(super) load: f64,
    /// When it would have worked off `load` and `tail`, from `head`.
    pub(super) finish: Time,
    /// Its share of the next operations of the jobs that are near.
    pub(super) queued: f64,
    /// Its share of their next but one.
    pub(super) coming: f64,
    /// What its time costs the shop, which is 1 on average over the open work.
    pub(super) price: f64,
    /// The mean time between two different families.
    pub(super) changeover: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct JobForecast {
    /// When its next operation and the job would end, if only scheduled work were in their way.
    pub(super) next_end: Time,
    pub(super) completion: Time,
    /// When the last of its components would be complete, or else when it is ready.
    pub(super) arrival: Time,
    /// Whether it is ready soon enough to count in queues.
    is_near: bool,
}

/// Totals over the jobs that are not finished.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct OpenJobs {
    pub(super) count: usize,
    /// How many are near, and how many would be late even without waiting.
    pub(super) near: usize,
    pub(super) late: usize,
    /// The sum and the largest of their work left.
    pub(super) work: Time,
    pub(super) most_work: Time,
    /// The mean of due date minus completion, over those that have one.
    pub(super) due_slack: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Forecast {
    pub(super) machines: Vec<MachineForecast>,
    pub(super) jobs: Vec<JobForecast>,
    pub(super) open: OpenJobs,
    /// The makespan to expect at best: the last finish of a machine or completion of a job.
    pub(super) makespan: Time,
    /// The mean finish of the machines, by their loads.
    pub(super) mean_finish: Time,
    /// The objective's value at the jobs' completions, unless it is the makespan.
    value: f64,
    pub(super) mean_duration: f64,
    pub(super) mean_weight: f64,
    /// The mean number of machines for an operation.
    pub(super) mean_options: f64,
    /// The jobs, each after its components.
    order: Vec<JobId>,
    /// The options that decisions have saved up towards the next sweep.
    credit: usize,
}

/// The part of an operation that is expected to go to one of its machines.
struct Share {
    option: Operation,
    /// From 0 to 1.
    fraction: f64,
    /// That fraction of its duration there and of the changeover that it is expected to need.
    work: f64,
}

impl MachineForecast {
    /// Finds `finish` from the head, the load and the tail.
    #[inline]
    fn update_finish(&mut self, instance: &Instance, id: MachineId) {
        let rounded_load = (self.load + 0.5) as Time;
        self.finish = instance.worked_off(id, self.head, rounded_load + self.tail);
    }
}

impl Forecast {
    pub(super) fn new(simulator: &Simulator) -> Self {
        let instance = simulator.instance();
        let count = instance.operations().len();
        let options = (0..count as u32).map(|id| instance.options(OperationId(id)).len());
        let weight: f64 = instance.jobs().map(|job| instance.weight(job) as f64).sum();
        let mut machines = vec![
            MachineForecast { price: 1.0, ..MachineForecast::default() };
            instance.machine_count()
        ];
        let families = instance.family_count() as f64;
        let pairs = (families * (families - 1.0)).max(1.0);
        for changeover in instance.changeovers() {
            machines[changeover.machine.index()].changeover += changeover.time as f64 / pairs;
        }
        let mean_weight = weight / instance.job_count() as f64;
        let mut forecast = Self {
            machines,
            jobs: vec![JobForecast::default(); instance.job_count()],
            open: OpenJobs::default(),
            makespan: 0,
            mean_finish: 0,
            value: 0.0,
            mean_duration: mean_duration(instance),
            mean_weight: if mean_weight > 0.0 { mean_weight } else { 1.0 },
            mean_options: options.sum::<usize>() as f64 / count as f64,
            order: instance.jobs_in_order(),
            credit: 0,
        };
        let sweeps = if instance.has_alternatives() { FIRST_SWEEPS } else { 1 };
        for _ in 0..sweeps {
            forecast.sweep(simulator);
        }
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
        self.value / (unit * self.mean_weight) + MAKESPAN_WEIGHT * makespan
    }

    /// What an option costs the shop: its duration at its machine's price. A little is added to the
    /// duration, so that no cost is zero.
    #[inline]
    pub(super) fn cost(&self, option: Operation) -> f64 {
        let machine = &self.machines[option.machine.index()];
        machine.price * (option.duration as f64 + 0.01 * self.mean_duration)
    }

    /// Shares an operation among its `options`, and calls `visit` with each machine and its share.
    #[inline(always)]
    fn share_out(
        &mut self,
        options: &[Operation],
        mut visit: impl FnMut(&mut MachineForecast, Share),
    ) {
        let mut give = |forecast: &mut Self, option: Operation, fraction: f64| {
            let machine = &mut forecast.machines[option.machine.index()];
            let whole_work = option.duration as f64 + CHANGEOVER_SHARE * machine.changeover;
            visit(machine, Share { option, fraction, work: fraction * whole_work });
        };
        if let &[only] = options {
            give(self, only, 1.0);
            return;
        }
        // A share falls with the eighth power of its cost, so the cheapest machine gets most.
        let first_cost = self.cost(options[0]);
        let weight = |forecast: &Self, option: Operation| {
            let ratio = first_cost / forecast.cost(option);
            let fourth_power = (ratio * ratio) * (ratio * ratio);
            fourth_power * fourth_power
        };
        let total_weight: f64 = options.iter().map(|&option| weight(self, option)).sum();
        let per_weight = 1.0 / total_weight;
        for &option in options {
            give(self, option, weight(self, option) * per_weight);
        }
    }

    /// Takes note of the step that `simulator` has just made.
    pub(super) fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        let instance = simulator.instance();
        self.advance_queues(instance, chosen);

        let machine = &mut self.machines[chosen.machine.index()];
        machine.head = machine.head.max(chosen.end());
        machine.update_finish(instance, chosen.machine);

        let job = &mut self.jobs[chosen.job.index()];
        let next_duration = simulator.remaining(chosen.job).first().map_or(0, |next| next.duration);
        job.completion += (chosen.end() - job.next_end).max(0);
        job.next_end = simulator.job_ready(chosen.job) + next_duration;
        self.makespan = self.makespan.max(machine.finish).max(job.completion);
    }

    /// Takes the `chosen` operation off the loads, and moves its job's next two up in the queues.
    /// The job is near from here on, but was in the queues only if it was near before.
    fn advance_queues(&mut self, instance: &Instance, chosen: Candidate) {
        let was_near = std::mem::replace(&mut self.jobs[chosen.job.index()].is_near, true);
        self.share_out(instance.options(chosen.operation), |machine, share| {
            machine.load -= share.work;
            if was_near {
                machine.queued -= share.work;
            }
        });
        let route_end = instance.span(chosen.job).end as u32;
        let mut later = (chosen.operation.0 + 1..route_end).map(OperationId);
        if let Some(next) = later.next() {
            self.share_out(instance.options(next), |machine, share| {
                if was_near {
                    machine.coming -= share.work;
                }
                machine.queued += share.work;
            });
        }
        if let Some(after_next) = later.next() {
            self.share_out(instance.options(after_next), |machine, share| {
                machine.coming += share.work
            });
        }
    }

    /// Gets ready for a decision, with a sweep if one is due or the episode is complete.
    pub(super) fn refresh(&mut self, simulator: &Simulator) {
        let open = operations_left(simulator);
        let calendar_cost = if simulator.instance().is_always_open() { 0.0 } else { 1.0 };
        let operation_cost = self.mean_options + calendar_cost;
        // Finished jobs and idle machines cost little, but not nothing.
        let overhead = (self.jobs.len() + self.machines.len()) / 4;
        let sweep_cost = (open as f64 * operation_cost) as usize + overhead;
        self.credit += if is_far_from_end(simulator) { FAR_SWEEP_BUDGET } else { SWEEP_BUDGET };
        if self.credit >= sweep_cost || open == 0 {
            self.credit = 0;
            self.sweep(simulator);
        }
    }

    /// Makes every forecast afresh.
    fn sweep(&mut self, simulator: &Simulator) {
        if simulator.instance().has_alternatives() {
            self.move_prices();
        }
        for machine in &mut self.machines {
            machine.head = Time::MAX;
            machine.tail = Time::MAX;
            machine.load = 0.0;
            machine.queued = 0.0;
            machine.coming = 0.0;
        }
        self.makespan = simulator.makespan();
        self.sweep_jobs(simulator);
        self.sweep_machines(simulator);
    }

    /// Raises the prices of the machines that would finish after the mean, and lowers the others.
    fn move_prices(&mut self) {
        let busy = self.machines.iter().filter(|machine| machine.load > 0.0);
        let Some(first_head) = busy.map(|machine| machine.head).min() else { return };
        let horizon = ((self.mean_finish - first_head) as f64).max(self.mean_duration);
        let mut priced_work = 0.0;
        let mut work = 0.0;
        for machine in &mut self.machines {
            let lateness = (machine.finish - self.mean_finish) as f64 / horizon;
            machine.price *= 1.0 + PRICE_STEP * lateness.clamp(-0.5, 0.5);
            priced_work += machine.price * machine.load.max(0.0);
            work += machine.load.max(0.0);
        }
        // Bring the mean price back to 1.
        for machine in &mut self.machines {
            machine.price = (machine.price * work / priced_work).clamp(LEAST_PRICE, MOST_PRICE);
        }
    }

    /// Forecasts each job, which loads the machines, and adds up the open jobs.
    fn sweep_jobs(&mut self, simulator: &Simulator) {
        let instance = simulator.instance();
        let scheduled_until = simulator.makespan().max(simulator.now());
        let near_until = scheduled_until + (NEAR_DURATIONS * self.mean_duration) as Time;
        let mut open = OpenJobs::default();
        let mut dated_jobs = 0;
        self.value = 0.0;
        for position in 0..self.order.len() {
            let id = self.order[position];
            let job = self.run_forward(simulator, id, near_until);
            self.jobs[id.index()] = job;
            self.makespan = self.makespan.max(job.completion);
            self.value += instance.cost(id, job.completion) as f64;
            if simulator.remaining(id).is_empty() {
                continue;
            }
            let work = simulator.work_left(id);
            open.count += 1;
            open.near += usize::from(job.is_near);
            open.work += work;
            open.most_work = open.most_work.max(work);
            if let Some(due) = instance.due(id) {
                open.late += usize::from(job.completion > due);
                open.due_slack += (due - job.completion) as f64;
                dated_jobs += 1;
            }
        }
        open.due_slack /= f64::from(dated_jobs.max(1));
        self.open = open;
    }

    /// Finds when each loaded machine would finish, and their mean.
    fn sweep_machines(&mut self, simulator: &Simulator) {
        let instance = simulator.instance();
        let mut weighted_finish = 0.0;
        let mut work = 0.0;
        for (id, machine) in instance.machines().zip(&mut self.machines) {
            let has_no_good_share = machine.head == Time::MAX;
            if has_no_good_share {
                machine.head = simulator.machine_free(id).max(simulator.now());
                machine.tail = 0;
            }
            machine.update_finish(instance, id);
            if machine.load > 0.0 {
                self.makespan = self.makespan.max(machine.finish);
            }
            weighted_finish += machine.finish as f64 * machine.load;
            work += machine.load;
        }
        self.mean_finish =
            if work > 0.0 { (weighted_finish / work) as Time } else { self.makespan };
    }

    /// Runs a job forward, waiting only for its components and for scheduled work, and adds its
    /// open operations to their machines. It is near if it arrives by `near_until`.
    #[inline]
    fn run_forward(&mut self, simulator: &Simulator, job: JobId, near_until: Time) -> JobForecast {
        let instance = simulator.instance();
        let open = simulator.remaining(job).len();
        let ready = simulator.job_ready(job);
        if open == 0 {
            return JobForecast {
                next_end: ready,
                completion: ready,
                arrival: ready,
                is_near: false,
            };
        }
        let mut arrival = ready.max(simulator.now());
        for component in instance.after(job) {
            arrival = arrival.max(self.jobs[component.index()].completion);
        }
        let is_near = arrival <= near_until;
        let assembly_time = instance.demand(job).tail;
        let first_open = instance.span(job).end - open;
        let mut time = arrival;
        let mut next_end = 0;
        for distance in 0..open {
            let operation = OperationId((first_open + distance) as u32);
            let options = instance.options(operation);
            let tail = instance.time_left(operation) - options[0].duration + assembly_time;
            let good_fraction = 0.5 / options.len() as f64;
            // The job goes on from the option that would end first.
            let mut fastest = options[0];
            let mut fastest_end = Time::MAX;
            self.share_out(options, |machine, share| {
                let start = time.max(simulator.machine_free(share.option.machine));
                if start + share.option.duration < fastest_end {
                    fastest = share.option;
                    fastest_end = start + share.option.duration;
                }
                machine.load += share.work;
                match distance {
                    0 if is_near => machine.queued += share.work,
                    1 if is_near => machine.coming += share.work,
                    _ => {}
                }
                if share.fraction > good_fraction {
                    machine.head = machine.head.min(start);
                    machine.tail = machine.tail.min(tail);
                }
            });
            let calendar = instance.calendar(fastest.machine);
            let (_, end) = calendar.place(fastest_end - fastest.duration, fastest.duration);
            if distance == 0 {
                next_end = end;
            }
            time = end + instance.wait(operation);
        }
        JobForecast { next_end, completion: time, arrival, is_near }
    }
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
            for machine in &forecast.machines {
                let work_left = [machine.load, machine.queued, machine.coming];
                assert!(work_left.iter().all(|work| work.abs() < 1e-6), "{machine:?}");
            }
            forecast.refresh(&simulator);
            let schedule = simulator.schedule().unwrap();
            assert_eq!(forecast.makespan, schedule.makespan());
            if objective != Objective::Makespan {
                assert_eq!(forecast.value, schedule.value() as f64);
            }
        }
    }
}
