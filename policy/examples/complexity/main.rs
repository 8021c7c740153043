//! Tests the paper's claim that a decision's cost is linear in the number of operations.
//!
//! `cargo run --release -p jssp-policy --example complexity [FILE.svg]` prints the tables of
//! `docs/results/complexity.md`, and draws its figure.
//!
//! | Module | Job |
//! | --- | --- |
//! | `measurement` | The edges of a shop's graphs, and the time and memory of a decision |
//! | `fit` | The exponent of a power law, with its interval |
//! | `tables` | The results as Markdown |
//! | `figure` | The results on logarithmic axes |

mod figure;
mod fit;
mod measurement;
mod tables;

use std::error::Error;

use jssp_core::Size;
use jssp_policy::Model;
use jssp_policy::internal::Kernel;

use crate::fit::POINTS;
use crate::measurement::{Series, measure};

const FIGURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/images/complexity.svg");
const FEWEST_OPERATIONS: f64 = 100.0;
const MOST_OPERATIONS: f64 = 100_000.0;
const FIXED_MACHINES: usize = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).unwrap_or(FIGURE.to_owned());
    let model = Model::built_in("paper").ok_or("there is no built-in model `paper`")?;
    let mut square = Series { name: "square".to_owned(), shops: Vec::new() };
    let mut fixed = Series { name: format!("{FIXED_MACHINES} machines"), shops: Vec::new() };
    for point in 0..POINTS {
        // The sizes are evenly spaced on a logarithmic axis.
        let share = point as f64 / (POINTS - 1) as f64;
        let operations = FEWEST_OPERATIONS * (MOST_OPERATIONS / FEWEST_OPERATIONS).powf(share);
        let side = operations.sqrt().round() as usize;
        let jobs = (operations / FIXED_MACHINES as f64).round() as usize;
        square.shops.push(measure(model.network(), Size::new(side, side)?)?);
        fixed.shops.push(measure(model.network(), Size::new(jobs, FIXED_MACHINES)?)?);
    }

    let all = [square, fixed];
    println!("The model `paper`, on one thread with the {} kernel.\n", Kernel::fastest().name());
    tables::print_exponents(&all);
    for series in &all {
        tables::print_measurements(series);
    }
    std::fs::write(&path, figure::svg(&all)).map_err(|cause| format!("{path}: {cause}"))?;
    Ok(())
}
