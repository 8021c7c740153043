//! The pool of elite schedules, and the starts that are drawn from it.
//!
//! At first, runs start from the seed schedules and their results fill the pool. After that, most
//! runs start from a blend of two elites, as in path relinking. Elites must keep a distance from
//! each other, which shrinks to nothing as the budget is spent. So the pool stays diverse at first,
//! and converges at the end, however large the budget is.

use std::sync::Arc;

use jssp_common::{Rng, Schedule};

use super::start::Start;

/// The share of the budget in which runs start from seed schedules. The number of those runs sets
/// the pool's size.
const FILLING_SHARE: f64 = 0.12;
const MOST_ELITES: usize = 30;
/// The distance that elites keep at first, as a share of the mean distance between the first ones.
const SPACING: f64 = 0.3;
/// The least share that either parent has in a blend.
const LEAST_SHARE: f64 = 0.3;
/// One later run in this many starts from a seed again, so that no pool is a dead end.
const FRESH_EVERY: usize = 20;

pub(super) struct Pool {
    seed_schedules: Vec<Arc<Schedule>>,
    seeds_drawn: usize,
    /// Best first, and the newer first among equals.
    elites: Vec<Arc<Schedule>>,
    capacity: usize,
    /// The distance that elites keep at progress 0; none while the pool is being filled.
    spacing: Option<f64>,
}

impl Pool {
    pub(super) fn new(seed_schedules: Vec<Schedule>) -> Self {
        let seed_schedules = seed_schedules.into_iter().map(Arc::new).collect();
        Self {
            seed_schedules,
            seeds_drawn: 0,
            elites: Vec::new(),
            capacity: MOST_ELITES,
            spacing: None,
        }
    }

    /// The start of the next run, when the share `progress` of the budget is spent.
    pub(super) fn draw(&mut self, progress: f64, rng: &mut Rng) -> Start {
        let count = self.elites.len();
        let is_filled = count == MOST_ELITES || (count > 1 && progress > FILLING_SHARE);
        if self.spacing.is_none() && is_filled {
            self.end_filling();
        }
        if self.spacing.is_some() && count > 1 && rng.below(FRESH_EVERY) > 0 {
            self.draw_blend(rng)
        } else {
            self.next_seed()
        }
    }

    /// Sets the pool's spacing and capacity from the elites that it has.
    fn end_filling(&mut self) {
        let count = self.elites.len();
        let distances = self.elites.windows(2).map(|pair| distance(&pair[0], &pair[1]));
        self.spacing = Some(SPACING * distances.sum::<f64>() / (count - 1) as f64);
        // Leave room for the runs from seed schedules that have not finished yet.
        self.capacity = self.seeds_drawn.clamp(count, MOST_ELITES);
    }

    /// A blend of two different elites.
    fn draw_blend(&self, rng: &mut Rng) -> Start {
        let count = self.elites.len();
        let first = rng.below(count);
        let second = (first + 1 + rng.below(count - 1)) % count;
        Start::Blend {
            first: self.elites[first].clone(),
            second: self.elites[second].clone(),
            first_share: LEAST_SHARE + (1.0 - 2.0 * LEAST_SHARE) * rng.unit(),
        }
    }

    /// The seed schedules in turn: as they are the first time, and perturbed after that.
    fn next_seed(&mut self) -> Start {
        let seed = self.seed_schedules[self.seeds_drawn % self.seed_schedules.len()].clone();
        self.seeds_drawn += 1;
        if self.seeds_drawn <= self.seed_schedules.len() {
            Start::Seed(seed)
        } else {
            Start::Perturbed(seed)
        }
    }

    /// Lets `schedule` replace the elites near it, unless one of them is better.
    pub(super) fn offer(&mut self, schedule: Schedule, progress: f64) {
        let spacing = self.spacing.unwrap_or(0.0) * (1.0 - progress);
        let is_near = |elite: &Arc<Schedule>| distance(elite, &schedule) <= spacing;
        let rank = self.elites.partition_point(|elite| elite.score() < schedule.score());
        if self.elites[..rank].iter().any(is_near) {
            return;
        }
        let mut no_better = self.elites.split_off(rank);
        no_better.retain(|elite| !is_near(elite));
        self.elites.push(Arc::new(schedule));
        self.elites.append(&mut no_better);
        self.elites.truncate(self.capacity);
    }

    /// The best schedule offered, or the first seed if none is better.
    pub(super) fn best(&self) -> Arc<Schedule> {
        let seed = &self.seed_schedules[0];
        match self.elites.first() {
            Some(elite) if elite.score() < seed.score() => elite.clone(),
            _ => seed.clone(),
        }
    }
}

/// How unlike two schedules are: the sum of the differences between their operations' starts. An
/// operation that runs on different machines in the two adds its duration.
fn distance(one: &Schedule, other: &Schedule) -> f64 {
    let mut distance = 0.0;
    for (index, &start) in one.starts().iter().enumerate() {
        let mut apart = (start - other.starts()[index]).abs();
        if one.machines()[index] != other.machines()[index] {
            apart += one.ends()[index] - start;
        }
        distance += apart as f64;
    }
    distance
}

#[cfg(test)]
mod tests {
    use super::*;
    use jssp_common::{Family, Stream};

    #[test]
    fn elites_keep_their_distance_until_time_runs_out() {
        let instance = Family::Uniform.test_instance("1x1".parse().unwrap(), 0, 0);
        let at = |start| Schedule::new(&instance, vec![start]);
        let starts = |pool: &Pool| pool.elites.iter().map(|e| e.starts()[0]).collect::<Vec<_>>();
        let mut pool = Pool::new(vec![at(5000)]);
        for start in [3000, 1000, 2000, 2000] {
            pool.offer(at(start), 0.0);
        }
        let start = pool.draw(0.5, &mut Rng::new(Stream::Test, &[]));
        assert!(matches!(start, Start::Blend { first, second, .. } if first != second));
        pool.offer(at(1010), 0.5);
        pool.offer(at(1990), 0.5);
        assert_eq!(starts(&pool), [1000, 1990, 3000]);
        pool.offer(at(1010), 1.0);
        assert_eq!(starts(&pool), [1000, 1010, 1990]);
        assert_eq!(*pool.best(), at(1000));
    }
}
