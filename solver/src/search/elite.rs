//! The pool of elite schedules, and the starts that are drawn from it.
//!
//! Runs first start from the seeds, and then from a schedule part of the way between two elites,
//! as in path relinking. Elites must keep a distance that shrinks to
//! nothing at the deadline, so the pool converges when time runs
//! out, however much there was.

use std::sync::Arc;

use jssp_common::{Instance, Rng, Schedule, Time};

/// The share of the time in which runs start from seeds. Their number sets the pool's size.
const FOUNDING_SHARE: f64 = 0.12;
const MOST_ELITES: usize = 30;
/// The distance that elites keep at first, as a share of the mean distance between the founders.
const SPACING: f64 = 0.3;
/// The least share that either parent has in a blend.
const LEAST_WEIGHT: f64 = 0.3;
/// The most that shaking delays a job, as a share of the makespan.
const SHAKE: f64 = 0.4;
/// One later run in this many starts from a seed again, so that no pool is a dead end.
const FRESH_EVERY: usize = 20;

/// Where a run begins.
pub(super) enum Start<'a> {
    Seed(&'a Schedule),
    /// A seed that has been used before, with each job delayed at random.
    Shaken(&'a Schedule),
    Between(Arc<Schedule>, Arc<Schedule>),
}

impl Start<'_> {
    /// A priority for each operation. They never fall along a job, so they give a schedule.
    pub(super) fn priorities(&self, instance: &Instance, rng: &mut Rng) -> Vec<Time> {
        let operations = instance.operations();
        let of = |schedule: &Schedule, index: usize| {
            priority(schedule.starts()[index], operations[index].duration)
        };
        let mut priorities = Vec::with_capacity(operations.len());
        match self {
            Self::Seed(seed) => priorities.extend((0..operations.len()).map(|i| of(seed, i))),
            Self::Shaken(seed) => {
                for job in instance.jobs() {
                    let delay = (SHAKE * rng.unit() * seed.makespan() as f64) as Time;
                    priorities.extend(instance.span(job).map(|i| of(seed, i) + priority(delay, 0)));
                }
            }
            Self::Between(one, other) => {
                // A mean of times keeps each order on which the parents agree.
                let weight = LEAST_WEIGHT + (1.0 - 2.0 * LEAST_WEIGHT) * rng.unit();
                let mean = |i| weight * of(one, i) as f64 + (1.0 - weight) * of(other, i) as f64;
                priorities.extend((0..operations.len()).map(|i| mean(i) as Time));
            }
        }
        priorities
    }
}

pub(super) struct Pool<'a> {
    seeds: &'a [Schedule],
    seeds_drawn: usize,
    /// Best first, and the newer first among equals.
    elites: Vec<Arc<Schedule>>,
    capacity: usize,
    /// The distance that elites keep at progress 0; none while the pool is being founded.
    spacing: Option<f64>,
}

impl<'a> Pool<'a> {
    pub(super) fn new(seeds: &'a [Schedule]) -> Self {
        Self { seeds, seeds_drawn: 0, elites: Vec::new(), capacity: MOST_ELITES, spacing: None }
    }

    /// The start of the next run, when the share `progress` of the time is spent.
    pub(super) fn draw(&mut self, progress: f64, rng: &mut Rng) -> Start<'a> {
        let count = self.elites.len();
        let has_enough = count == MOST_ELITES || count > 1 && progress > FOUNDING_SHARE;
        if self.spacing.is_none() && has_enough {
            let distances = self.elites.windows(2).map(|pair| distance(&pair[0], &pair[1]));
            self.spacing = Some(SPACING * distances.sum::<f64>() / (count - 1) as f64);
            // Leave room for the founders that are still running.
            self.capacity = self.seeds_drawn.clamp(count, MOST_ELITES);
        }
        if self.spacing.is_some() && count > 1 && rng.below(FRESH_EVERY) > 0 {
            let one = rng.below(count);
            let other = (one + 1 + rng.below(count - 1)) % count;
            return Start::Between(self.elites[one].clone(), self.elites[other].clone());
        }
        let seed = &self.seeds[self.seeds_drawn % self.seeds.len()];
        self.seeds_drawn += 1;
        if self.seeds_drawn <= self.seeds.len() { Start::Seed(seed) } else { Start::Shaken(seed) }
    }

    /// Lets `schedule` replace the elites near it, unless one of them is better.
    pub(super) fn offer(&mut self, schedule: Schedule, progress: f64) {
        let spacing = self.spacing.unwrap_or(0.0) * (1.0 - progress);
        let is_near = |elite: &Arc<Schedule>| distance(elite, &schedule) <= spacing;
        let rank = self.elites.partition_point(|elite| elite.makespan() < schedule.makespan());
        if !self.elites[..rank].iter().any(is_near) {
            self.elites.extract_if(rank.., |elite| is_near(elite)).for_each(drop);
            self.elites.insert(rank, Arc::new(schedule));
            self.elites.truncate(self.capacity);
        }
    }

    /// The shortest schedule offered, or the first seed if none is shorter.
    pub(super) fn best(&self) -> &Schedule {
        let seed = &self.seeds[0];
        self.elites.first().filter(|best| best.makespan() < seed.makespan()).map_or(seed, |b| b)
    }
}

/// Twice the middle of an operation's time. Sorting a feasible schedule's operations by this, and
/// then by index, keeps the order of every job and machine, also where durations are zero.
fn priority(start: Time, duration: Time) -> Time {
    2 * start + duration
}

/// How far apart the operations' starts are, in all.
fn distance(one: &Schedule, other: &Schedule) -> f64 {
    one.starts().iter().zip(other.starts()).map(|(a, b)| (a - b).abs() as f64).sum()
}

#[cfg(test)]
mod tests {
    use jssp_common::Family;

    use super::*;

    #[test]
    fn elites_keep_their_distance_until_time_runs_out() {
        let instance = Family::Uniform.test_instance("1x1".parse().unwrap(), 0, 0);
        let at = |start| Schedule::new(&instance, vec![start]);
        let starts = |pool: &Pool| pool.elites.iter().map(|e| e.starts()[0]).collect::<Vec<_>>();
        let seeds = [at(5000)];
        let mut pool = Pool::new(&seeds);
        for start in [3000, 1000, 2000, 2000] {
            pool.offer(at(start), 0.0);
        }
        let start = pool.draw(0.5, &mut Rng::new(jssp_common::Stream::Test, &[]));
        assert!(matches!(start, Start::Between(one, other) if one != other));
        pool.offer(at(1010), 0.5);
        pool.offer(at(1990), 0.5);
        assert_eq!(starts(&pool), [1000, 1990, 3000]);
        pool.offer(at(1010), 1.0);
        assert_eq!(starts(&pool), [1000, 1010, 1990]);
        assert_eq!(pool.best(), &at(1000));
    }
}
