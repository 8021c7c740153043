//! A policy that decides as things happen.
//!
//! The policy works on a simulator that holds only what is known or expected at the moment. At each
//! event it plans ahead until every idle machine that could begin something is decided. What can
//! begin at once is begun, and the rest is forgotten, to be decided again with better knowledge.

use std::cmp::Reverse;

use jssp_common::internal::Live;
use jssp_common::{
    Candidate, JobId, MAX_TIME, MachineId, Operation, OperationId, Rng, Rule, Simulator, Time,
};
use jssp_policy::internal::Advisor;

use super::luck::Luck;
use super::{SimulationError, too_long};
use crate::{Policy, SolveError};

/// Work is expected to last at least this share of its standard deviation longer. That is about
/// what is left of a log-normal duration that has reached its mean.
const LINGERING: f64 = 0.7;

/// An operation that a machine has turned to. Its times are secret until they have passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Work {
    pub job: JobId,
    pub operation: OperationId,
    pub option: Operation,
    /// When it was decided, and its changeover began.
    pub decided: Time,
    pub changeover: Time,
    pub start: Time,
    pub end: Time,
}

enum Chooser<'a> {
    Rule(Rule, Rng),
    Model(Box<Advisor<'a>>),
}

struct Floor<'a, 'l> {
    luck: &'l mut Luck<'a>,
    live: Live<'a>,
    chooser: Chooser<'a>,
    now: Time,
    /// The next moment at which something happens, or should be decided.
    next: Time,
    /// All that is decided, in order, and that part of it which has not ended.
    work: Vec<Work>,
    under_way: Vec<Work>,
    /// Per operation that is decided, its end and what is known or expected of that.
    ends: Vec<Time>,
    expected_ends: Vec<Time>,
    /// Per machine, whether it is in working order and has nothing to do.
    is_idle: Vec<bool>,
    /// The unfinished jobs that are near enough to matter, and the others, the soonest last.
    present: Vec<JobId>,
    coming: Vec<JobId>,
    /// How long before its release a job can matter to a decision.
    notice: Time,
    /// Each job and idle machine that could begin together now.
    openings: Vec<(JobId, MachineId)>,
}

/// One run. Returns every operation, in the order of the decisions.
pub(super) fn play<'a>(
    policy: &'a Policy,
    luck: &mut Luck<'a>,
    rng: Rng,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Vec<Work>, SimulationError> {
    let mut floor = Floor::new(policy, luck, rng);
    while floor.work.len() < floor.ends.len() {
        if is_cancelled() {
            return Err(SimulationError::Cancelled);
        }
        if floor.next > MAX_TIME {
            return Err(too_long());
        }
        (floor.now, floor.next) = (floor.next, Time::MAX);
        floor.look_at_machines();
        floor.look_at_jobs();
        floor.decide()?;
    }
    Ok(floor.work)
}

impl<'a, 'l> Floor<'a, 'l> {
    fn new(policy: &'a Policy, luck: &'l mut Luck<'a>, rng: Rng) -> Self {
        let instance = luck.instance;
        let (simulator, chooser) = match policy {
            &Policy::Rule(rule, actions) => {
                (rule.simulator(instance, actions), Chooser::Rule(rule, rng))
            }
            Policy::Model(model) => {
                let simulator = Simulator::new(instance, model.actions());
                let advisor = Advisor::new(model.network(), &simulator);
                (simulator, Chooser::Model(advisor.into()))
            }
        };
        let mut coming: Vec<_> = instance.jobs().collect();
        coming.sort_by_key(|&job| Reverse((instance.release(job), job)));
        let longest = instance.operations().iter().map(|step| step.duration).max();
        let changeover = instance.changeovers().iter().map(|changeover| changeover.time).max();
        let count = instance.operations().len();
        Self {
            luck,
            live: Live::new(simulator),
            chooser,
            now: 0,
            next: 0,
            work: Vec::with_capacity(count),
            under_way: Vec::new(),
            ends: vec![0; count],
            expected_ends: vec![0; count],
            is_idle: vec![true; instance.machine_count()],
            present: Vec::new(),
            coming,
            notice: longest.unwrap_or(0) + changeover.unwrap_or(0),
            openings: Vec::new(),
        }
    }

    fn wake_at(&mut self, time: Time) {
        self.next = self.next.min(time);
    }

    /// A delay has no memory, so one that has not ended is expected to last its whole mean.
    fn expected_release(&self, job: JobId) -> Time {
        match (self.luck.release(job), self.luck.disturbances.arrival_noise) {
            (release, mean) if release <= self.now || mean == 0.0 => release,
            (_, mean) => self.luck.instance.release(job).max(self.now) + mean.ceil() as Time,
        }
    }

    fn expected_ready(&self, job: JobId, operation: OperationId) -> Time {
        self.luck.ready(job, operation, self.expected_release(job), &self.expected_ends)
    }

    /// When `work` that has not ended is expected to, if its machine can go on at `resumed`.
    fn expected_end(&mut self, work: &Work, resumed: Time) -> Time {
        let (instance, Operation { machine, duration }) = (self.luck.instance, work.option);
        let has_started = work.start <= self.now;
        let since = if has_started { work.start } else { work.decided };
        let done = self.luck.uptime(machine, self.now) - self.luck.uptime(machine, since);
        if has_started {
            let least = LINGERING * self.luck.disturbances.noise.min(1.0) * duration as f64;
            return instance.worked_off(machine, resumed, (duration - done).max(1 + least as Time));
        }
        let ready = self.expected_ready(work.job, work.operation);
        instance.place(work.option, ready, resumed, (work.changeover - done).max(0)).1
    }

    /// Brings what is expected of the machines and of their work up to date.
    fn look_at_machines(&mut self) {
        let (instance, now) = (self.luck.instance, self.now);
        let repair = self.luck.disturbances.breakdowns.map_or(0, |means| means.1.ceil() as Time);
        for machine in instance.machines() {
            let (is_broken, change) = self.luck.condition(machine, now);
            let free = instance.machine_start(machine).free;
            let resumed = instance.worked_off(machine, now, if is_broken { repair } else { 0 });
            self.live.expect_machine(machine, resumed.max(free));
            self.is_idle[machine.index()] = !is_broken && free <= now;
            self.wake_at(if free > now { change.min(free) } else { change });
        }
        let (mut under_way, mut makespan) = (std::mem::take(&mut self.under_way), now);
        for work in &under_way {
            let (machine, mut end) = (work.option.machine, work.end);
            if end > now {
                end = self.expected_end(work, self.live.simulator().machine_free(machine));
                self.live.expect_machine(machine, end);
                self.is_idle[machine.index()] = false;
                self.wake_at(work.end);
            }
            self.expected_ends[work.operation.index()] = end;
            self.live.expect_job(work.job, end + instance.wait(work.operation));
            makespan = makespan.max(end + instance.wait(work.operation));
        }
        under_way.retain(|work| work.end > now);
        self.under_way = under_way;
        self.live.expect(now, makespan);
    }

    /// Brings what is expected of the jobs up to date, and finds the openings.
    fn look_at_jobs(&mut self) {
        let (instance, now, notice) = (self.luck.instance, self.now, self.notice);
        let is_near = |job: &mut JobId| instance.release(*job) - notice <= now;
        while let Some(job) = self.coming.pop_if(is_near) {
            self.present.push(job);
        }
        self.wake_at(self.coming.last().map_or(Time::MAX, |&job| instance.release(job) - notice));
        let mut present = std::mem::take(&mut self.present);
        present.retain(|&job| !self.live.simulator().remaining(job).is_empty());
        for &job in &present {
            let (first, release) = (instance.span(job).start, self.luck.release(job));
            if self.live.simulator().remaining(job).len() == instance.route(job).len() {
                self.live.expect_job(job, self.expected_ready(job, OperationId(first as u32)));
            }
            self.wake_at(if release > now { release } else { Time::MAX });
            for offer in self.live.simulator().offers(job) {
                match self.is_idle[offer.machine.index()].then(|| self.beginning(&offer)) {
                    Some(time) if time <= now => self.openings.push((job, offer.machine)),
                    time => self.next = self.next.min(time.unwrap_or(Time::MAX)),
                }
            }
        }
        self.present = present;
    }

    /// The last moment at which its machine can turn to a candidate without delaying it.
    fn beginning(&self, candidate: &Candidate) -> Time {
        let calendar = self.luck.instance.calendar(candidate.machine);
        match self.live.simulator().changeover(candidate) {
            0 => candidate.start,
            changeover => calendar.time_at(calendar.clock(candidate.start) - changeover),
        }
    }

    fn decide(&mut self) -> Result<(), SolveError> {
        if !self.openings.is_empty() {
            self.live.requeue(&self.present);
        }
        while let Some(&(_, machine)) = self.openings.first() {
            self.live.turn_to(machine);
            let simulator = self.live.simulator();
            let choice = match &mut self.chooser {
                Chooser::Rule(rule, rng) => rule.choose(simulator, rng),
                Chooser::Model(model) => model.choose(simulator).map_err(SolveError::non_finite)?,
            };
            let chosen = simulator.candidates()[choice];
            let is_next =
                self.is_idle[chosen.machine.index()] && !self.live.rests_on_a_trial(&chosen);
            let beginning = if is_next { self.beginning(&chosen) } else { Time::MAX };
            match beginning <= self.now {
                true => self.begin(&chosen),
                false => self.wake_at(beginning),
            }
            self.live.step(chosen, beginning <= self.now);
            self.openings.retain(|&(job, machine)| job != chosen.job && machine != chosen.machine);
        }
        self.live.take_back();
        Ok(())
    }

    fn begin(&mut self, chosen: &Candidate) {
        let &Candidate { job, operation, machine, duration, .. } = chosen;
        let (option, decided) = (Operation { machine, duration }, self.now);
        let changeover = self.live.simulator().changeover(chosen);
        let ready = self.luck.ready(job, operation, self.luck.release(job), &self.ends);
        let (start, end) = self.luck.place(operation, option, ready, decided, changeover);
        let work = Work { job, operation, option, decided, changeover, start, end };
        self.ends[operation.index()] = end;
        self.is_idle[machine.index()] = false;
        self.work.push(work);
        self.under_way.push(work);
        // The job's next machine may have a changeover to begin, or the job be there at once.
        let is_prompt = self.luck.instance.has_changeovers() && chosen.end() > decided;
        self.wake_at(if is_prompt { decided } else { end });
    }
}
