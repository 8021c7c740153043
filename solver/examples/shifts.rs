//! One pass and a second of search, on generated shops that work eight hours a day.
//!
//! `cargo run --release -p jssp-solver --example shifts [MODEL]`

use std::time::Duration;

use jssp_common::{ActionSet, Family, Instance, Job, MachineId, Operation, Rule, Size, Stop, Time};
use jssp_policy::Model;
use jssp_solver::{Method, Policy, Solver};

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
    let model = Model::named(std::env::args().nth(1).unwrap_or("shop".to_owned()))?;
    let rules = Rule::ALL.iter().flat_map(|&rule| {
        [ActionSet::NonDelay, ActionSet::Active, ActionSet::Ready]
            .map(|set| Solver::new(Policy::Rule(rule, set)))
    });
    let columns = [
        vec![Solver::new(Model::shipped())],
        rules.collect(),
        vec![Solver::new(model)],
        vec![search],
    ];
    println!("| Size | Longest operation | `default` | The best rule | `shop` | Search, 1 s |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for (jobs, machines, minutes) in KINDS {
        let size = Size::new(jobs, machines)?;
        print!("| {size} | {} min |", 99 * minutes);
        for solvers in &columns {
            let mut least = f64::INFINITY;
            for solver in solvers {
                let mut gaps = 0.0;
                for index in 0..SHOPS {
                    let solution = solver.solve(&shop(size, minutes, index)?)?;
                    gaps += solution.schedule.makespan() as f64 / solution.lower_bound as f64 - 1.0;
                }
                least = least.min(gaps);
            }
            print!(" {:.1} |", 100.0 * least / SHOPS as f64);
        }
        println!();
    }
    Ok(())
}
