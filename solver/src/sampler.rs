//! A dispatcher's passes, spread over the threads of the current pool.

use std::ops::Range;

use jssp_common::{Canonical, Instance, Schedule, Value};
use rayon::prelude::*;

use crate::dispatch::{Dispatcher, InstanceForm, Passes};
use crate::error::SolveError;

/// The most passes that one thread plays side by side, so that they share batches.
const MOST_PASSES_PER_GROUP: usize = 8;
/// The most operations that the passes of one group hold together.
const MOST_OPERATIONS_PER_GROUP: usize = 4096;
/// A search starts from at most this many passes.
const MOST_SEARCH_STARTS: usize = 64;

/// All the schedules that it takes and gives are those of the canonical instance.
pub(crate) struct Sampler<'a> {
    pub dispatcher: &'a dyn Dispatcher,
    /// The instance as the caller gave it.
    pub given: &'a Instance,
    pub canonical: &'a Canonical<'a>,
    pub seed: u64,
    /// Hears the value of each sampled pass.
    pub report: &'a (dyn Fn(Value) + Sync),
}

impl Sampler<'_> {
    /// Pass 0, which is never given up.
    pub fn greedy(&self) -> Result<Vec<Schedule>, SolveError> {
        self.play(0..1, &|| false)
    }

    /// What a search starts from: the `first` schedules and up to `passes` passes, best first.
    pub fn search_starts(
        &self,
        first: Vec<Schedule>,
        passes: usize,
        give_up: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<Schedule>, SolveError> {
        self.best_of(first, passes.clamp(1, MOST_SEARCH_STARTS), usize::MAX, give_up)
    }

    /// The best `keep` of the `first` schedules and the passes `1..passes`, best first. Of equal
    /// ones the earlier wins, so the number of threads does not matter.
    pub fn best_of(
        &self,
        first: Vec<Schedule>,
        passes: usize,
        keep: usize,
        give_up: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<Schedule>, SolveError> {
        let group_size = self.group_size(passes);
        let play_group = |first_pass: usize| {
            let numbers = first_pass..passes.min(first_pass.saturating_add(group_size));
            let schedules = self.play(numbers, give_up)?;
            for schedule in &schedules {
                (self.report)(schedule.value());
            }
            Ok::<_, SolveError>(schedules)
        };
        let merge = |mut earlier: Vec<Schedule>, later: Vec<Schedule>| {
            earlier.extend(later);
            earlier.sort_by_key(Schedule::score);
            earlier.truncate(keep);
            earlier
        };
        let sampled = (1..passes)
            .into_par_iter()
            .step_by(group_size)
            .take_any_while(|_| !give_up())
            .map(play_group)
            .try_reduce(Vec::new, |earlier, later| Ok(merge(earlier, later)))?;
        Ok(merge(first, sampled))
    }

    /// As large as the limits allow, while each thread still gets two groups.
    fn group_size(&self, passes: usize) -> usize {
        let by_memory = MOST_OPERATIONS_PER_GROUP / self.given.operations().len();
        let by_threads = passes / (2 * rayon::current_num_threads());
        by_memory.min(by_threads).clamp(1, MOST_PASSES_PER_GROUP)
    }

    fn play(
        &self,
        numbers: Range<usize>,
        give_up: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<Schedule>, SolveError> {
        let passes = Passes { instance: self.given, seed: self.seed, numbers, give_up };
        if self.dispatcher.instance_form() != InstanceForm::AsGiven {
            return self.dispatcher.play(&Passes { instance: self.canonical.instance(), ..passes });
        }
        let schedules = self.dispatcher.play(&passes)?;
        Ok(schedules.iter().map(|schedule| self.canonical.convert(schedule)).collect())
    }
}
