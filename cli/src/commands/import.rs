//! `jssp import`.

use std::path::PathBuf;

use anyhow::Result;
use jssp_common::write_atomically;

use crate::errors::bad_input;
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
    let bytes = model.to_bytes();
    let name = out.display();
    if std::fs::read(&out).is_ok_and(|existing| !existing.is_empty() && existing != bytes) {
        return Err(jssp_api::Error::Taken(out).into());
    }
    write_atomically(&out, &bytes).map_err(|cause| bad_input(format!("{name}: {cause}")))?;
    let spec = &model.network().spec;
    terminal::note(format!("wrote {name}: {} layers of width {}", spec.layers, spec.width));
    Ok(())
}
