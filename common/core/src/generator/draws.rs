//! The random draws that the generators share.

use crate::elements::Time;
use crate::random::Rng;

/// A time from `low` to `high`, both included.
pub(super) fn between(low: Time, high: Time, rng: &mut Rng) -> Time {
    low + rng.below((high - low + 1) as usize) as Time
}

/// A number from `low` up to `high`.
pub(super) fn within(low: f64, high: f64, rng: &mut Rng) -> f64 {
    low + (high - low) * rng.unit()
}

/// True with this `probability`.
pub(super) fn chance(probability: f64, rng: &mut Rng) -> bool {
    rng.unit() < probability
}

/// One of the `choices`. A value that is listed twice is twice as likely.
pub(super) fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.below(choices.len())]
}
