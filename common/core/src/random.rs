//! Counter-seeded random numbers that are the same on every platform and in every release.

use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::Rng as _;

/// What an [`Rng`] is for. Streams never meet, whatever their seeds, so that no training
/// instance is ever a validation or test instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    /// The instances of training episodes.
    Training = 1,
    /// The instances that pick a run's best model.
    Validation = 2,
    /// The instances of `jssp generate` and of the synthetic test suites.
    Test = 3,
    /// The actions of training episodes.
    Actions = 4,
    /// A network's first weights.
    Weights = 5,
    /// The order of decisions within an update.
    Minibatches = 6,
    /// A solver's samples and search moves.
    Solving = 7,
    /// The disturbances of a simulation.
    Luck = 8,
}

/// A source of random numbers that is a pure function of its stream and counters.
#[derive(Clone, Debug)]
pub struct Rng(Pcg64Mcg);

/// Folds `value` into `hash` with the SplitMix64 finaliser (Steele, Lea and Flood 2014).
pub(crate) fn mix(hash: u64, value: u64) -> u64 {
    let mut z = (hash.rotate_left(23) ^ value).wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

impl Rng {
    /// The random numbers for `counters`, such as a seed, an update and an episode.
    pub fn new(stream: Stream, counters: &[u64]) -> Self {
        let half = |salt| counters.iter().copied().fold(mix(salt, stream as u64), mix);
        Self(Pcg64Mcg::new(u128::from(half(1)) << 64 | u128::from(half(2))))
    }

    /// A whole number in `0..bound`, or 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    /// A number in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
