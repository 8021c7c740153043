//! The `jssp` command: flags and printing. The work itself is in `jssp_api` and `jssp_learner`.
//! It is a library only so that the Python package can carry the command too.
//!
//! | Module | Job |
//! | --- | --- |
//! | `train`, `learner`, `actor` | Training in one process, and in its two halves |
//! | `train_flags`, `solver_flags`, `shop_flags`, `table_flags`, `token` | Flags that several commands share |
//! | `solve`, `plan_file`, `chart_file` | One shop's schedule, and where it and its chart go |
//! | `simulate` | A plan or a policy under disturbances |
//! | `template` | An example of a shop's workbook |
//! | `check` | A schedule's faults |
//! | `eval` | Policies side by side on many instances |
//! | `sweep`, `report` | Many training runs from one file, and their tables and figures |
//! | `generate`, `import` | Instances and models from elsewhere |
//! | `completions` | Scripts for shells |
//! | `process` | Threads, signals and exit codes |
//! | `terminal` | Results on stdout; progress and logs on stderr |

mod actor;
mod chart_file;
mod check;
mod completions;
mod eval;
mod generate;
mod import;
mod learner;
mod plan_file;
mod process;
mod report;
mod shop_flags;
mod simulate;
mod solve;
mod solver_flags;
mod sweep;
mod table_flags;
mod template;
mod terminal;
mod token;
mod train;
mod train_flags;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

/// Train job-shop dispatching policies, and schedule real shops with them.
#[derive(Parser)]
#[command(name = "jssp", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads for all computing [default: the cores that this process may use]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Schedule one shop
    Solve(solve::Args),
    /// Check a schedule against its shop, and name each fault
    Check(check::Args),
    /// Show how a plan or a policy fares when durations vary, machines fail and orders come late
    Simulate(simulate::Args),
    /// Write a workbook with an example of every sheet that a shop can have
    Template(template::Args),
    /// Compare models and rules on many instances
    Eval(eval::Args),
    /// Train a policy on this machine
    Train(train::Args),
    /// Train a policy with actors that run elsewhere
    Learner(learner::Args),
    /// Play episodes for a learner
    Actor(actor::Args),
    /// Train and test every combination of sizes, settings and seeds in a file
    Sweep(sweep::Args),
    /// Write the tables and figures of a sweep, or the learning curves of a run
    Report(report::Args),
    /// Write random instances
    Generate(generate::Args),
    /// Turn a PyTorch checkpoint of the paper's authors into a model file
    Import(import::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
}

/// Runs the command with the `arguments` after its name, once in a process. Returns its exit code.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let arguments = process::ARGUMENTS.get_or_init(|| arguments);
    let Cli { command, threads } = Cli::parse_from([&"jssp".into()].into_iter().chain(arguments));
    let outcome = process::start_threads(threads).and_then(|()| match command {
        Command::Solve(args) => solve::run(args),
        Command::Check(args) => check::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Template(args) => template::run(args),
        Command::Eval(args) => eval::run(args),
        Command::Train(args) => train::run(args),
        Command::Learner(args) => learner::run(args),
        Command::Actor(args) => actor::run(args),
        Command::Sweep(args) => sweep::run(args),
        Command::Report(args) => report::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Import(args) => import::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    });
    process::exit_code(outcome)
}
