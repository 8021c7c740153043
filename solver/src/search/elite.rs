//! The pool of elite schedules, and the starts that are drawn from it.
//!
//! Runs first start from the seeds, and then from a schedule part of the way between two elites,
//! as in path relinking. Elites must keep a distance that shrinks to nothing at the end of the
//! budget, so the pool converges when that runs out, however much there was.

use std::sync::Arc;

use jssp_common::Rng;

use super::Score;

/// The share of the budget in which runs start from seeds. Their number sets the pool's size.
const FOUNDING_SHARE: f64 = 0.12;
const MOST_ELITES: usize = 30;
/// The distance that elites keep at first, as a share of the mean distance between the founders.
const SPACING: f64 = 0.3;
/// The least share that either parent has in a blend.
const LEAST_WEIGHT: f64 = 0.3;
/// One later run in this many starts from a seed again, so that no pool is a dead end.
const FRESH_EVERY: usize = 20;

/// A schedule, in the form in which a search keeps it.
pub(super) trait Elite: Send + Sync {
    fn score(&self) -> Score;

    /// How unlike two schedules are, on any one scale; 0 for equal ones.
    fn distance(&self, other: &Self) -> f64;
}

/// Where a run begins.
pub(super) enum Start<P> {
    Seed(Arc<P>),
    /// A seed that has been used before, with each job delayed at random.
    Shaken(Arc<P>),
    /// A blend, in which the first parent has this share.
    Between(Arc<P>, Arc<P>, f64),
}

pub(super) struct Pool<P> {
    seeds: Vec<Arc<P>>,
    seeds_drawn: usize,
    /// Best first, and the newer first among equals.
    elites: Vec<Arc<P>>,
    capacity: usize,
    /// The distance that elites keep at progress 0; none while the pool is being founded.
    spacing: Option<f64>,
}

impl<P: Elite> Pool<P> {
    pub(super) fn new(seeds: Vec<P>) -> Self {
        let seeds = seeds.into_iter().map(Arc::new).collect();
        Self { seeds, seeds_drawn: 0, elites: Vec::new(), capacity: MOST_ELITES, spacing: None }
    }

    /// The start of the next run, when the share `progress` of the budget is spent.
    pub(super) fn draw(&mut self, progress: f64, rng: &mut Rng) -> Start<P> {
        let count = self.elites.len();
        let has_enough = count == MOST_ELITES || count > 1 && progress > FOUNDING_SHARE;
        if self.spacing.is_none() && has_enough {
            let distances = self.elites.windows(2).map(|pair| pair[0].distance(&pair[1]));
            self.spacing = Some(SPACING * distances.sum::<f64>() / (count - 1) as f64);
            // Leave room for the founders that are still running.
            self.capacity = self.seeds_drawn.clamp(count, MOST_ELITES);
        }
        if self.spacing.is_some() && count > 1 && rng.below(FRESH_EVERY) > 0 {
            let one = rng.below(count);
            let other = (one + 1 + rng.below(count - 1)) % count;
            let share = LEAST_WEIGHT + (1.0 - 2.0 * LEAST_WEIGHT) * rng.unit();
            return Start::Between(self.elites[one].clone(), self.elites[other].clone(), share);
        }
        let seed = self.seeds[self.seeds_drawn % self.seeds.len()].clone();
        self.seeds_drawn += 1;
        if self.seeds_drawn <= self.seeds.len() { Start::Seed(seed) } else { Start::Shaken(seed) }
    }

    /// Lets `schedule` replace the elites near it, unless one of them is better.
    pub(super) fn offer(&mut self, schedule: P, progress: f64) {
        let spacing = self.spacing.unwrap_or(0.0) * (1.0 - progress);
        let is_near = |elite: &Arc<P>| elite.distance(&schedule) <= spacing;
        let rank = self.elites.partition_point(|elite| elite.score() < schedule.score());
        if !self.elites[..rank].iter().any(is_near) {
            self.elites.extract_if(rank.., |elite| is_near(elite)).for_each(drop);
            self.elites.insert(rank, Arc::new(schedule));
            self.elites.truncate(self.capacity);
        }
    }

    /// The best schedule offered, or the first seed if none is better.
    pub(super) fn best(&self) -> Arc<P> {
        let seed = &self.seeds[0];
        self.elites.first().filter(|best| best.score() < seed.score()).unwrap_or(seed).clone()
    }
}

#[cfg(test)]
mod tests {
    use jssp_common::{Family, Schedule};

    use super::*;

    #[test]
    fn elites_keep_their_distance_until_time_runs_out() {
        let instance = Family::Uniform.test_instance("1x1".parse().unwrap(), 0, 0);
        let at = |start| Schedule::new(&instance, vec![start]);
        let starts =
            |pool: &Pool<Schedule>| pool.elites.iter().map(|e| e.starts()[0]).collect::<Vec<_>>();
        let mut pool = Pool::new(vec![at(5000)]);
        for start in [3000, 1000, 2000, 2000] {
            pool.offer(at(start), 0.0);
        }
        let start = pool.draw(0.5, &mut Rng::new(jssp_common::Stream::Test, &[]));
        assert!(matches!(start, Start::Between(one, other, _) if one != other));
        pool.offer(at(1010), 0.5);
        pool.offer(at(1990), 0.5);
        assert_eq!(starts(&pool), [1000, 1990, 3000]);
        pool.offer(at(1010), 1.0);
        assert_eq!(starts(&pool), [1000, 1010, 1990]);
        assert_eq!(*pool.best(), at(1000));
    }
}
