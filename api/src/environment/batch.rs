//! Stepping many environments at once.

use rayon::prelude::*;

use super::stepping::{Environment, Step};
use crate::error::Error;

/// Fewer environments than this are not worth waking other threads for.
const MIN_PARALLEL: usize = 48;
/// A thread takes at least this many environments at a time.
const MIN_PER_THREAD: usize = 12;

/// One environment's part of a batch.
struct PendingStep<'a> {
    environment: &'a mut Environment,
    action: i64,
    observation: &'a mut [f32],
    mask: &'a mut [bool],
}

impl PendingStep<'_> {
    fn take(self) -> Result<Step, Error> {
        let step = if self.environment.has_ended() {
            self.environment.reset(None).map(|()| Step::default())
        } else {
            self.environment.step(self.action)
        };
        self.environment.observe(self.observation, self.mask);
        step
    }
}

impl Environment {
    /// Steps `all`, on the `pool` if they are many, and writes their observations and masks one after
    /// another. One whose episode has ended is reset, and ignores its action.
    pub fn step_all(
        pool: &rayon::ThreadPool,
        all: &mut [Self],
        actions: &[i64],
        observations: &mut [f32],
        masks: &mut [bool],
    ) -> Result<Vec<Step>, Error> {
        if all.is_empty() || actions.len() != all.len() {
            let cause = format!("{} actions for {} environments", actions.len(), all.len());
            return Err(Error::Invalid(cause));
        }
        // All actions are checked first, so that a wrong one leaves every environment as it was.
        for &action in actions {
            all[0].slot_of(action)?;
        }
        let slots = all[0].slots();
        let features = all[0].features();
        let inputs = all.iter_mut().zip(actions);
        let outputs = observations.chunks_mut(slots * features).zip(masks.chunks_mut(slots));
        let mut pending = Vec::with_capacity(actions.len());
        for ((environment, &action), (observation, mask)) in inputs.zip(outputs) {
            pending.push(PendingStep { environment, action, observation, mask });
        }
        if pending.len() < MIN_PARALLEL || pool.current_num_threads() == 1 {
            return pending.into_iter().map(PendingStep::take).collect();
        }
        pool.install(|| {
            pending.into_par_iter().with_min_len(MIN_PER_THREAD).map(PendingStep::take).collect()
        })
    }
}
