//! Where each episode's shop comes from.

use std::sync::Arc;

use jssp_common::formats::Shop;
use jssp_common::{Constraint, Family, Instance, InvalidInstance, Objective, Rng, Size};
use jssp_policy::internal::Spec;

use crate::error::Error;

/// Where each episode's shop comes from.
#[derive(Clone, Debug)]
pub enum Supply {
    /// A new one each time from this generator, in one of these sizes, with these constraints and
    /// this objective. An objective that needs due dates adds them.
    Generated(Family, Vec<Size>, Vec<Constraint>, Objective),
    /// One of these.
    Given(Vec<Arc<Shop>>),
}

impl Supply {
    pub(super) fn draw(&self, rng: &mut Rng) -> Result<Arc<Shop>, Error> {
        match self {
            Self::Given(shops) => Ok(shops[rng.below(shops.len())].clone()),
            Self::Generated(generator, sizes, constraints, objective) => {
                let size = sizes[rng.below(sizes.len())];
                let classic = generator.generate(size, rng);
                let instance = constrained(classic, constraints, *objective, rng)
                    .map_err(|cause| Error::Invalid(format!("{size}: {cause}")))?;
                Ok(Arc::new(Shop::numbered(instance)))
            }
        }
    }

    /// The settings of the built-in model whose view can show all of its shops: `default` if they
    /// are classic, and otherwise `shop`.
    pub(super) fn spec(&self) -> Result<Spec, Error> {
        let is_classic = match self {
            Self::Given(shops) if !shops.is_empty() => {
                shops.iter().all(|shop| shop.instance().is_classic())
            }
            Self::Generated(_, sizes, constraints, objective) if !sizes.is_empty() => {
                constraints.is_empty() && *objective == Objective::Makespan
            }
            _ => return Err(Error::Invalid("an environment needs a size or a shop".to_owned())),
        };
        Ok(if is_classic { Spec::FOCUS } else { Spec::SHOP })
    }
}

/// A classic instance with random `constraints` added, and with the `objective`.
fn constrained(
    mut instance: Instance,
    constraints: &[Constraint],
    objective: Objective,
    rng: &mut Rng,
) -> Result<Instance, InvalidInstance> {
    let mut constraints = constraints.to_vec();
    if objective.needs_due_dates() {
        constraints.push(Constraint::DueDates);
    }
    if !constraints.is_empty() {
        instance = Constraint::add(&constraints, &instance, rng)?;
    }
    instance.with_objective(objective)
}
