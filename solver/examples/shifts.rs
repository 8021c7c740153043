//! One pass and a second of search, on generated shops that work eight hours a day.
//!
//! `cargo run --release -p jssp-solver --example shifts [MODEL]`
//!
//! A cell is the mean gap to the lower bound, in percent.

use std::time::Duration;

use jssp_common::internal::gap;
use jssp_common::{ActionSet, Family, Instance, Job, Operation, Rule, Size, Stop, Time};
use jssp_policy::Model;
use jssp_solver::{Method, Policy, Solver};

type Error = Box<dyn std::error::Error>;

const SHOPS: u64 = 20;
const DAYS: Time = 100;
const DAY: Time = 24 * 60;
const SHIFT: Time = 8 * 60;

struct Row {
    size: &'static str,
    /// How long each of the generator's 1 to 99 units lasts.
    minutes_per_unit: Time,
}

const ROWS: [Row; 4] = [
    Row { size: "30x5", minutes_per_unit: 1 },
    Row { size: "30x5", minutes_per_unit: 4 },
    Row { size: "20x10", minutes_per_unit: 2 },
    Row { size: "20x10", minutes_per_unit: 4 },
];

fn shop(row: &Row, index: u64) -> Result<Instance, Error> {
    let size: Size = row.size.parse()?;
    let plain = Family::Uniform.test_instance(size, 0, index);
    let in_minutes =
        |step: &Operation| Operation { duration: step.duration * row.minutes_per_unit, ..*step };
    let mut jobs = Vec::new();
    for job in plain.jobs() {
        jobs.push(Job {
            release: 0,
            operations: plain.route(job).iter().map(in_minutes).collect(),
        });
    }
    let mut nights = Vec::new();
    for machine in plain.machines() {
        for day in 0..DAYS {
            nights.push(Stop { machine, start: day * DAY + SHIFT, end: (day + 1) * DAY });
        }
    }
    Ok(Instance::new(size.machines(), jobs)?.with_downtime(nights)?)
}

fn mean_gap(solver: &Solver, row: &Row) -> Result<f64, Error> {
    let mut total = 0.0;
    for index in 0..SHOPS {
        let solution = solver.solve(&shop(row, index)?)?;
        total += gap(solution.schedule.makespan() as f64, solution.lower_bound as f64);
    }
    Ok(total / SHOPS as f64)
}

fn best_gap_of_a_rule(row: &Row) -> Result<f64, Error> {
    let mut best = f64::INFINITY;
    for &rule in Rule::ALL {
        for actions in [ActionSet::NonDelay, ActionSet::Active, ActionSet::Ready] {
            best = best.min(mean_gap(&Solver::new(Policy::Rule(rule, actions)), row)?);
        }
    }
    Ok(best)
}

fn main() -> Result<(), Error> {
    let model = Model::named(std::env::args().nth(1).unwrap_or("shop".to_owned()))?;
    let search = Solver::default().method(Method::TimeLimit(Duration::from_secs(1)));
    println!("| Size | Longest operation | `default` | The best rule | `shop` | Search, 1 s |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for row in &ROWS {
        println!(
            "| {} | {} min | {:.1} | {:.1} | {:.1} | {:.1} |",
            row.size,
            99 * row.minutes_per_unit,
            mean_gap(&Solver::new(Model::shipped()), row)?,
            best_gap_of_a_rule(row)?,
            mean_gap(&Solver::new(model.clone()), row)?,
            mean_gap(&search, row)?,
        );
    }
    Ok(())
}
