//! `jssp eval`. `cases` gathers the instances and what to measure them against, and `table`
//! writes the results.

mod cases;
mod table;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, ensure};
use jssp_common::{Family, Size, Time, check};
use jssp_solver::{Method, Solver};
use rayon::prelude::*;

use crate::process::bad_input;
use crate::solver_flags::{SolverFlags, one_of};
use crate::terminal::{self, Progress};
pub use cases::{Case, synthetic_sizes};
use table::{Format, Table};

#[derive(clap::Args)]
pub struct Args {
    /// `taillard`, `synthetic`, ta01 to ta80, or files and directories of instances
    #[arg(required = true, value_name = "INSTANCES")]
    sets: Vec<PathBuf>,
    #[command(flatten)]
    solvers: SolverFlags,
    /// Best known makespans by file name: a CSV file with the columns name and best_known
    #[arg(long, value_name = "CSV")]
    bounds: Option<PathBuf>,
    /// How to print the table
    #[arg(long, default_value = "text")]
    format: Format,
    /// Give each instance a row, not each size
    #[arg(long)]
    per_instance: bool,
    /// The sizes of `synthetic` [default: 18 from 5x5 to 100x20]
    #[arg(long, value_name = "JxM", value_delimiter = ',')]
    size: Vec<Size>,
    /// The distribution of `synthetic` [default: uniform]
    #[arg(long, value_name = "NAME", value_parser = one_of(Family::ALL))]
    family: Option<Family>,
    /// How many instances of each size `synthetic` has [default: 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    count: Option<u64>,
}

pub fn run(args: Args) -> Result<()> {
    let solvers = args.solvers.solvers()?;
    let shapes_suite = !args.size.is_empty() || args.family.is_some() || args.count.is_some();
    if shapes_suite && !args.sets.iter().any(|set| set.as_os_str() == "synthetic") {
        return Err(bad_input("--size, --family and --count only apply to `synthetic`"));
    }
    let mut cases = Vec::new();
    for set in &args.sets {
        cases.extend(match set.to_str() {
            Some("taillard") => Case::taillard(),
            Some("synthetic") => Case::synthetic(
                args.family.unwrap_or(Family::Uniform),
                &if args.size.is_empty() { cases::synthetic_sizes() } else { args.size.clone() },
                args.count.unwrap_or(100),
            )?,
            _ => Case::read(set)?,
        });
    }
    if let Some(path) = &args.bounds {
        cases::apply_bounds(path, &mut cases)?;
    }
    let mut columns = Vec::new();
    for named in solvers {
        // A time limit gives each instance all the threads.
        let together =
            if let Method::TimeLimit(_) = args.solvers.method() { 1 } else { cases.len() };
        let makespans = solve_all(&named.solver, &cases, together, &named.name)?;
        columns.push((named.name, makespans));
    }
    let table = Table::new(&cases, &columns, args.solvers.method(), args.per_instance);
    terminal::print(table.render(args.format)?)
}

/// Solves the cases side by side, and checks each schedule.
pub fn makespans(solver: &Solver, cases: &[Case]) -> Result<Vec<Time>> {
    solve_all(solver, cases, cases.len(), "evaluating")
}

fn solve_all(solver: &Solver, cases: &[Case], together: usize, label: &str) -> Result<Vec<Time>> {
    let (progress, done) = (Progress::start(), AtomicUsize::new(0));
    let solve = |case: &Case| {
        let instance = case.shop.instance();
        let solver = solver.clone().ignoring_job_order(case.shop.has_names());
        let schedule = solver.solve(instance).with_context(|| case.name.clone())?.schedule;
        let faults = check(instance, &schedule.placements(instance));
        ensure!(
            faults.is_empty(),
            "{}: jssp made an infeasible schedule: {:?}",
            case.name,
            faults[0]
        );
        let done = 1 + done.fetch_add(1, Ordering::Relaxed);
        progress.report(done as f64 / cases.len() as f64, format_args!("{label}, {}", case.name));
        Ok(schedule.makespan())
    };
    let batches = cases.chunks(together.max(1));
    let batches = batches.map(|batch| batch.par_iter().with_max_len(1).map(solve).collect());
    Ok(batches.collect::<Result<Vec<Vec<Time>>>>()?.concat())
}

/// The mean of the cases' gaps, in percent.
pub fn mean_gap(cases: &[Case], makespans: &[Time]) -> f64 {
    cases.iter().zip(makespans).map(|(case, &makespan)| case.gap(makespan)).sum::<f64>()
        / cases.len() as f64
}
