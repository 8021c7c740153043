//! A rule at the simulator's controls.

use super::backlog::Backlog;
use super::floor::Floor;
use crate::rules::Waiting;
use crate::{ActionSet, Candidate, Instance, Rng, Rule, Schedule, Simulator};

impl Rule {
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
        // Then the first-ranked job of a queue can start as early as any, and is the rule's pick.
        let loses_nothing = actions != ActionSet::Active
            && instance.is_always_open()
            && !self.changes_with_time()
            && self != Self::Random;
        Simulator::on(Floor::new(instance), actions, Backlog::new(instance, self, loses_nothing))
    }

    /// The position of this rule's pick among the simulator's candidates. Those on their job's
    /// [best machine](Simulator::best_machine) come first.
    pub fn choose(self, simulator: &Simulator, rng: &mut Rng) -> usize {
        let (floor, candidates) = (&simulator.floor, simulator.candidates());
        let instance = floor.instance;
        let is_sifted = simulator.queues.as_ref().is_some_and(|queues| queues.picks_machines());
        let sifts = instance.has_alternatives() && !is_sifted;
        let first_turn = match self.counts_delay() {
            true => candidates.iter().map(|candidate| floor.turn(candidate)).min(),
            false => None,
        };
        let mut best = (0, (true, f64::INFINITY));
        for (position, candidate) in candidates.iter().enumerate() {
            let &Candidate { job, operation, machine, start, duration, end } = candidate;
            let rank = if self == Self::Random {
                rng.unit()
            } else {
                let clock = |time| instance.calendar(machine).clock(time);
                let delay = first_turn.map_or(0, |turn| clock(start) - clock(turn));
                let ready = floor.job_ready[job.index()];
                self.rank(instance, &Waiting { job, operation, ready, start, end, duration, delay })
            };
            let is_second_best = sifts && floor.best_machine(job) != Some(machine);
            if (is_second_best, rank) < best.1 {
                best = (position, (is_second_best, rank));
            }
        }
        best.0
    }
}
