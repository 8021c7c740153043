//! `jssp solve`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use jssp_api::{Now, Plan, Task};

use crate::flags::output_files::{ChartFile, PlanFile, refuse_overwriting, write_file};
use crate::flags::shop::{ShopFlags, is_standard_input};
use crate::flags::solver::SolverFlags;
use crate::progress::solve_with_progress;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    solver: SolverFlags,
    /// Re-plan: keep what this schedule starts before --now, and plan the rest from then
    #[arg(long, value_name = "SCHEDULE", requires = "now")]
    keep: Option<PathBuf>,
    /// The moment of re-planning, in the shop's unit of time or as a date
    #[arg(long, value_name = "T", requires = "keep", allow_negative_numbers = true)]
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
    let files = args.shop.files();
    let earlier_schedule = args.keep.as_deref().or(args.from.as_deref());
    let inputs: Vec<_> = files.paths().chain(earlier_schedule).collect();
    if let Some(gantt) = &args.gantt {
        refuse_overwriting("--gantt", &gantt.path, &inputs)?;
    }
    if let Some(out) = &args.out {
        refuse_overwriting("--out", &out.path, &inputs)?;
    }
    let solver = args.solver.solver()?;

    let reading_began = Instant::now();
    let shop = args.shop.read(earlier_schedule)?;
    if let Some(out) = &args.out {
        out.check_fits(&shop)?;
    }
    let mut task = match (earlier_schedule, args.now) {
        (Some(schedule), Some(now)) => Task::keeping(shop, &schedule.into(), now)?,
        (Some(schedule), None) => Task::improving(shop, &schedule.into())?,
        (None, _) => Task::new(shop),
    };
    // Reading counts towards the time limit, unless it has waited for another program's output.
    if !inputs.iter().any(|path| is_standard_input(path)) {
        task = task.since(reading_began);
    }
    let plan = solve_with_progress(&task, &solver, args.solver.method())?;

    print_plan(&plan, args.format)?;
    if let Some(out) = &args.out {
        out.write(&plan)?;
    }
    if let Some(gantt) = &args.gantt {
        write_file(&gantt.path, plan.chart(gantt.kind, &files.title()).as_bytes())?;
    }
    Ok(())
}

/// Prints the plan, and hints at the flags that would give a better one.
fn print_plan(plan: &Plan, format: Format) -> Result<()> {
    match format {
        Format::Text => terminal::print(plan.summary())?,
        Format::Json => terminal::print(plan.json())?,
        Format::Csv => {
            terminal::note(plan.headline());
            terminal::print(plan.csv())?;
        }
    }
    if plan.could_be_searched() && matches!(format, Format::Text) {
        terminal::note("this is one quick pass; to look for a better plan, add --time-limit 1s");
    }
    if plan.ignores_late_jobs() {
        let hint = "to plan for the due dates, add --objective tardiness or --objective late-jobs";
        match format {
            Format::Text => terminal::print(format!("{hint}\n"))?,
            Format::Json | Format::Csv => terminal::note(format!("some jobs are late; {hint}")),
        }
    }
    Ok(())
}
