//! Finds weights that overflow, before any actor gets them.

use jssp_actor::{Source, ValidationSet};
use jssp_core::Instance;
use jssp_policy::internal::{Episode, EpisodeRunner, Heads, Network, NonFinite};

/// Tries a network on the first decision of the first validation instance.
pub(crate) struct OutputCheck {
    instance: Instance,
}

impl OutputCheck {
    pub(crate) fn new(source: &Source) -> Self {
        Self { instance: ValidationSet::new(source, 1).instance(0).into_owned() }
    }

    /// Fails unless both heads give finite numbers.
    pub(crate) fn run(&self, network: &Network) -> Result<(), NonFinite> {
        let mut episodes = [Episode::new(&self.instance, &network.spec)];
        let mut first_candidate = |_, _: &[f32], _| 0;
        EpisodeRunner::new(network, Heads::Both).advance(&mut episodes, &mut first_candidate)?;
        Ok(())
    }
}
