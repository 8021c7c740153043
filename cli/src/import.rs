//! `jssp import`.

use std::path::PathBuf;

use anyhow::Result;
use jssp_common::write_atomically;

use crate::process::bad_input;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// A policy saved by the code of Hoss, Link and Klarmann, such as policy_module_final.pt
    checkpoint: PathBuf,
    /// The model file to write
    #[arg(long, value_name = "MODEL")]
    out: PathBuf,
}

pub fn run(Args { checkpoint, out }: Args) -> Result<()> {
    let model = jssp_learner::import(&checkpoint)?;
    let (bytes, spec) = (model.to_bytes(), model.network().spec);
    let unusable = |cause: &dyn std::fmt::Display| bad_input(format!("{}: {cause}", out.display()));
    if std::fs::read(&out).is_ok_and(|there| !there.is_empty() && there != bytes) {
        return Err(unusable(&"another file has this name; remove it, or choose another --out"));
    }
    write_atomically(&out, &bytes).map_err(|cause| unusable(&cause))?;
    terminal::note(format!(
        "wrote {}: {} layers of width {}",
        out.display(),
        spec.layers,
        spec.width
    ));
    Ok(())
}
