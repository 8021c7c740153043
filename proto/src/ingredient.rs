//! One kind of generated instance in a training mix.

use std::fmt::{self, Display};

use jssp_core::internal::{flexible_shop, varied_shop};
use jssp_core::{Constraint, Family, Instance, InvalidInstance, Objective, Rng, Size};

/// Written `FAMILY[:SIZE][+RULE]...[@OBJECTIVE]`, as in `flow`, `flow:40x5` or
/// `uniform+alternatives+breaks@tardiness`. In place of rules, `varied` draws them all by chance,
/// and `flexible` draws alternatives of every kind.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Ingredient {
    pub family: Family,
    pub size: Option<Size>,
    pub rules: Rules,
    pub objective: Option<Objective>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rules {
    These(Vec<Constraint>),
    Varied,
    Flexible,
}

const VARIED: &str = "varied";
const FLEXIBLE: &str = "flexible";

impl Ingredient {
    /// Draws one of `mix`, and an instance of it.
    pub fn draw(mix: &[Self], size: Size, rng: &mut Rng) -> Instance {
        mix[rng.below(mix.len())].generate(size, rng)
    }

    /// An instance of `size`, unless it has its own. An objective that needs due dates brings them.
    /// A draw that its rules would make too large stays without them.
    pub fn generate(&self, size: Size, rng: &mut Rng) -> Instance {
        let classic = self.family.generate(self.size.unwrap_or(size), rng);
        if self.is_bare() { classic } else { self.furnish(&classic, rng).unwrap_or(classic) }
    }

    fn furnish(&self, classic: &Instance, rng: &mut Rng) -> Result<Instance, InvalidInstance> {
        let objective = self.objective.unwrap_or(Objective::Makespan);
        let rules = match &self.rules {
            Rules::These(rules) => rules,
            Rules::Varied => return varied_shop(classic, objective, rng),
            Rules::Flexible => return flexible_shop(classic, objective, rng),
        };
        let dates = objective.needs_due_dates().then_some(Constraint::DueDates);
        let rules: Vec<_> = rules.iter().copied().chain(dates).collect();
        Constraint::add(&rules, classic, rng)?.with_objective(objective)
    }

    /// Whether it is a family's instances as they are, for the makespan.
    pub fn is_bare(&self) -> bool {
        self.rules == Rules::These(Vec::new())
            && self.objective.is_none_or(|one| one == Objective::Makespan)
    }
}

impl From<Family> for Ingredient {
    fn from(family: Family) -> Self {
        Self { family, size: None, rules: Rules::These(Vec::new()), objective: None }
    }
}

impl TryFrom<String> for Ingredient {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        fn split(text: &str, at: char) -> (&str, Option<&str>) {
            text.split_once(at).map_or((text, None), |(before, after)| (before, Some(after)))
        }
        fn parse<T: std::str::FromStr<Err: Display>>(text: &str) -> Result<T, String> {
            text.parse().map_err(|cause: T::Err| cause.to_string())
        }
        let (rest, objective) = split(&text, '@');
        let (rest, rules) = split(rest, '+');
        let (family, size) = split(rest, ':');
        let rules = match rules {
            Some(VARIED) => Rules::Varied,
            Some(FLEXIBLE) => Rules::Flexible,
            rules => {
                let rules = rules.into_iter().flat_map(|rules| rules.split('+')).map(parse);
                let rules = rules.collect::<Result<_, _>>();
                Rules::These(
                    rules
                        .map_err(|cause| format!("{cause}; or `{FLEXIBLE}` or `{VARIED}` alone"))?,
                )
            }
        };
        let (size, objective) = (size.map(parse).transpose()?, objective.map(parse).transpose()?);
        Ok(Self { family: parse(family)?, size, rules, objective })
    }
}

impl Display for Ingredient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { family, size, rules, objective } = self;
        write!(f, "{family}")?;
        size.iter().try_for_each(|size| write!(f, ":{size}"))?;
        match rules {
            Rules::These(rules) => rules.iter().try_for_each(|rule| write!(f, "+{rule}"))?,
            Rules::Varied => write!(f, "+{VARIED}")?,
            Rules::Flexible => write!(f, "+{FLEXIBLE}")?,
        }
        objective.iter().try_for_each(|objective| write!(f, "@{objective}"))
    }
}

impl From<Ingredient> for String {
    fn from(ingredient: Ingredient) -> Self {
        ingredient.to_string()
    }
}

#[cfg(test)]
mod tests {
    use jssp_core::Stream;

    use super::*;

    #[test]
    fn an_ingredient_is_written_as_it_is_read_and_generates_what_it_says() {
        let read = |text: &str| Ingredient::try_from(text.to_owned());
        for text in
            ["flow", "flow:9x2+flexible", "uniform+varied", "uneven:4x3+waits+breaks@late-jobs"]
        {
            assert_eq!(read(text).unwrap().to_string(), text);
        }
        assert!(read("flow+varied+waits").unwrap_err().contains("`varied` alone"));
        let ingredient = read("flow:9x2+waits@tardiness").unwrap();
        let shop = ingredient.generate("3x3".parse().unwrap(), &mut Rng::new(Stream::Test, &[]));
        assert_eq!((shop.job_count(), shop.objective()), (9, Objective::Tardiness));
        assert!(shop.has_waits() && shop.has_due_dates() && !shop.has_alternatives());
    }
}
