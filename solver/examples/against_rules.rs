//! One pass of the `shop` model against the best rule, on generated shops of each kind.
//!
//! `cargo run --release -p jssp-solver --example against_rules [MODEL]`
//!
//! A cell is the model's total value against that of the rule and action set that turns out best
//! on the cell's own shops, in percent. Below 0 the model wins.

use jssp_common::{ActionSet, Constraint, Family, Instance, Objective, Rule, Value};
use jssp_policy::Model;
use jssp_solver::{Policy, Solver};
use rayon::prelude::*;

type Error = Box<dyn std::error::Error + Send + Sync>;

/// The model trained on at most 120 jobs and 600 operations.
const ROWS: [(&str, &[Constraint], &str, u64); 12] = [
    ("None", &[], "20x10", 20),
    ("Alternatives", &[Constraint::Alternatives], "20x10", 20),
    ("Waits", &[Constraint::Waits], "20x10", 20),
    ("Assemblies", &[Constraint::Assemblies], "20x10", 20),
    ("Changeovers", &[Constraint::Changeovers], "20x10", 20),
    ("Breaks", &[Constraint::Breaks], "20x10", 20),
    ("Stops", &[Constraint::Stops], "20x10", 20),
    ("Releases", &[Constraint::Releases], "20x10", 20),
    ("All", Constraint::ALL, "20x10", 20),
    ("All", Constraint::ALL, "50x20", 6),
    ("All", Constraint::ALL, "100x20", 4),
    ("All", Constraint::ALL, "200x10", 3),
];

fn total(policy: impl Into<Policy>, shops: &[Instance]) -> Result<Value, Error> {
    let solver = Solver::new(policy);
    shops.par_iter().map(|shop| Ok(solver.solve(shop)?.schedule.value())).sum()
}

fn main() -> Result<(), Error> {
    let model = Model::named(std::env::args().nth(1).unwrap_or("shop".to_owned()))?;
    println!("| Rules | Size | Shops | `makespan` | `tardiness` | `late-jobs` | `flow-time` |");
    println!("| --- | --- | ---: | ---: | ---: | ---: | ---: |");
    for (name, rules, size, count) in ROWS {
        print!("| {name} | {size} | {count} |");
        let (size, rules) =
            (size.parse()?, [rules, &[Constraint::DueDates, Constraint::Weights]].concat());
        for &objective in Objective::ALL {
            let shop =
                |index| Family::Uniform.test_shop(size, &rules, 0, index).with_objective(objective);
            let shops = (0..count).map(shop).collect::<Result<Vec<_>, _>>()?;
            let mut best = Value::MAX;
            for &rule in Rule::ALL {
                for &actions in ActionSet::ALL.iter().filter(|&&actions| actions != ActionSet::All)
                {
                    best = best.min(total(Policy::Rule(rule, actions), &shops)?);
                }
            }
            print!(" {:+.1} |", 100.0 * (total(model.clone(), &shops)? as f64 / best as f64 - 1.0));
        }
        println!();
    }
    Ok(())
}
