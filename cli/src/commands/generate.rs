//! `jssp generate`.

use std::path::PathBuf;

use anyhow::Result;
use jssp_common::{Family, Size};

use crate::flags::values::{Constraints, constraints, one_of};
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// Jobs by machines, such as 20x20; several may be listed
    #[arg(long, value_name = "JxM", value_delimiter = ',', required = true)]
    size: Vec<Size>,
    /// The distribution
    #[arg(long, value_name = "NAME", default_value = "uniform", value_parser = one_of(Family::ALL))]
    family: Family,
    /// Constraints of a real shop to add; several may be listed
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = constraints())]
    with: Vec<Constraints>,
    /// How many instances of each size
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    count: u64,
    /// The seed; 0 gives the instances of `jssp eval synthetic`
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The directory to write to, in the standard format or, after --with, as jssp-shop
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(Args { size: sizes, family, with, count, seed, out }: Args) -> Result<()> {
    jssp_api::generate(family, &with.concat(), &sizes, count, seed, &out)?;
    terminal::note(format!("wrote {} instances to {}", count * sizes.len() as u64, out.display()));
    Ok(())
}
