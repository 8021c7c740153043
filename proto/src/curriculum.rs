//! Which instance each episode plays, and with which random draws.
//!
//! Actors and the learner both ask this one definition, so an episode is a pure function of the
//! seed, its update, its index and the weights.

use std::borrow::Cow;

use jssp_common::{Family, Instance, Job, MachineId, Operation, Rng, Size, Stream};

use crate::wire;

/// A family in a training mix, written `flow`, or `flow:40x5` to give it a size of its own.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Ingredient {
    pub family: Family,
    pub size: Option<Size>,
}

impl Ingredient {
    /// Draws one of `mix`, and an instance of it.
    pub fn draw(mix: &[Self], size: Size, rng: &mut Rng) -> Instance {
        mix[rng.below(mix.len())].generate(size, rng)
    }

    /// An instance of `size`, unless it has its own.
    pub fn generate(self, size: Size, rng: &mut Rng) -> Instance {
        self.family.generate(self.size.unwrap_or(size), rng)
    }
}

impl From<Family> for Ingredient {
    fn from(family: Family) -> Self {
        Self { family, size: None }
    }
}

impl TryFrom<String> for Ingredient {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (family, size) =
            text.split_once(':').map_or((&*text, None), |(f, size)| (f, Some(size)));
        Ok(Self {
            family: family.parse::<Family>().map_err(|cause| cause.to_string())?,
            size: size.map(str::parse::<Size>).transpose().map_err(|cause| cause.to_string())?,
        })
    }
}

impl From<Ingredient> for String {
    fn from(Ingredient { family, size }: Ingredient) -> Self {
        size.map_or_else(|| family.to_string(), |size| format!("{family}:{size}"))
    }
}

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
                message.families = families.iter().copied().map(String::from).collect();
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
            Source::Given(instances.into_iter().map(decode).collect::<Result<_, _>>()?)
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

fn encode(instance: &Instance) -> wire::Instance {
    let jobs = instance.jobs().map(|job| wire::Job {
        release: instance.release(job),
        machines: instance.route(job).iter().map(|step| step.machine.0).collect(),
        durations: instance.route(job).iter().map(|step| step.duration).collect(),
    });
    wire::Instance { machines: instance.machine_count() as u32, jobs: jobs.collect() }
}

fn decode(message: wire::Instance) -> Result<Instance, InvalidCurriculum> {
    if message.jobs.iter().any(|job| job.machines.len() != job.durations.len()) {
        return Err(invalid("a job has unequal numbers of machines and durations"));
    }
    let jobs = message.jobs.into_iter().map(|job| {
        let steps = job.machines.into_iter().map(MachineId).zip(job.durations);
        let operations = steps.map(|(machine, duration)| Operation { machine, duration }).collect();
        Job { release: job.release, operations }
    });
    Instance::new(message.machines as usize, jobs).map_err(invalid)
}

#[cfg(test)]
mod tests {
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
