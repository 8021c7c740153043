//! `jssp template`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::plan_file::{extension, writable};
use crate::process::bad_input;
use crate::table_flags::shell_word;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The workbook to write, which must not exist
    #[arg(value_name = "FILE", default_value = "shop.xlsx")]
    file: PathBuf,
}

pub fn run(Args { file }: Args) -> Result<()> {
    let name = file.display().to_string();
    if extension(&file) != "xlsx" {
        return Err(bad_input(format!("{name}: the name must end in .xlsx")));
    }
    writable(&file).map_err(|cause| bad_input(format!("{name}: {cause}")))?;
    if file.exists() {
        return Err(bad_input(format!("{name} exists already: remove it, or choose another name")));
    }
    jssp_common::write_atomically(&file, &jssp_api::template()?).context(name.clone())?;
    let shop = shell_word(&name);
    terminal::note(format!(
        "wrote {name}; to plan it: jssp solve {shop} --objective tardiness --time-limit 1s --out plan.xlsx"
    ));
    Ok(())
}
