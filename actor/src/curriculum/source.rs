//! Where a run's instances come from.

use jssp_core::{Instance, Rng, Size};

use super::generator_spec::GeneratorSpec;

/// Where a run's instances come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Generated(Mix),
    /// The user's own instances, of which there is at least one.
    Given(Vec<Instance>),
}

/// The sizes and generators that instances are drawn from. Neither list is empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Mix {
    pub sizes: Vec<Size>,
    pub generators: Vec<GeneratorSpec>,
}

impl Mix {
    /// Draws an instance, for training and for validation alike. The sizes take turns as `turn`
    /// counts up, and the generator is picked at random.
    pub fn draw(&self, turn: u64, rng: &mut Rng) -> Instance {
        let size = self.sizes[(turn % self.sizes.len() as u64) as usize];
        let generator = &self.generators[rng.below(self.generators.len())];
        generator.generate(size, rng)
    }

    /// Its own sizes, and those that single generators name.
    fn all_sizes(&self) -> impl Iterator<Item = Size> {
        let of_generators = self.generators.iter().filter_map(|generator| generator.size);
        self.sizes.iter().copied().chain(of_generators)
    }
}

impl Source {
    /// Whether its instances have nothing but routes and release times, and name no objective.
    pub fn is_classic(&self) -> bool {
        match self {
            Self::Generated(mix) => {
                mix.generators.iter().all(|spec| spec.adds_nothing() && spec.objective.is_none())
            }
            Self::Given(instances) => {
                instances.iter().all(|instance| instance.is_classic() && instance.is_always_open())
            }
        }
    }

    /// The most operations that one of its instances can have.
    pub fn most_operations(&self) -> usize {
        let most = match self {
            Self::Generated(mix) => mix.all_sizes().map(Size::operations).max(),
            Self::Given(instances) => instances.iter().map(|one| one.operations().len()).max(),
        };
        most.unwrap_or(0)
    }

    /// Refuses an instance with more operations than [`Self::most_operations`], on which the
    /// limits of memory and of messages rest. Only a registered generator can make one.
    pub fn check_size(&self, instance: &Instance) -> Result<(), String> {
        let Self::Generated(_) = self else { return Ok(()) };
        let operations = instance.operations().len();
        let most = self.most_operations();
        if operations <= most {
            return Ok(());
        }
        Err(format!(
            "families: a registered generator made an instance of {operations} operations, but \
             the largest size has {most}; an instance must not be larger than its size"
        ))
    }

    /// The most machines that one of its instances can have.
    pub fn most_machines(&self) -> usize {
        let most = match self {
            Self::Generated(mix) => mix.all_sizes().map(Size::machines).max(),
            Self::Given(instances) => instances.iter().map(Instance::machine_count).max(),
        };
        most.unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use jssp_core::Stream;

    use super::*;

    fn mix(generators: &[&str]) -> Mix {
        Mix {
            sizes: vec!["4x3".parse().unwrap(), "2x5".parse().unwrap()],
            generators: generators.iter().map(|text| text.parse().unwrap()).collect(),
        }
    }

    #[test]
    fn sizes_take_turns() {
        let mut rng = Rng::new(Stream::Test, &[]);
        let jobs = [0, 1, 2].map(|turn| mix(&["uniform"]).draw(turn, &mut rng).job_count());
        assert_eq!(jobs, [4, 2, 4]);
    }

    #[test]
    fn the_largest_instance_may_be_of_a_generators_own_size() {
        let source = Source::Generated(mix(&["uniform", "flow:9x2"]));
        assert_eq!(source.most_operations(), 18);
        assert_eq!(source.most_machines(), 5);
    }
}
