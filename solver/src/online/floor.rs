//! The loop over the events of one run: correct what is expected, then decide.

use std::cmp::Reverse;

use jssp_common::internal::Live;
use jssp_common::{
    Candidate, Instance, JobId, MAX_TIME, MachineId, Operation, OperationId, Rng, Time,
};

use super::work::Work;
use crate::dispatch::{Dispatcher, OnlineChooser};
use crate::error::SolveError;
use crate::simulation::{Scenario, SimulationError};

/// Running work is expected to last at least this share of its standard deviation longer. That is
/// about what is left of a log-normal duration that has reached its mean.
const LEAST_REMAINING_DEVIATIONS: f64 = 0.7;

/// Plays one run. Returns every operation, in the order of the decisions.
pub(crate) fn play(
    dispatcher: &dyn Dispatcher,
    scenario: &mut Scenario,
    rng: Rng,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Vec<Work>, SimulationError> {
    let operations = scenario.instance.operations().len();
    let mut floor = RunningFloor::new(dispatcher, scenario, rng);
    while floor.decided.len() < operations {
        if is_cancelled() {
            return Err(SimulationError::Cancelled);
        }
        if floor.next_event > MAX_TIME {
            return Err(SimulationError::too_long());
        }
        floor.now = floor.next_event;
        floor.next_event = Time::MAX;
        floor.update_machines();
        floor.update_running_work();
        floor.admit_coming_jobs();
        floor.update_jobs();
        floor.decide()?;
    }
    Ok(floor.decided)
}

/// A job and an idle machine that could begin together now.
#[derive(Clone, Copy)]
struct Opening {
    job: JobId,
    machine: MachineId,
}

/// What is known of a running shop at one moment, beside the scenario that decides what comes.
struct RunningFloor<'run, 'shop> {
    instance: &'shop Instance,
    scenario: &'run mut Scenario<'shop>,
    live: Live<'run>,
    choose: OnlineChooser<'run>,
    now: Time,
    /// The next moment at which something happens, or should be decided.
    next_event: Time,
    /// All the work that is decided, in order.
    decided: Vec<Work>,
    /// The decided work that has not ended.
    under_way: Vec<Work>,
    /// For each operation that is decided, its real end.
    ends: Vec<Time>,
    /// For each operation that is decided, what is known or expected of its end.
    expected_ends: Vec<Time>,
    /// For each machine, whether it is in working order and has nothing to do.
    is_idle: Vec<bool>,
    /// The unfinished jobs whose release is near enough to matter.
    present: Vec<JobId>,
    /// The other unfinished jobs, the soonest last.
    coming: Vec<JobId>,
    /// How long before its release a job can matter to a decision.
    notice: Time,
    openings: Vec<Opening>,
}

impl<'run, 'shop> RunningFloor<'run, 'shop> {
    fn new(
        dispatcher: &'run dyn Dispatcher,
        scenario: &'run mut Scenario<'shop>,
        rng: Rng,
    ) -> Self {
        let instance = scenario.instance;
        let (simulator, choose) = dispatcher.go_online(instance, rng);
        let mut coming: Vec<JobId> = instance.jobs().collect();
        coming.sort_by_key(|&job| Reverse((instance.release(job), job)));
        let longest_operation = instance.operations().iter().map(|step| step.duration).max();
        let longest_changeover = instance.changeovers().iter().map(|one| one.time).max();
        let operations = instance.operations().len();
        Self {
            instance,
            scenario,
            live: Live::new(simulator),
            choose,
            now: 0,
            next_event: 0,
            decided: Vec::with_capacity(operations),
            under_way: Vec::new(),
            ends: vec![0; operations],
            expected_ends: vec![0; operations],
            is_idle: vec![true; instance.machine_count()],
            present: Vec::new(),
            coming,
            notice: longest_operation.unwrap_or(0) + longest_changeover.unwrap_or(0),
            openings: Vec::new(),
        }
    }

    fn wake_at(&mut self, time: Time) {
        self.next_event = self.next_event.min(time);
    }

    /// A delay has no memory, so one that has not ended is expected to last its whole mean.
    fn expected_release(&self, job: JobId) -> Time {
        let release = self.scenario.release(job);
        let mean_delay = self.scenario.disturbances.arrival_noise;
        if release <= self.now || mean_delay == 0.0 {
            return release;
        }
        self.instance.release(job).max(self.now) + mean_delay.ceil() as Time
    }

    fn expected_ready(&self, job: JobId, operation: OperationId) -> Time {
        self.scenario.ready(job, operation, self.expected_release(job), &self.expected_ends)
    }

    /// When unfinished `work` is expected to end, if its machine can go on at `resumed`.
    fn expected_end(&mut self, work: &Work, resumed: Time) -> Time {
        let Operation { machine, duration } = work.option;
        let has_started = work.start <= self.now;
        let since = if has_started { work.start } else { work.decided };
        let done = self.scenario.uptime(machine, self.now) - self.scenario.uptime(machine, since);
        if has_started {
            let noise = self.scenario.disturbances.noise.min(1.0);
            let least_left = 1 + (LEAST_REMAINING_DEVIATIONS * noise * duration as f64) as Time;
            return self.instance.worked_off(machine, resumed, (duration - done).max(least_left));
        }
        let ready = self.expected_ready(work.job, work.operation);
        let changeover_left = (work.changeover - done).max(0);
        let (_start, end) = self.instance.place(work.option, ready, resumed, changeover_left);
        end
    }

    /// Corrects when each machine is expected to be in working order.
    fn update_machines(&mut self) {
        let mean_repair = match self.scenario.disturbances.breakdowns {
            Some((_mean_uptime, mean_repair)) => mean_repair.ceil() as Time,
            None => 0,
        };
        for machine in self.instance.machines() {
            let condition = self.scenario.condition(machine, self.now);
            let repair_left = if condition.is_broken { mean_repair } else { 0 };
            let repaired = self.instance.worked_off(machine, self.now, repair_left);
            let first_free = self.instance.machine_start(machine).free;
            self.live.expect_machine(machine, repaired.max(first_free));
            self.is_idle[machine.index()] = !condition.is_broken && first_free <= self.now;
            self.wake_at(condition.until);
            if first_free > self.now {
                self.wake_at(first_free);
            }
        }
    }

    /// Corrects when the work under way is expected to end, and drops what has ended.
    fn update_running_work(&mut self) {
        let now = self.now;
        let mut under_way = std::mem::take(&mut self.under_way);
        let mut makespan = now;
        for work in &under_way {
            let machine = work.option.machine;
            let mut end = work.end;
            if work.end > now {
                end = self.expected_end(work, self.live.simulator().machine_free(machine));
                self.live.expect_machine(machine, end);
                self.is_idle[machine.index()] = false;
                self.wake_at(work.end);
            }
            self.expected_ends[work.operation.index()] = end;
            let job_ready = end + self.instance.wait(work.operation);
            self.live.expect_job(work.job, job_ready);
            makespan = makespan.max(job_ready);
        }
        under_way.retain(|work| work.end > now);
        self.under_way = under_way;
        self.live.expect(now, makespan);
    }

    /// Makes the jobs present whose release has come near.
    fn admit_coming_jobs(&mut self) {
        while let Some(&job) = self.coming.last() {
            let noticed = self.instance.release(job) - self.notice;
            if noticed > self.now {
                self.wake_at(noticed);
                return;
            }
            self.coming.pop();
            self.present.push(job);
        }
    }

    /// Corrects when each job that has not begun is expected to be ready, and finds the openings.
    fn update_jobs(&mut self) {
        let mut present = std::mem::take(&mut self.present);
        present.retain(|&job| !self.live.simulator().remaining(job).is_empty());
        for &job in &present {
            let has_begun =
                self.live.simulator().remaining(job).len() < self.instance.route(job).len();
            if !has_begun {
                let first = OperationId(self.instance.span(job).start as u32);
                self.live.expect_job(job, self.expected_ready(job, first));
            }
            let release = self.scenario.release(job);
            if release > self.now {
                self.wake_at(release);
            }
            self.find_openings(job);
        }
        self.present = present;
    }

    fn find_openings(&mut self, job: JobId) {
        let mut next_opening = Time::MAX;
        for offer in self.live.simulator().offers(job) {
            if !self.is_idle[offer.machine.index()] {
                continue;
            }
            let changeover_start = self.latest_changeover_start(&offer);
            if changeover_start <= self.now {
                self.openings.push(Opening { job, machine: offer.machine });
            } else {
                next_opening = next_opening.min(changeover_start);
            }
        }
        self.wake_at(next_opening);
    }

    /// The last moment at which its machine can turn to a candidate without delaying it.
    fn latest_changeover_start(&self, candidate: &Candidate) -> Time {
        let calendar = self.instance.calendar(candidate.machine);
        match self.live.simulator().changeover(candidate) {
            0 => candidate.start,
            changeover => calendar.time_at(calendar.clock(candidate.start) - changeover),
        }
    }

    /// Asks the dispatcher until no opening is left. A choice that cannot begin now is only tried.
    fn decide(&mut self) -> Result<(), SolveError> {
        if !self.openings.is_empty() {
            self.live.requeue(&self.present);
        }
        while let Some(opening) = self.openings.first() {
            self.live.turn_to(opening.machine);
            let choice = (self.choose)(self.live.simulator())?;
            let chosen = self.live.simulator().candidates()[choice];
            let is_next_on_its_machine =
                self.is_idle[chosen.machine.index()] && !self.live.rests_on_a_trial(&chosen);
            let beginning = if is_next_on_its_machine {
                self.latest_changeover_start(&chosen)
            } else {
                Time::MAX
            };
            let begins_now = beginning <= self.now;
            if begins_now {
                self.begin(&chosen);
            } else {
                self.wake_at(beginning);
            }
            self.live.step(chosen, begins_now);
            self.openings
                .retain(|other| other.job != chosen.job && other.machine != chosen.machine);
        }
        self.live.take_back();
        Ok(())
    }

    /// Turns a machine to the chosen operation, which the scenario then gives its real times.
    fn begin(&mut self, chosen: &Candidate) {
        let &Candidate { job, operation, machine, duration, .. } = chosen;
        let option = Operation { machine, duration };
        let changeover = self.live.simulator().changeover(chosen);
        let ready = self.scenario.ready(job, operation, self.scenario.release(job), &self.ends);
        let times = self.scenario.place(operation, option, ready, self.now, changeover);
        let work = Work {
            job,
            operation,
            option,
            decided: self.now,
            changeover,
            start: times.start,
            end: times.end,
        };
        self.ends[operation.index()] = work.end;
        self.is_idle[machine.index()] = false;
        self.decided.push(work);
        self.under_way.push(work);
        // The job's next machine may already have a changeover to begin, so look again at once.
        let needs_another_look = self.instance.has_changeovers() && chosen.end() > self.now;
        self.wake_at(if needs_another_look { self.now } else { work.end });
    }
}
