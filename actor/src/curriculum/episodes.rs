//! From an episode's number to its instance and its random draws.

use std::borrow::Cow;

use jssp_core::{Instance, Rng, Stream};

use super::source::Source;

/// All that decides a run's episodes, besides the weights that play them.
#[derive(Clone, Debug, PartialEq)]
pub struct Curriculum {
    pub seed: u64,
    pub source: Source,
    /// This many consecutive episodes of an update play the same instance. It is at least 1.
    pub episodes_per_instance: u32,
}

impl Curriculum {
    /// The instance of an update's episode.
    pub fn instance(&self, update: u64, episode: u32) -> Cow<'_, Instance> {
        let group = u64::from(episode / self.episodes_per_instance);
        let mut rng = Rng::new(Stream::Training, &[self.seed, update, group]);
        match &self.source {
            Source::Generated(mix) => Cow::Owned(mix.draw(update.wrapping_add(group), &mut rng)),
            Source::Given(instances) => Cow::Borrowed(&instances[rng.below(instances.len())]),
        }
    }

    /// The random numbers from which an episode's actions are sampled.
    pub fn action_rng(&self, update: u64, episode: u32) -> Rng {
        Rng::new(Stream::Actions, &[self.seed, update, u64::from(episode)])
    }
}

#[cfg(test)]
mod tests {
    use jssp_core::Family;

    use super::*;
    use crate::curriculum::source::Mix;

    #[test]
    fn only_the_episodes_of_one_group_and_update_share_an_instance() {
        let sizes = vec!["4x3".parse().unwrap()];
        let source = Source::Generated(Mix { sizes, generators: vec![Family::Uniform.into()] });
        let curriculum = Curriculum { seed: 7, source, episodes_per_instance: 2 };
        assert_eq!(curriculum.instance(3, 0), curriculum.instance(3, 1));
        assert_ne!(curriculum.instance(3, 1), curriculum.instance(3, 2));
        assert_ne!(curriculum.instance(3, 0), curriculum.instance(5, 0));
    }
}
