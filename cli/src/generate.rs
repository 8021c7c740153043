//! `jssp generate`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use jssp_common::formats::write_standard;
use jssp_common::{Family, Size, write_atomically};

use crate::process::bad_input;
use crate::solver_flags::one_of;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// Jobs by machines, such as 20x20; several may be listed
    #[arg(long, value_name = "JxM", value_delimiter = ',', required = true)]
    size: Vec<Size>,
    /// The distribution
    #[arg(long, value_name = "NAME", default_value = "uniform", value_parser = one_of(Family::ALL))]
    family: Family,
    /// How many instances of each size
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    count: u64,
    /// The seed; 0 gives the instances of `jssp eval synthetic`
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The directory to write to, in the standard format
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(Args { size: sizes, family, count, seed, out }: Args) -> Result<()> {
    let unusable = |cause| bad_input(format!("{}: cannot be a directory: {cause}", out.display()));
    std::fs::create_dir_all(&out).map_err(unusable)?;
    for &size in &sizes {
        for index in 0..count {
            let path = out.join(format!("{family}-{size}-s{seed}-{index:03}.txt"));
            let text = write_standard(&family.test_instance(size, seed, index));
            if std::fs::read(&path).is_ok_and(|there| there != text.as_bytes()) {
                let cause = "another file has this name; remove it, or choose another --out";
                return Err(bad_input(format!("{}: {cause}", path.display())));
            }
            write_atomically(&path, text.as_bytes()).with_context(|| path.display().to_string())?;
        }
    }
    terminal::note(format!("wrote {} instances to {}", count * sizes.len() as u64, out.display()));
    Ok(())
}
