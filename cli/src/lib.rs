//! The `jssp` command: flags and printing. The work itself is in `jssp_api`, `jssp_learner`,
//! `jssp_actor` and `jssp_experiments`. It is a library so that other programs can carry the
//! command: the Python package does, and so does a crate that registers extensions and calls [`run`].
//!
//! | Module | Job |
//! | --- | --- |
//! | `commands` | A module for each command |
//! | `flags` | Flags that several commands share |
//! | `errors` | Exit codes, and the libraries' errors in the command's terms |
//! | `spelling` | The libraries' settings as flags, for those errors |
//! | `progress` | What solving, training and sweeping show meanwhile |
//! | `terminal` | Results on stdout; progress and logs on stderr |
//! | `process` | Threads, signals and listening sockets |

mod commands;
mod errors;
mod flags;
mod process;
mod progress;
mod spelling;
mod terminal;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use commands::{
    actor, check, completions, eval, generate, import, learner, report, simulate, solve, sweep,
    template, train,
};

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

/// Runs the command with the `arguments` that follow its name, and returns its exit code. It sets
/// up the process's threads and signals, so a process can call it only once.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let mut command_line = vec![OsString::from("jssp")];
    command_line.extend_from_slice(&arguments);
    match run_command(Cli::parse_from(command_line)) {
        Ok(()) => errors::SUCCESS,
        Err(error) => {
            terminal::note(format!("error: {}", errors::message(&error, &arguments)));
            errors::exit_code(&error)
        }
    }
}

fn run_command(Cli { command, threads }: Cli) -> anyhow::Result<()> {
    process::start_threads(threads)?;
    match command {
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
    }
}
