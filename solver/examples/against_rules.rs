//! One pass of the `shop` model against the best rule, on generated shops of each kind.
//!
//! `cargo run --release -p jssp-solver --example against_rules [MODEL]`
//!
//! A cell is the model's total value against that of the rule and action set that turns out best
//! on the cell's own shops, in percent. Below 0 the model wins.

use jssp_common::internal::gap;
use jssp_common::{ActionSet, Constraint, Family, Instance, Objective, Rule, Value};
use jssp_policy::Model;
use jssp_solver::{Policy, Solver};
use rayon::prelude::*;

type Error = Box<dyn std::error::Error + Send + Sync>;

/// One kind of shop: a row of the table.
struct Row {
    name: &'static str,
    constraints: &'static [Constraint],
    size: &'static str,
    shops: u64,
}

impl Row {
    const fn small(name: &'static str, constraints: &'static [Constraint]) -> Self {
        Self { name, constraints, size: "20x10", shops: 20 }
    }

    fn instances(&self, objective: Objective) -> Result<Vec<Instance>, Error> {
        let size = self.size.parse()?;
        let constraints = [self.constraints, &[Constraint::DueDates, Constraint::Weights]].concat();
        let mut instances = Vec::new();
        for index in 0..self.shops {
            let shop = Family::Uniform.test_shop(size, &constraints, 0, index);
            instances.push(shop.with_objective(objective)?);
        }
        Ok(instances)
    }
}

/// The model trained on at most 120 jobs and 600 operations.
const ROWS: [Row; 12] = [
    Row::small("None", &[]),
    Row::small("Alternatives", &[Constraint::Alternatives]),
    Row::small("Waits", &[Constraint::Waits]),
    Row::small("Assemblies", &[Constraint::Assemblies]),
    Row::small("Changeovers", &[Constraint::Changeovers]),
    Row::small("Breaks", &[Constraint::Breaks]),
    Row::small("Stops", &[Constraint::Stops]),
    Row::small("Releases", &[Constraint::Releases]),
    Row::small("All", Constraint::ALL),
    Row { name: "All", constraints: Constraint::ALL, size: "50x20", shops: 6 },
    Row { name: "All", constraints: Constraint::ALL, size: "100x20", shops: 4 },
    Row { name: "All", constraints: Constraint::ALL, size: "200x10", shops: 3 },
];

fn total_value(policy: impl Into<Policy>, shops: &[Instance]) -> Result<Value, Error> {
    let solver = Solver::new(policy);
    shops.par_iter().map(|shop| Ok(solver.solve(shop)?.schedule.value())).sum()
}

fn best_total_of_a_rule(shops: &[Instance]) -> Result<Value, Error> {
    let mut best = Value::MAX;
    for &rule in Rule::ALL {
        for actions in [ActionSet::Active, ActionSet::NonDelay, ActionSet::Ready] {
            best = best.min(total_value(Policy::Rule(rule, actions), shops)?);
        }
    }
    Ok(best)
}

fn main() -> Result<(), Error> {
    let model = Model::named(std::env::args().nth(1).unwrap_or("shop".to_owned()))?;
    println!(
        "| Constraints | Size | Shops | `makespan` | `tardiness` | `late-jobs` | `flow-time` |"
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: | ---: |");
    for row in ROWS {
        print!("| {} | {} | {} |", row.name, row.size, row.shops);
        for &objective in Objective::ALL {
            let shops = row.instances(objective)?;
            let by_model = total_value(model.clone(), &shops)?;
            let by_rule = best_total_of_a_rule(&shops)?;
            print!(" {:+.1} |", gap(by_model as f64, by_rule as f64));
        }
        println!();
    }
    Ok(())
}
