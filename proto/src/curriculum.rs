//! Which instance each episode plays, and with which random draws.
//!
//! Actors and the learner both ask this one definition, so an episode is a pure function of the
//! seed, its update, its index and the weights.

use std::borrow::Cow;

use jssp_core::{Instance, Rng, Size, Stream};

use crate::instances::{decode, encode};
use crate::{Ingredient, wire};

/// Where instances come from. No list is empty.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// The sizes take turns, and each instance draws its family.
    Generated { sizes: Vec<Size>, families: Vec<Ingredient> },
    /// The user's own instances.
    Given(Vec<Instance>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Curriculum {
    pub seed: u64,
    pub source: Source,
    /// At least 1.
    pub episodes_per_instance: u32,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("invalid curriculum: {0}")]
pub struct InvalidCurriculum(String);

impl Curriculum {
    pub fn instance(&self, update: u64, episode: u32) -> Cow<'_, Instance> {
        let group = u64::from(episode / self.episodes_per_instance);
        let mut rng = Rng::new(Stream::Training, &[self.seed, update, group]);
        match &self.source {
            Source::Generated { sizes, families } => {
                let size = sizes[(update.wrapping_add(group) % sizes.len() as u64) as usize];
                Cow::Owned(Ingredient::draw(families, size, &mut rng))
            }
            Source::Given(instances) => Cow::Borrowed(&instances[rng.below(instances.len())]),
        }
    }

    /// The draws from which an episode's actions are sampled.
    pub fn actions(&self, update: u64, episode: u32) -> Rng {
        Rng::new(Stream::Actions, &[self.seed, update, u64::from(episode)])
    }

    /// Whether its instances have nothing but routes and release times.
    pub fn is_plain(&self) -> bool {
        match &self.source {
            Source::Generated { families, .. } => {
                families.iter().all(|one| one.is_bare() && one.objective.is_none())
            }
            Source::Given(all) => all.iter().all(|one| one.is_classic() && one.is_always_open()),
        }
    }

    /// The most operations, and the most machines, that an episode can have.
    pub fn largest(&self) -> (usize, usize) {
        let both = |a: (usize, usize), b: (usize, usize)| (a.0.max(b.0), a.1.max(b.1));
        match &self.source {
            Source::Generated { sizes, families } => {
                let sizes = sizes.iter().chain(families.iter().flat_map(|family| &family.size));
                sizes.map(|size| (size.operations(), size.machines())).fold((0, 0), both)
            }
            Source::Given(all) => all
                .iter()
                .map(|one| (one.operations().len(), one.machine_count()))
                .fold((0, 0), both),
        }
    }
}

impl From<&Curriculum> for wire::Curriculum {
    fn from(curriculum: &Curriculum) -> Self {
        let Curriculum { seed, episodes_per_instance, ref source } = *curriculum;
        let mut message = Self { seed, episodes_per_instance, ..Self::default() };
        match source {
            Source::Generated { sizes, families } => {
                message.sizes = sizes.iter().map(Size::to_string).collect();
                message.families = families.iter().map(Ingredient::to_string).collect();
            }
            Source::Given(instances) => message.instances = instances.iter().map(encode).collect(),
        }
        message
    }
}

impl TryFrom<wire::Curriculum> for Curriculum {
    type Error = InvalidCurriculum;

    fn try_from(message: wire::Curriculum) -> Result<Self, InvalidCurriculum> {
        let wire::Curriculum { seed, sizes, families, episodes_per_instance, instances } = message;
        if episodes_per_instance == 0 {
            return Err(invalid("episodes_per_instance is 0"));
        }
        let source = if instances.is_empty() {
            Source::Generated { sizes: parse_all(sizes)?, families: parse_all(families)? }
        } else {
            Source::Given(
                instances.into_iter().map(decode).collect::<Result<_, _>>().map_err(invalid)?,
            )
        };
        Ok(Self { seed, source, episodes_per_instance })
    }
}

fn invalid(cause: impl ToString) -> InvalidCurriculum {
    InvalidCurriculum(cause.to_string())
}

fn parse_all<T: TryFrom<String, Error: ToString>>(
    names: Vec<String>,
) -> Result<Vec<T>, InvalidCurriculum> {
    if names.is_empty() {
        return Err(invalid("it needs instances, or both sizes and families"));
    }
    names.into_iter().map(|name| T::try_from(name).map_err(invalid)).collect()
}

#[cfg(test)]
mod tests {
    use jssp_core::Family;

    use super::*;

    #[test]
    fn a_curriculum_survives_the_wire_and_groups_its_episodes() {
        let sizes = vec!["4x3".parse().unwrap(), "2x5".parse().unwrap()];
        let given = Source::Given(vec![Family::Uneven.test_instance(sizes[0], 0, 0)]);
        let families = ["uniform", "flow:9x2"].map(|text| text.to_owned().try_into().unwrap());
        let generated = Source::Generated { sizes, families: families.to_vec() };
        let [_, generated] = [given, generated].map(|source| {
            let sent = Curriculum { seed: 7, source, episodes_per_instance: 2 };
            assert_eq!(Curriculum::try_from(wire::Curriculum::from(&sent)).unwrap(), sent);
            sent
        });
        assert_eq!(generated.instance(3, 0), generated.instance(3, 1));
        assert_ne!(generated.instance(3, 1), generated.instance(3, 2));
        assert_ne!(generated.instance(3, 0), generated.instance(5, 0));
        assert_eq!(generated.largest(), (18, 5));
        let empty = wire::Curriculum { episodes_per_instance: 1, ..Default::default() };
        assert!(Curriculum::try_from(empty).is_err());
    }
}
