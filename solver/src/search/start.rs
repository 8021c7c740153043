//! Schedules as elites, and how a run's [`Start`] turns into an order and a choice of machines.

use jssp_common::{Instance, MachineId, OperationId, Rng, Schedule, Time};

use super::Score;
use super::elite::{Elite, Start};

/// The most that shaking delays a job, as a share of the makespan.
const SHAKE: f64 = 0.4;
/// Shaking draws a new machine for one operation in this many.
const REDRAW_EVERY: usize = 8;

impl Elite for Schedule {
    fn score(&self) -> Score {
        Score { value: self.value(), makespan: self.makespan() }
    }

    /// How far apart the operations' starts are, in all. One on two machines adds its duration.
    fn distance(&self, other: &Self) -> f64 {
        let apart = |index: usize| {
            let (start, is_moved) =
                (self.starts()[index], self.machines()[index] != other.machines()[index]);
            (start - other.starts()[index]).abs()
                + Time::from(is_moved) * (self.ends()[index] - start)
        };
        (0..self.starts().len()).map(|index| apart(index) as f64).sum()
    }
}

impl Start<Schedule> {
    /// A priority for each operation. They never fall along a job or from a component to its
    /// assembly, so they give a schedule.
    pub(super) fn priorities(&self, instance: &Instance, rng: &mut Rng) -> Vec<Time> {
        let all = 0..instance.operations().len();
        match self {
            Self::Seed(seed) => all.map(|index| priority(seed, index)).collect(),
            Self::Shaken(seed) => {
                let (mut priorities, mut delays) =
                    (vec![0; all.len()], vec![0; instance.job_count()]);
                for job in instance.jobs_in_order() {
                    let own = (SHAKE * rng.unit() * seed.makespan() as f64) as Time;
                    let delay =
                        instance.after(job).iter().map(|c| delays[c.index()]).fold(own, Time::max);
                    delays[job.index()] = delay;
                    instance.span(job).for_each(|i| priorities[i] = priority(seed, i) + 2 * delay);
                }
                priorities
            }
            // A mean of times keeps each order on which the parents agree.
            Self::Between(one, other, share) => {
                let mean =
                    |i| share * priority(one, i) as f64 + (1.0 - share) * priority(other, i) as f64;
                all.map(|index| mean(index) as Time).collect()
            }
        }
    }

    /// A machine for each operation.
    pub(super) fn machines(&self, instance: &Instance, rng: &mut Rng) -> Vec<MachineId> {
        let machine = |index: usize| match self {
            Self::Shaken(_) if rng.below(REDRAW_EVERY) == 0 => {
                let options = instance.options(OperationId(index as u32));
                options[rng.below(options.len())].machine
            }
            Self::Between(_, other, share) if rng.unit() >= *share => other.machines()[index],
            Self::Seed(one) | Self::Shaken(one) | Self::Between(one, ..) => one.machines()[index],
        };
        (0..instance.operations().len()).map(machine).collect()
    }
}

/// Twice the middle of an operation's time. A stable sort by this keeps the order of every job and
/// machine of a feasible schedule, except among operations without duration at one instant.
fn priority(schedule: &Schedule, index: usize) -> Time {
    schedule.starts()[index] + schedule.ends()[index]
}
