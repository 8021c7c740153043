//! One entry of the setting `families`: a generator, and what is added to its instances.

use std::fmt::{self, Display};
use std::str::FromStr;

use jssp_core::internal::{NamedGenerator, flexible_shop, varied_shop};
use jssp_core::{Constraint, Family, Instance, InvalidInstance, Objective, Rng, Size};

const ALL: &str = "all";
const VARIED: &str = "varied";
const FLEXIBLE: &str = "flexible";

/// A generator, with the size, constraints and objective that its instances get.
///
/// It is written `GENERATOR[:SIZE][+CONSTRAINT]...[@OBJECTIVE]`, as in `flow`, `flow:40x5` or
/// `uniform+alternatives+breaks@tardiness`.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct GeneratorSpec {
    pub generator: NamedGenerator,
    /// It takes the place of the sizes of the mix.
    pub size: Option<Size>,
    pub constraints: Constraints,
    pub objective: Option<Objective>,
}

/// The constraints of a real shop that are added to a generated instance.
#[derive(Clone, Debug, PartialEq)]
pub enum Constraints {
    /// Exactly these, which may be none.
    Listed(Vec<Constraint>),
    /// `+varied`: each instance draws its own.
    Varied,
    /// `+flexible`: each instance draws alternative machines of some kind.
    Flexible,
}

impl GeneratorSpec {
    /// An instance of `size`, unless the entry names its own size.
    pub fn generate(&self, size: Size, rng: &mut Rng) -> Instance {
        let generated = self.generator.generate(self.size.unwrap_or(size), rng);
        if self.adds_nothing() {
            return generated;
        }
        // An instance that its constraints would make too large stays without them.
        self.add_constraints(&generated, rng).unwrap_or(generated)
    }

    /// Whether it takes the generator's instances as they are, for the makespan.
    pub fn adds_nothing(&self) -> bool {
        self.constraints == Constraints::Listed(Vec::new())
            && self.objective.is_none_or(|objective| objective == Objective::Makespan)
    }

    fn add_constraints(&self, base: &Instance, rng: &mut Rng) -> Result<Instance, InvalidInstance> {
        let objective = self.objective.unwrap_or(Objective::Makespan);
        match &self.constraints {
            Constraints::Varied => varied_shop(base, objective, rng),
            Constraints::Flexible => flexible_shop(base, objective, rng),
            Constraints::Listed(listed) => {
                let mut constraints = listed.clone();
                if objective.needs_due_dates() {
                    constraints.push(Constraint::DueDates);
                }
                Constraint::add(&constraints, base, rng)?.with_objective(objective)
            }
        }
    }
}

impl From<Family> for GeneratorSpec {
    fn from(family: Family) -> Self {
        let constraints = Constraints::Listed(Vec::new());
        Self { generator: family.into(), size: None, constraints, objective: None }
    }
}

/// The text before the first `separator`, and the text after it if it is there.
fn split(text: &str, separator: char) -> (&str, Option<&str>) {
    match text.split_once(separator) {
        Some((before, after)) => (before, Some(after)),
        None => (text, None),
    }
}

fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|cause: T::Err| cause.to_string())
}

fn parse_constraints(text: Option<&str>) -> Result<Constraints, String> {
    match text {
        None => Ok(Constraints::Listed(Vec::new())),
        Some(VARIED) => Ok(Constraints::Varied),
        Some(FLEXIBLE) => Ok(Constraints::Flexible),
        Some(names) => match parse_listed(names) {
            Ok(listed) => Ok(Constraints::Listed(listed)),
            Err(cause) => Err(format!("{cause}; or `{ALL}`; or `{FLEXIBLE}` or `{VARIED}` alone")),
        },
    }
}

/// Names joined by `+`. `all` is spelt out, so a stored run keeps its meaning if a later release
/// knows more constraints.
fn parse_listed(names: &str) -> Result<Vec<Constraint>, String> {
    let mut listed = Vec::new();
    for name in names.split('+') {
        if name == ALL {
            listed.extend_from_slice(Constraint::ALL);
        } else {
            listed.push(parse(name)?);
        }
    }
    Ok(listed)
}

impl FromStr for GeneratorSpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (rest, objective) = split(text, '@');
        let (rest, constraints) = split(rest, '+');
        let (generator, size) = split(rest, ':');
        Ok(Self {
            constraints: parse_constraints(constraints)?,
            size: size.map(parse).transpose()?,
            objective: objective.map(parse).transpose()?,
            generator: parse(generator)?,
        })
    }
}

impl Display for GeneratorSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.generator)?;
        if let Some(size) = self.size {
            write!(f, ":{size}")?;
        }
        match &self.constraints {
            Constraints::Listed(listed) => {
                for constraint in listed {
                    write!(f, "+{constraint}")?;
                }
            }
            Constraints::Varied => write!(f, "+{VARIED}")?,
            Constraints::Flexible => write!(f, "+{FLEXIBLE}")?,
        }
        if let Some(objective) = self.objective {
            write!(f, "@{objective}")?;
        }
        Ok(())
    }
}

impl TryFrom<String> for GeneratorSpec {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<GeneratorSpec> for String {
    fn from(spec: GeneratorSpec) -> Self {
        spec.to_string()
    }
}

#[cfg(test)]
mod tests {
    use jssp_core::Stream;

    use super::*;

    #[test]
    fn an_entry_is_written_as_it_is_read() {
        let texts =
            ["flow", "flow:9x2+flexible", "uniform+varied", "uneven:4x3+waits+breaks@late-jobs"];
        for text in texts {
            assert_eq!(text.parse::<GeneratorSpec>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn all_stands_for_every_constraint() {
        let spec: GeneratorSpec = "uniform+all@tardiness".parse().unwrap();
        assert_eq!(spec.constraints, Constraints::Listed(Constraint::ALL.to_vec()));
        assert_eq!(spec.to_string().parse(), Ok(spec));
    }

    #[test]
    fn varied_goes_with_no_other_constraint() {
        let message = "flow+varied+waits".parse::<GeneratorSpec>().unwrap_err();
        assert!(message.contains("`varied` alone"), "{message}");
    }

    #[test]
    fn an_entry_generates_its_size_and_constraints_and_the_due_dates_of_its_objective() {
        let spec: GeneratorSpec = "flow:9x2+waits@tardiness".parse().unwrap();
        let shop = spec.generate("3x3".parse().unwrap(), &mut Rng::new(Stream::Test, &[]));
        assert_eq!(shop.job_count(), 9);
        assert_eq!(shop.objective(), Objective::Tardiness);
        assert!(shop.has_waits() && shop.has_due_dates() && !shop.has_alternatives());
    }
}
