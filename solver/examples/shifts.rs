//! One pass and a second of search, on generated shops that work eight hours a day.
//!
//! `cargo run --release -p jssp-solver --example shifts`

use std::time::Duration;

use jssp_common::{Family, Instance, Job, MachineId, Operation, Rule, Size, Stop, Time};
use jssp_solver::{Method, Solver};

const SHOPS: u64 = 20;
/// Jobs, machines, and the minutes that each of the generator's 1 to 99 units lasts.
const KINDS: [(usize, usize, Time); 4] = [(30, 5, 1), (30, 5, 4), (20, 10, 2), (20, 10, 4)];
const DAY: Time = 24 * 60;
const SHIFT: Time = 8 * 60;

type Error = Box<dyn std::error::Error>;

fn shop(size: Size, minutes: Time, index: u64) -> Result<Instance, Error> {
    let plain = Family::Uniform.test_instance(size, 0, index);
    let lengthen = |step: &Operation| Operation { duration: step.duration * minutes, ..*step };
    let job = |job| Job { release: 0, operations: plain.route(job).iter().map(lengthen).collect() };
    let nights = (0..size.machines() as u32).map(MachineId).flat_map(|machine| {
        (0..100).map(move |day| Stop { machine, start: day * DAY + SHIFT, end: (day + 1) * DAY })
    });
    Ok(Instance::new(size.machines(), plain.jobs().map(job))?.with_downtime(nights)?)
}

fn main() -> Result<(), Error> {
    let search = Solver::default().method(Method::TimeLimit(Duration::from_secs(1)));
    let solvers = [Solver::default(), Solver::new(Rule::Mwkr), search];
    println!("| Size | Longest operation | Shipped model | `mwkr` | Search, 1 s |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    for (jobs, machines, minutes) in KINDS {
        let size = Size::new(jobs, machines)?;
        print!("| {size} | {} min |", 99 * minutes);
        for solver in &solvers {
            let mut gaps = 0.0;
            for index in 0..SHOPS {
                let solution = solver.solve(&shop(size, minutes, index)?)?;
                gaps += solution.schedule.makespan() as f64 / solution.lower_bound as f64 - 1.0;
            }
            print!(" {:.1} |", 100.0 * gaps / SHOPS as f64);
        }
        println!();
    }
    Ok(())
}
