//! The operations that wait for each machine, and the candidates among them.

use super::backlog::{Backlog, WINDOW};
use super::floor::Floor;
use super::tournament::Tournament;
use crate::{ActionSet, Candidate, JobId, MachineId, Operation, OperationId, Time};

/// How soon a waiting operation needs a decision, then its job and machine, to break ties.
type Urgency = (Time, u64);

const IDLE: Urgency = (Time::MAX, u64::MAX);

#[inline]
fn urgency(time: Time, waiting: &Candidate) -> Urgency {
    (time, u64::from(waiting.job.0) << 32 | u64::from(waiting.machine.0))
}

#[derive(Clone, Debug)]
pub(super) struct Queues {
    actions: ActionSet,
    /// Per machine, the next operations that can run on it, by job.
    waiting: Vec<Vec<Candidate>>,
    /// Per machine, the most urgent operation of its queue.
    urgencies: Tournament<Urgency>,
    /// Per job, the one machine on which it is a candidate. Empty if it is one on each of its own.
    best: Vec<MachineId>,
    /// The machines whose urgency is out of date.
    stale: Vec<MachineId>,
    backlog: Backlog,
}

impl Queues {
    pub fn new(floor: &Floor, actions: ActionSet, backlog: Backlog) -> Self {
        let instance = floor.instance;
        let mut visits = vec![0; instance.machine_count()];
        for operation in (0..instance.operations().len() as u32).map(OperationId) {
            instance.options(operation).iter().for_each(|step| visits[step.machine.index()] += 1);
        }
        let queue = |visits: usize| Vec::with_capacity(visits.min(instance.job_count()));
        let chooses = instance.has_alternatives() && actions != ActionSet::Active;
        let mut queues = Self {
            actions,
            waiting: visits.into_iter().map(queue).collect(),
            urgencies: Tournament::new(instance.machine_count(), IDLE),
            best: vec![MachineId(0); if chooses { instance.job_count() } else { 0 }],
            stale: Vec::with_capacity(WINDOW),
            backlog,
        };
        instance.jobs().for_each(|job| queues.arrive(floor, job));
        queues
    }

    /// Starts again, with only these `jobs` waiting.
    pub fn restart(&mut self, floor: &Floor, jobs: &[JobId]) {
        self.waiting.iter_mut().for_each(Vec::clear);
        self.urgencies.fill(IDLE);
        self.stale.clear();
        self.backlog.clear(floor);
        jobs.iter().for_each(|&job| self.arrive(floor, job));
    }

    /// Whether each job is a candidate on its best machine alone.
    pub fn picks_machines(&self) -> bool {
        !self.best.is_empty()
    }

    /// Takes note of the step that `floor` has just made.
    #[inline]
    pub fn record(&mut self, floor: &Floor, chosen: &Candidate) {
        let (instance, job) = (floor.instance, chosen.job);
        self.leave(floor, job, chosen.machine);
        if instance.has_alternatives() {
            for other in instance.options(chosen.operation) {
                if other.machine != chosen.machine && self.leave(floor, job, other.machine) {
                    self.outdate(other.machine);
                }
            }
        }
        self.retime(floor, chosen.machine);
        self.arrive(floor, job);
        if instance.has_assemblies() && floor.is_finished(job) {
            instance.followers(job).iter().for_each(|&follower| self.arrive(floor, follower));
        }
    }

    /// Takes a job out of a queue, if it is there.
    #[inline]
    fn leave(&mut self, floor: &Floor, job: JobId, machine: MachineId) -> bool {
        let queue = &mut self.waiting[machine.index()];
        let Ok(position) = queue.binary_search_by_key(&job, |waiting| waiting.job) else {
            return false;
        };
        queue.remove(position);
        if self.backlog.holds_back(machine) {
            self.fill_window(floor, machine);
        }
        true
    }

    /// Brings a queue's times up to date, after its machine has taken an operation.
    #[inline]
    fn retime(&mut self, floor: &Floor, machine: MachineId) {
        let (queue, free) =
            (&mut self.waiting[machine.index()], floor.machine_free[machine.index()]);
        if floor.is_plain && self.best.is_empty() {
            let by_end = self.actions == ActionSet::Active;
            // The queue is in the order of jobs, so the first of equal times wins.
            let mut first = (Time::MAX, 0);
            for (position, waiting) in queue.iter_mut().enumerate() {
                waiting.start = waiting.start.max(free);
                waiting.end = waiting.start + waiting.duration;
                let time = if by_end { waiting.end } else { waiting.start };
                first = if time < first.0 { (time, position) } else { first };
            }
            let most_urgent = queue.get(first.1).map_or(IDLE, |waiting| urgency(first.0, waiting));
            return self.urgencies.set(machine.index(), most_urgent);
        }
        for position in 0..queue.len() {
            let waiting = &mut self.waiting[machine.index()][position];
            let Candidate { job, operation, duration, .. } = *waiting;
            *waiting = floor.offer(job, operation, Operation { machine, duration });
            self.choose_machine(floor, job);
        }
        self.outdate(machine);
    }

    /// Finds a waiting job's best machine again, where that matters.
    fn choose_machine(&mut self, floor: &Floor, job: JobId) {
        if let Some(&old) = self.best.get(job.index())
            && let Some(new) = floor.best_machine(job).filter(|&new| new != old)
        {
            self.best[job.index()] = new;
            self.outdate(old);
            self.outdate(new);
        }
    }

    fn outdate(&mut self, machine: MachineId) {
        if !self.stale.iter().rev().take(WINDOW).any(|&stale| stale == machine) {
            self.stale.push(machine);
        }
    }

    /// The time by which the action set picks, unless the job prefers another machine.
    #[inline]
    fn time(&self, floor: &Floor, waiting: &Candidate) -> Option<Time> {
        let is_offered = self.best.get(waiting.job.index()).is_none_or(|&m| m == waiting.machine);
        is_offered.then(|| match self.actions {
            ActionSet::Active => waiting.end,
            ActionSet::Ready if !floor.is_plain => floor.turn(waiting),
            _ => waiting.start,
        })
    }

    #[inline]
    fn most_urgent(&mut self, floor: &Floor) -> Urgency {
        while let Some(machine) = self.stale.pop() {
            let queue = self.waiting[machine.index()].iter();
            let all =
                queue.filter_map(|waiting| Some(urgency(self.time(floor, waiting)?, waiting)));
            self.urgencies.set(machine.index(), all.min().unwrap_or(IDLE));
        }
        self.urgencies.smallest()
    }

    /// Queues a job's next operation, if it has one.
    #[inline]
    fn arrive(&mut self, floor: &Floor, job: JobId) {
        let Some(operation) = floor.next_of(job) else { return };
        if self.backlog.is_in_use {
            return self.backlog.expect(floor, job);
        }
        if self.enqueue(floor, job, operation) > WINDOW {
            self.start_backlog(floor);
        }
    }

    /// Returns the length of the longest queue that the operation joins.
    #[inline]
    fn enqueue(&mut self, floor: &Floor, job: JobId, operation: OperationId) -> usize {
        if let Some(best) = self.best.get_mut(job.index()) {
            *best = floor.best_machine(job).unwrap_or(*best);
        }
        let mut longest = 0;
        for &option in floor.instance.options(operation) {
            if self.backlog.holds_back(option.machine) {
                self.backlog.hold(job, operation, option);
                self.fill_window(floor, option.machine);
            } else {
                longest = longest.max(self.insert(floor, floor.offer(job, operation, option)));
            }
        }
        longest
    }

    /// Returns the length of its queue.
    #[inline]
    fn insert(&mut self, floor: &Floor, arrival: Candidate) -> usize {
        let machine = arrival.machine.index();
        if let Some(urgency) = self.time(floor, &arrival).map(|time| urgency(time, &arrival))
            && urgency < self.urgencies.get(machine)
        {
            self.urgencies.set(machine, urgency);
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
            self.urgencies.set(machine, IDLE);
        }
    }

    /// Queues the jobs that arrive in time to be candidates.
    fn admit_arrivals(&mut self, floor: &Floor) {
        let mut time = self.most_urgent(floor).0;
        if self.backlog.rank_again(floor, time) {
            let crowded: Vec<_> = self.backlog.crowded().collect();
            crowded.into_iter().for_each(|machine| self.fill_window(floor, machine));
            time = self.most_urgent(floor).0;
        }
        while let Some((job, operation)) = self.backlog.next_arrival(floor, time) {
            if self.enqueue(floor, job, operation) > self.backlog.longest_queue {
                for option in floor.instance.options(operation) {
                    let queue = &mut self.waiting[option.machine.index()];
                    if queue.len() > self.backlog.longest_queue {
                        self.backlog.take_over(option.machine, queue);
                        self.outdate(option.machine);
                        self.fill_window(floor, option.machine);
                    }
                }
            }
            time = self.most_urgent(floor).0;
        }
    }

    /// Makes a crowded machine's queue the most pressing [`WINDOW`] of the jobs that wait for it.
    fn fill_window(&mut self, floor: &Floor, machine: MachineId) {
        while let Some(held) =
            self.backlog.trade(floor, machine, &mut self.waiting[machine.index()])
        {
            self.outdate(machine);
            self.choose_machine(floor, held.job);
            self.insert(floor, held);
        }
    }

    /// Appends the active set around a machine's most urgent operation.
    #[inline]
    fn find_rivals(&self, floor: &Floor, (time, tie): Urgency, found: &mut Vec<Candidate>) {
        let (first, queue) = (JobId((tie >> 32) as u32), &self.waiting[tie as u32 as usize]);
        if !floor.instance.has_changeovers() {
            return found.extend(queue.iter().filter(|c| c.start < time || c.job == first));
        }
        let soonest = queue.iter().find(|c| c.job == first);
        let saved = soonest.map_or(0, |c| floor.changeover(c.machine, c.operation));
        let is_in_time = |c: &&Candidate| floor.arrival(c.job) < time || c.start < time + saved;
        found.extend(queue.iter().filter(|c| is_in_time(c) || c.job == first));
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
            return self.find_candidates(floor, found);
        }
        self.most_urgent(floor);
        let urgency = self.urgencies.get(machine.index());
        self.find_rivals(floor, urgency, found);
        let offers = found.iter().flat_map(|rival| floor.offers(rival.job));
        if floor.instance.has_alternatives()
            && let Some(sooner) = offers.filter(|o| o.end < urgency.0).min_by_key(|o| o.end)
        {
            self.find_candidates_near(floor, sooner.machine, found);
        }
    }

    /// Appends the candidates, by job.
    #[inline]
    pub fn find_candidates(&mut self, floor: &Floor, found: &mut Vec<Candidate>) {
        if self.backlog.is_in_use {
            self.admit_arrivals(floor);
        }
        let (time, tie) = self.most_urgent(floor);
        if self.actions == ActionSet::Active {
            return self.find_rivals(floor, (time, tie), found);
        }
        let mut machines = 0;
        self.urgencies.each_up_to((time, IDLE.1), &mut |machine| {
            let queue = self.waiting[machine].iter();
            match floor.is_plain && self.best.is_empty() {
                true => found.extend(queue.filter(|waiting| waiting.start == time)),
                false => found.extend(queue.filter(|c| self.time(floor, c) == Some(time))),
            }
            machines += 1;
        });
        if machines > 1 {
            found.sort_unstable_by_key(|candidate| candidate.job);
        }
    }
}
