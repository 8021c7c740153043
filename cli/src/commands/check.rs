//! `jssp check`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use jssp_api::Verdict;

use crate::flags::shop::ShopFlags;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    shop: ShopFlags,
    /// Its schedule: JSON, or CSV or xlsx with the columns job, operation, machine, start and end
    #[arg(help_heading = "Arguments")]
    schedule: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let mut shop = args.shop.read(Some(&args.schedule))?;
    let Verdict { faults, headline, .. } = jssp_api::check(&mut shop, &args.schedule.into())?;
    if faults.is_empty() {
        return terminal::print(headline + "\n");
    }
    terminal::print(faults.join("\n") + "\n")?;
    bail!(headline)
}
