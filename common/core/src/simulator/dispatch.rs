//! Schedules by a priority rule.

use super::backlog::Backlog;
use super::candidates::{ActionSet, Candidate};
use super::floor::Floor;
use super::queues::Queues;
use super::stepping::Simulator;
use crate::instance::Instance;
use crate::random::Rng;
use crate::rules::{Rule, Waiting};
use crate::schedule::Schedule;

impl Rule {
    /// The candidates on which it does best: `ready` if it weighs a changeover against the rest,
    /// and otherwise `non-delay`, which avoids changeovers for it.
    pub fn actions(self) -> ActionSet {
        if self.counts_delay() { ActionSet::Ready } else { ActionSet::NonDelay }
    }

    /// Schedules a whole instance. Only [`Rule::Random`] draws from `rng`.
    pub fn dispatch(self, instance: &Instance, actions: ActionSet, rng: &mut Rng) -> Schedule {
        let mut simulator = self.simulator(instance, actions);
        while !simulator.is_complete() {
            simulator.step(self.choose(&simulator, rng));
        }
        simulator.floor.into_schedule()
    }

    /// An empty schedule in which a long queue offers the jobs that this rule ranks first.
    pub fn simulator(self, instance: &Instance, actions: ActionSet) -> Simulator<'_> {
        // Under these conditions, a queue's first-ranked job can start as early as any other and is
        // the rule's pick, so holding the others back changes nothing.
        let window_is_enough = actions != ActionSet::Active
            && instance.is_always_open()
            && !self.changes_with_time()
            && self != Self::Random;
        let backlog = Backlog::new(instance, self, window_is_enough);
        Simulator::on(Floor::new(instance), actions, backlog)
    }

    /// The position of this rule's pick among the simulator's candidates. Those on their job's
    /// [best machine](Simulator::best_machine) come first.
    pub fn choose(self, simulator: &Simulator, rng: &mut Rng) -> usize {
        let floor = &simulator.floor;
        let instance = floor.instance;
        let candidates = simulator.candidates();
        let are_on_best_machines = simulator.queues.as_ref().is_some_and(Queues::picks_machines);
        let must_compare_machines = instance.has_alternatives() && !are_on_best_machines;
        // A candidate's delay counts from the first moment at which any of them could start.
        let first_start = if self.counts_delay() {
            candidates.iter().map(|candidate| floor.start_without_changeover(candidate)).min()
        } else {
            None
        };
        let mut best_position = 0;
        let mut best = Preference { is_on_worse_machine: true, rank: f64::INFINITY };
        for (position, candidate) in candidates.iter().enumerate() {
            let &Candidate { job, operation, machine, start, duration, end } = candidate;
            let rank = if self == Self::Random {
                rng.unit()
            } else {
                let clock = |time| instance.calendar(machine).clock(time);
                let delay = first_start.map_or(0, |first| clock(start) - clock(first));
                let ready = floor.job_ready[job.index()];
                self.rank(instance, &Waiting { job, operation, ready, start, end, duration, delay })
            };
            let is_on_worse_machine =
                must_compare_machines && floor.best_machine(job) != Some(machine);
            let preference = Preference { is_on_worse_machine, rank };
            if preference < best {
                best_position = position;
                best = preference;
            }
        }
        best_position
    }
}

/// How much a rule wants a candidate. The smallest is picked, and the first field decides first.
#[derive(PartialEq, PartialOrd)]
struct Preference {
    is_on_worse_machine: bool,
    rank: f64,
}
