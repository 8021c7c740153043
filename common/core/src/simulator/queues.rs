//! The operations that wait for each machine, and the candidates among them.
//!
//! Each waiting operation has a *decision time*: its end under `active`, and otherwise its start.
//! A winner tree holds the earliest of each machine, so a step finds the machine to decide on, and
//! then looks only at the queues that it changes.

use super::backlog::{Backlog, WINDOW};
use super::candidates::{ActionSet, Candidate};
use super::floor::Floor;
use super::tournament::Tournament;
use crate::elements::{JobId, MachineId, Operation, OperationId, Time};

/// How soon a waiting operation needs a decision. The smallest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Urgency {
    time: Time,
    /// The job and then the machine, which break ties. One number compares faster than two.
    job_and_machine: u64,
}

impl Urgency {
    /// That of a machine for which nothing waits.
    const IDLE: Self = Self { time: Time::MAX, job_and_machine: u64::MAX };

    #[inline]
    fn new(time: Time, waiting: &Candidate) -> Self {
        let job_and_machine = u64::from(waiting.job.0) << 32 | u64::from(waiting.machine.0);
        Self { time, job_and_machine }
    }

    #[inline]
    fn job(self) -> JobId {
        JobId((self.job_and_machine >> 32) as u32)
    }

    #[inline]
    fn machine(self) -> MachineId {
        MachineId(self.job_and_machine as u32)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Queues {
    actions: ActionSet,
    /// Per machine, the next operations that can run on it, by job.
    waiting: Vec<Vec<Candidate>>,
    /// Per machine, the most urgent operation of its queue.
    urgencies: Tournament<Urgency>,
    /// Per job, the one machine on which it is a candidate. Empty if it is one on each of its own.
    best_machines: Vec<MachineId>,
    /// The machines whose urgency is out of date.
    stale: Vec<MachineId>,
    backlog: Backlog,
}

impl Queues {
    pub fn new(floor: &Floor, actions: ActionSet, backlog: Backlog) -> Self {
        let instance = floor.instance;
        let mut visits = vec![0; instance.machine_count()];
        for operation in (0..instance.operations().len() as u32).map(OperationId) {
            for option in instance.options(operation) {
                visits[option.machine.index()] += 1;
            }
        }
        let queue = |visits: usize| Vec::with_capacity(visits.min(instance.job_count()));
        let mut best_machines = Vec::new();
        if instance.has_alternatives() && actions != ActionSet::Active {
            best_machines.resize(instance.job_count(), MachineId(0));
        }
        let mut queues = Self {
            actions,
            waiting: visits.into_iter().map(queue).collect(),
            urgencies: Tournament::new(instance.machine_count(), Urgency::IDLE),
            best_machines,
            stale: Vec::with_capacity(WINDOW),
            backlog,
        };
        for job in instance.jobs() {
            queues.arrive(floor, job);
        }
        queues
    }

    /// Starts again, with only these `jobs` waiting.
    pub fn restart(&mut self, floor: &Floor, jobs: &[JobId]) {
        for queue in &mut self.waiting {
            queue.clear();
        }
        self.urgencies.fill(Urgency::IDLE);
        self.stale.clear();
        self.backlog.clear(floor);
        for &job in jobs {
            self.arrive(floor, job);
        }
    }

    /// Whether each job is a candidate on its best machine alone.
    pub fn picks_machines(&self) -> bool {
        !self.best_machines.is_empty()
    }

    /// Takes note of the step that `floor` has just made.
    #[inline]
    pub fn record(&mut self, floor: &Floor, chosen: &Candidate) {
        let instance = floor.instance;
        let job = chosen.job;
        self.leave(floor, job, chosen.machine);
        if instance.has_alternatives() {
            for other in instance.options(chosen.operation) {
                if other.machine != chosen.machine && self.leave(floor, job, other.machine) {
                    self.mark_stale(other.machine);
                }
            }
        }
        self.retime(floor, chosen.machine);
        self.arrive(floor, job);
        if instance.has_assemblies() && floor.is_finished(job) {
            for &follower in instance.followers(job) {
                self.arrive(floor, follower);
            }
        }
    }

    /// Takes a job out of a machine's queue, and says whether it was there.
    #[inline]
    fn leave(&mut self, floor: &Floor, job: JobId, machine: MachineId) -> bool {
        let queue = &mut self.waiting[machine.index()];
        let Ok(position) = queue.binary_search_by_key(&job, |waiting| waiting.job) else {
            return false;
        };
        queue.remove(position);
        if self.backlog.is_crowded(machine) {
            self.fill_window(floor, machine);
        }
        true
    }

    /// Brings a queue's times up to date, after its machine has taken an operation.
    #[inline]
    fn retime(&mut self, floor: &Floor, machine: MachineId) {
        if floor.is_plain && !self.picks_machines() {
            self.retime_plain(floor, machine);
            return;
        }
        for position in 0..self.waiting[machine.index()].len() {
            let waiting = &mut self.waiting[machine.index()][position];
            let Candidate { job, operation, duration, .. } = *waiting;
            *waiting = floor.offer(job, operation, Operation { machine, duration });
            self.choose_machine(floor, job);
        }
        self.mark_stale(machine);
    }

    /// [`Self::retime`] where an operation only waits for its machine to be free. The same pass
    /// finds the machine's urgency.
    #[inline]
    fn retime_plain(&mut self, floor: &Floor, machine: MachineId) {
        let queue = &mut self.waiting[machine.index()];
        let free = floor.machine_free[machine.index()];
        let by_end = self.actions == ActionSet::Active;
        let mut first_time = Time::MAX;
        let mut first_position = 0;
        for (position, waiting) in queue.iter_mut().enumerate() {
            waiting.start = waiting.start.max(free);
            waiting.end = waiting.start + waiting.duration;
            let time = if by_end { waiting.end } else { waiting.start };
            // The queue is in the order of jobs, so the first of equal times wins.
            if time < first_time {
                first_time = time;
                first_position = position;
            }
        }
        let urgency = match queue.get(first_position) {
            Some(first) => Urgency::new(first_time, first),
            None => Urgency::IDLE,
        };
        self.urgencies.set(machine.index(), urgency);
    }

    /// Finds a waiting job's best machine again, where that matters.
    fn choose_machine(&mut self, floor: &Floor, job: JobId) {
        if let Some(&old) = self.best_machines.get(job.index())
            && let Some(new) = floor.best_machine(job).filter(|&new| new != old)
        {
            self.best_machines[job.index()] = new;
            self.mark_stale(old);
            self.mark_stale(new);
        }
    }

    /// Notes that a machine's urgency has to be found again. A repeat is harmless, so only the
    /// latest notes are searched for one.
    fn mark_stale(&mut self, machine: MachineId) {
        if !self.stale.iter().rev().take(WINDOW).any(|&stale| stale == machine) {
            self.stale.push(machine);
        }
    }

    /// The time by which the action set picks, unless the job prefers another machine.
    #[inline]
    fn decision_time(&self, floor: &Floor, waiting: &Candidate) -> Option<Time> {
        if let Some(&best) = self.best_machines.get(waiting.job.index())
            && best != waiting.machine
        {
            return None;
        }
        Some(match self.actions {
            ActionSet::Active => waiting.end,
            ActionSet::Ready if !floor.is_plain => floor.start_without_changeover(waiting),
            _ => waiting.start,
        })
    }

    /// Finds the urgencies of the stale machines again.
    #[inline]
    fn refresh_urgencies(&mut self, floor: &Floor) {
        while let Some(machine) = self.stale.pop() {
            let mut most_urgent = Urgency::IDLE;
            for waiting in &self.waiting[machine.index()] {
                if let Some(time) = self.decision_time(floor, waiting) {
                    most_urgent = most_urgent.min(Urgency::new(time, waiting));
                }
            }
            self.urgencies.set(machine.index(), most_urgent);
        }
    }

    #[inline]
    fn most_urgent(&mut self, floor: &Floor) -> Urgency {
        self.refresh_urgencies(floor);
        self.urgencies.smallest()
    }

    /// Queues a job's next operation, if it has one.
    #[inline]
    fn arrive(&mut self, floor: &Floor, job: JobId) {
        let Some(operation) = floor.next_of(job) else { return };
        if self.backlog.is_in_use {
            self.backlog.expect(floor, job);
            return;
        }
        if self.enqueue(floor, job, operation) > WINDOW {
            self.start_backlog(floor);
        }
    }

    /// Queues an operation at each of its machines, and returns the longest queue's length.
    #[inline]
    fn enqueue(&mut self, floor: &Floor, job: JobId, operation: OperationId) -> usize {
        if let Some(best) = self.best_machines.get_mut(job.index()) {
            *best = floor.best_machine(job).unwrap_or(*best);
        }
        let mut longest = 0;
        for &option in floor.instance.options(operation) {
            if self.backlog.is_crowded(option.machine) {
                self.backlog.hold(job, operation, option);
                self.fill_window(floor, option.machine);
            } else {
                longest = longest.max(self.insert(floor, floor.offer(job, operation, option)));
            }
        }
        longest
    }

    /// Puts an operation into its machine's queue, and returns that queue's length.
    #[inline]
    fn insert(&mut self, floor: &Floor, arrival: Candidate) -> usize {
        let machine = arrival.machine.index();
        if let Some(time) = self.decision_time(floor, &arrival) {
            let urgency = Urgency::new(time, &arrival);
            if urgency < self.urgencies.get(machine) {
                self.urgencies.set(machine, urgency);
            }
        }
        let queue = &mut self.waiting[machine];
        queue.insert(queue.partition_point(|waiting| waiting.job < arrival.job), arrival);
        queue.len()
    }

    /// From now on a job joins its queues only when the simulation reaches its arrival.
    #[cold]
    fn start_backlog(&mut self, floor: &Floor) {
        self.backlog.is_in_use = true;
        for (machine, queue) in self.waiting.iter_mut().enumerate() {
            for waiting in queue.drain(..) {
                // A job with alternatives is in several queues, and arrives once.
                if floor.instance.operations()[waiting.operation.index()].machine == waiting.machine
                {
                    self.backlog.expect(floor, waiting.job);
                }
            }
            self.urgencies.set(machine, Urgency::IDLE);
        }
    }

    /// Queues the jobs that arrive in time to be candidates.
    fn admit_arrivals(&mut self, floor: &Floor) {
        let mut time = self.most_urgent(floor).time;
        if self.backlog.rank_again(floor, time) {
            let crowded: Vec<_> = self.backlog.crowded().collect();
            for machine in crowded {
                self.fill_window(floor, machine);
            }
            time = self.most_urgent(floor).time;
        }
        while let Some((job, operation)) = self.backlog.next_arrival(floor, time) {
            if self.enqueue(floor, job, operation) > self.backlog.longest_queue {
                for option in floor.instance.options(operation) {
                    self.shorten_if_too_long(floor, option.machine);
                }
            }
            time = self.most_urgent(floor).time;
        }
    }

    /// Makes a machine crowded if its queue is too long, which cuts that queue to a window.
    fn shorten_if_too_long(&mut self, floor: &Floor, machine: MachineId) {
        let queue = &mut self.waiting[machine.index()];
        if queue.len() > self.backlog.longest_queue {
            self.backlog.hold_all(machine, queue);
            self.mark_stale(machine);
            self.fill_window(floor, machine);
        }
    }

    /// Makes a crowded machine's queue the most pressing [`WINDOW`] of the jobs that wait for it.
    fn fill_window(&mut self, floor: &Floor, machine: MachineId) {
        while let Some(held) =
            self.backlog.release_next(floor, machine, &mut self.waiting[machine.index()])
        {
            self.mark_stale(machine);
            self.choose_machine(floor, held.job);
            self.insert(floor, held);
        }
    }

    /// Appends Giffler and Thompson's conflict set: the operation that ends `first`, and those that
    /// could start on its machine before that end.
    #[inline]
    fn find_conflict_set(&self, floor: &Floor, first: Urgency, found: &mut Vec<Candidate>) {
        let queue = &self.waiting[first.machine().index()];
        let is_first = |waiting: &Candidate| waiting.job == first.job();
        if !floor.instance.has_changeovers() {
            found.extend(queue.iter().filter(|other| other.start < first.time || is_first(other)));
            return;
        }
        // A job that arrives a little later may be worth waiting for, if it saves this changeover.
        let changeover = match queue.iter().find(|waiting| is_first(waiting)) {
            Some(waiting) => floor.changeover(waiting.machine, waiting.operation),
            None => 0,
        };
        let is_in_time = |other: &Candidate| {
            floor.arrival(other.job) < first.time || other.start < first.time + changeover
        };
        found.extend(queue.iter().filter(|other| is_in_time(other) || is_first(other)));
    }

    /// Replaces `found` with candidates. Under `active` they are those of `machine`, or of another
    /// one that may take a job from it sooner. Decisions elsewhere cannot take any, and can wait.
    pub fn find_candidates_near(
        &mut self,
        floor: &Floor,
        machine: MachineId,
        found: &mut Vec<Candidate>,
    ) {
        found.clear();
        if self.actions != ActionSet::Active || self.backlog.is_in_use {
            self.find_candidates(floor, found);
            return;
        }
        self.refresh_urgencies(floor);
        let first = self.urgencies.get(machine.index());
        self.find_conflict_set(floor, first, found);
        if !floor.instance.has_alternatives() {
            return;
        }
        let offers = found.iter().flat_map(|candidate| floor.offers(candidate.job));
        let sooner = offers.filter(|offer| offer.end < first.time).min_by_key(|offer| offer.end);
        if let Some(sooner) = sooner {
            self.find_candidates_near(floor, sooner.machine, found);
        }
    }

    /// Appends the candidates, by job.
    #[inline]
    pub fn find_candidates(&mut self, floor: &Floor, found: &mut Vec<Candidate>) {
        if self.backlog.is_in_use {
            self.admit_arrivals(floor);
        }
        let first = self.most_urgent(floor);
        if self.actions == ActionSet::Active {
            self.find_conflict_set(floor, first, found);
            return;
        }
        let time = first.time;
        let last_at_that_time = Urgency { time, ..Urgency::IDLE };
        let mut machines = 0;
        self.urgencies.each_up_to(last_at_that_time, &mut |machine| {
            let queue = self.waiting[machine].iter();
            if floor.is_plain && !self.picks_machines() {
                found.extend(queue.filter(|waiting| waiting.start == time));
            } else {
                found.extend(
                    queue.filter(|waiting| self.decision_time(floor, waiting) == Some(time)),
                );
            }
            machines += 1;
        });
        if machines > 1 {
            found.sort_unstable_by_key(|candidate| candidate.job);
        }
    }
}
