//! `jssp completions`.

use anyhow::Result;
use clap_complete::Shell;

use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(args: Args, mut command: clap::Command) -> Result<()> {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "jssp", &mut script);
    terminal::print(String::from_utf8(script)?)
}
