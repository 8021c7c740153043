//! `jssp solve`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use jssp_api::Task;
use jssp_common::formats::Decimal;

use crate::chart_file::ChartFile;
use crate::process::bad_input;
use crate::shop_flags::ShopFlags;
use crate::solver_flags::SolverFlags;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    shop: ShopFlags,
    #[command(flatten)]
    solver: SolverFlags,
    /// Re-plan: keep what this schedule starts before --now, and plan the rest from then
    #[arg(long, value_name = "SCHEDULE", requires = "now")]
    keep: Option<PathBuf>,
    /// The moment of re-planning, in the shop's unit of time
    #[arg(long, value_name = "T", requires = "keep", allow_negative_numbers = true)]
    now: Option<Decimal>,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Also draw the schedule: as an image if FILE ends in .svg, as a page if in .html
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath,
        value_parser = PathBufValueParser::new().try_map(ChartFile::new))]
    gantt: Option<ChartFile>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A summary
    Text,
    /// The whole schedule, for programs
    Json,
    /// The whole schedule, for spreadsheets
    Csv,
}

pub fn run(args: Args) -> Result<()> {
    let (files, keep) = (args.shop.files(), args.keep.as_deref());
    if let Some(chart) = args.gantt.as_ref().and_then(|file| file.path().canonicalize().ok())
        && let mut inputs = files.paths().chain(keep)
        && let Some(input) = inputs.find(|input| input.canonicalize().is_ok_and(|at| at == chart))
    {
        return Err(bad_input(format!("--gantt would overwrite the input {}", input.display())));
    }
    let solver = args.solver.solver()?;
    let shop = args.shop.read(keep)?;
    let task = match keep.zip(args.now) {
        Some((schedule, now)) => Task::keeping(shop, schedule, now)?,
        None => Task::new(shop),
    };
    let plan = args.solver.watch(
        |makespan| task.shop().time(makespan),
        |stop, report| task.solve_watched(&solver, &terminal::note, stop, report),
    )??;
    match args.format {
        Format::Text => terminal::print(plan.summary())?,
        Format::Json => terminal::print(plan.json())?,
        Format::Csv => {
            terminal::note(plan.headline());
            terminal::print(plan.csv())?;
        }
    }
    args.gantt.map_or(Ok(()), |file| file.write(&plan, &files.title()))
}
