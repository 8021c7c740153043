//! The shaping rewards by name.

use std::ops::Deref;
use std::str::FromStr;
use std::sync::LazyLock;

use jssp_core::internal::Registry;
use jssp_core::{RegistrationError, UnknownName};

use super::built_in::{Bound, Spread};
use super::interface::Reward;
use crate::handle::stands_for_its_name;

/// The rewards that come with jssp.
const BUILT_IN: &[&dyn Reward] = &[&Bound, &Spread];

static REWARDS: LazyLock<Registry<dyn Reward>> =
    LazyLock::new(|| Registry::new("reward", <dyn Reward>::name, BUILT_IN.to_vec()));

/// Makes `reward` known by its name for the rest of this process.
///
/// # Errors
/// If the name is taken, or has anything but lower-case letters, digits and hyphens.
pub fn register_reward(reward: impl Reward) -> Result<(), RegistrationError> {
    REWARDS.register(Box::new(reward))
}

/// A shaping reward that this process knows. It has the methods of [`Reward`], and it prints,
/// parses, compares and serialises as the reward's name.
#[derive(Clone, Copy)]
pub struct RewardHandle(&'static dyn Reward);

stands_for_its_name!(RewardHandle);

impl RewardHandle {
    pub const BOUND: Self = Self(&Bound);
    pub const SPREAD: Self = Self(&Spread);

    /// Every shaping reward of this process, with the built-in ones first.
    pub fn all() -> Vec<Self> {
        REWARDS.all().into_iter().map(Self).collect()
    }

    /// Whether it comes with jssp, and not from [`register_reward`].
    pub fn is_built_in(self) -> bool {
        REWARDS.is_built_in(self.name())
    }
}

impl Deref for RewardHandle {
    type Target = dyn Reward;

    #[inline]
    fn deref(&self) -> &Self::Target {
        self.0
    }
}

impl FromStr for RewardHandle {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        REWARDS.find(name).map(Self)
    }
}
