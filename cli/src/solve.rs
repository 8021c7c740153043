//! `jssp solve`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use jssp_api::Task;
use jssp_common::formats::{Decimal, LocalTime};

use crate::chart_file::ChartFile;
use crate::plan_file::PlanFile;
use crate::process::bad_input;
use crate::shop_flags::ShopFlags;
use crate::solver_flags::SolverFlags;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    solver: SolverFlags,
    /// Re-plan: keep what this schedule starts before --now, and plan the rest from then
    #[arg(long, value_name = "SCHEDULE", requires = "now")]
    keep: Option<PathBuf>,
    /// The moment of re-planning, in the shop's unit of time or as a date
    #[arg(long, value_name = "T", requires = "keep", allow_negative_numbers = true, value_parser = now)]
    now: Option<Now>,
    /// Start from this schedule, and give nothing worse; if it has faults, follow its order
    #[arg(long, value_name = "SCHEDULE", conflicts_with = "keep")]
    from: Option<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Also draw the schedule: as an image if FILE ends in .svg, as a page if in .html
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath,
        value_parser = PathBufValueParser::new().try_map(ChartFile::new))]
    gantt: Option<ChartFile>,
    /// Also write the plan: as a workbook with work lists if FILE ends in .xlsx; or .csv, .json
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath,
        value_parser = PathBufValueParser::new().try_map(PlanFile::new))]
    out: Option<PlanFile>,
    #[command(flatten)]
    shop: ShopFlags,
}

#[derive(Clone, Copy)]
enum Now {
    Time(Decimal),
    Date(LocalTime),
}

fn now(text: &str) -> Result<Now, String> {
    let refuse = |cause| format!("{cause}, or a date such as 2026-03-06T14:00");
    text.parse()
        .map(Now::Time)
        .or_else(|cause| text.parse().map(Now::Date).map_err(|_| refuse(cause)))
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
    let (files, earlier) = (args.shop.files(), args.keep.as_deref().or(args.from.as_deref()));
    let outputs = [
        ("--gantt", args.gantt.as_ref().map(ChartFile::path)),
        ("--out", args.out.as_ref().map(PlanFile::path)),
    ];
    for (flag, output) in outputs {
        if let Some(output) = output.and_then(|path| path.canonicalize().ok())
            && let mut inputs = files.paths().chain(earlier)
            && let Some(input) =
                inputs.find(|input| input.canonicalize().is_ok_and(|at| at == output))
        {
            return Err(bad_input(format!("{flag} would overwrite the input {}", input.display())));
        }
    }
    let solver = args.solver.solver()?;
    let began = Instant::now();
    let mut shop = args.shop.read(earlier)?;
    args.out.iter().try_for_each(|file| file.admit(&shop))?;
    let task = match (earlier, args.now) {
        (Some(schedule), Some(Now::Time(now))) => Task::keeping(shop, schedule, now)?,
        (Some(schedule), Some(Now::Date(date))) => {
            let now = shop.time_of(date)?;
            Task::keeping(shop, schedule, now)?
        }
        (Some(schedule), None) => Task::improving(shop, schedule)?,
        (None, _) => Task::new(shop),
    };
    // Waiting for another program's output takes nothing from the time limit.
    let is_piped = files.paths().chain(earlier).any(|path| path == Path::new("-"));
    let task = if is_piped { task } else { task.since(began) };
    let plan = args.solver.watch(
        |value| format!("{} {}", task.shop().instance().objective(), task.shop().value(value)),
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
    if plan.ignores_late_jobs() {
        let hint = "to plan for the due dates, add --objective tardiness or --objective late-jobs";
        match args.format {
            Format::Text => terminal::print(format!("{hint}\n"))?,
            _ => terminal::note(format!("some jobs are late; {hint}")),
        }
    }
    args.out.iter().try_for_each(|file| file.write(&plan))?;
    args.gantt.map_or(Ok(()), |file| file.write(&plan, &files.title()))
}
