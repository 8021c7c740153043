//! The [`Generator`] trait, and the generators that this process knows by name.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use super::built_in::Family;
use super::size::Size;
use crate::instance::Instance;
use crate::names::UnknownName;
use crate::random::Rng;
use crate::registry::{RegistrationError, Registry};

/// A distribution of instances. After [`register_generator`], a training run can name it.
///
/// ```
/// use jssp_core::{Generator, Instance, Job, MachineId, Operation, Rng, Size};
///
/// /// Every job has one operation, on a random machine.
/// struct SingleOperations;
///
/// impl Generator for SingleOperations {
///     fn name(&self) -> &'static str {
///         "single-operations"
///     }
///
///     fn version(&self) -> u32 {
///         1
///     }
///
///     fn generate(&self, size: Size, rng: &mut Rng) -> Instance {
///         let mut jobs = Vec::new();
///         for _ in 0..size.jobs() {
///             let machine = MachineId(rng.below(size.machines()) as u32);
///             let operations = vec![Operation { machine, duration: 10 }];
///             jobs.push(Job { release: 0, operations });
///         }
///         Instance::new(size.machines(), jobs).expect("a size is within an instance's limits")
///     }
/// }
///
/// jssp_core::register_generator(SingleOperations)?;
/// # Ok::<(), jssp_core::RegistrationError>(())
/// ```
pub trait Generator: Send + Sync {
    /// Its name in flags and files: lower-case letters, digits and hyphens.
    fn name(&self) -> &'static str;

    /// Raise this whenever the same random numbers would give another instance.
    fn version(&self) -> u32;

    /// Draws an instance of at most [`Size::operations`] operations.
    ///
    /// The result must depend on `size` and `rng` alone, because every process that replays an
    /// episode draws its instance again.
    fn generate(&self, size: Size, rng: &mut Rng) -> Instance;
}

impl Generator for Family {
    fn name(&self) -> &'static str {
        Family::name(*self)
    }

    fn version(&self) -> u32 {
        1
    }

    fn generate(&self, size: Size, rng: &mut Rng) -> Instance {
        Family::generate(*self, size, rng)
    }
}

static GENERATORS: LazyLock<Registry<dyn Generator>> = LazyLock::new(|| {
    let built_in = Family::ALL.iter().map(|family| family as &dyn Generator).collect();
    Registry::new("generator", |generator| generator.name(), built_in)
});

/// Makes `generator` known by its name throughout this process, beside those of [`Family`].
///
/// Call it at the start of every process of a cluster: the learner and each actor.
pub fn register_generator(generator: impl Generator + 'static) -> Result<(), RegistrationError> {
    GENERATORS.register(Box::new(generator))
}

/// A built-in or registered generator. It prints, parses, serialises and compares as its name.
#[derive(Clone, Copy)]
pub struct NamedGenerator(&'static dyn Generator);

impl NamedGenerator {
    /// Every generator, with the built-in ones first.
    pub fn all() -> Vec<Self> {
        GENERATORS.all().into_iter().map(Self).collect()
    }

    /// The generators that were added by [`register_generator`].
    pub fn registered() -> Vec<Self> {
        GENERATORS.registered().into_iter().map(Self).collect()
    }

    /// See [`Generator::name`].
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// See [`Generator::version`].
    pub fn version(self) -> u32 {
        self.0.version()
    }

    /// Whether it is a [`Family`], which every process has.
    pub fn is_built_in(self) -> bool {
        GENERATORS.is_built_in(self.name())
    }

    /// See [`Generator::generate`].
    pub fn generate(self, size: Size, rng: &mut Rng) -> Instance {
        self.0.generate(size, rng)
    }
}

impl From<Family> for NamedGenerator {
    fn from(family: Family) -> Self {
        family.name().parse().expect("the registry starts with every built-in generator")
    }
}

impl FromStr for NamedGenerator {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        GENERATORS.find(name).map(Self)
    }
}

impl PartialEq for NamedGenerator {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for NamedGenerator {}

impl fmt::Display for NamedGenerator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for NamedGenerator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl serde::Serialize for NamedGenerator {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> serde::Deserialize<'de> for NamedGenerator {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        name.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    /// The flow shop, under another name.
    struct Renamed(&'static str);

    impl Generator for Renamed {
        fn name(&self) -> &'static str {
            self.0
        }

        fn version(&self) -> u32 {
            7
        }

        fn generate(&self, size: Size, rng: &mut Rng) -> Instance {
            Family::Flow.generate(size, rng)
        }
    }

    fn draw(generator: NamedGenerator) -> Instance {
        generator.generate(Size::new(4, 3).unwrap(), &mut Rng::new(Stream::Test, &[]))
    }

    #[test]
    fn a_registered_generator_is_found_by_name_and_draws_its_instances() {
        assert!("line".parse::<NamedGenerator>().is_err());
        register_generator(Renamed("line")).unwrap();
        let line: NamedGenerator = "line".parse().unwrap();
        assert_eq!(line.version(), 7);
        assert!(!line.is_built_in());
        assert_eq!(NamedGenerator::registered(), [line]);
        assert_eq!(draw(line), draw(Family::Flow.into()));
        assert_ne!(draw(line), draw(Family::Uniform.into()));
    }

    #[test]
    fn the_built_in_generators_hold_their_names() {
        for &family in Family::ALL {
            assert!(NamedGenerator::from(family).is_built_in());
            assert!(register_generator(Renamed(family.name())).is_err());
        }
    }
}
