//! `jssp template`.

use std::path::PathBuf;

use anyhow::Result;

use crate::errors::bad_input;
use crate::flags::output_files::{check_writable, write_file};
use crate::spelling::shell_word;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The workbook to write, which must not exist
    #[arg(value_name = "FILE", default_value = "shop.xlsx")]
    file: PathBuf,
}

pub fn run(Args { file }: Args) -> Result<()> {
    let name = file.display().to_string();
    if !matches!(jssp_api::PlanKind::of_path(&file), Ok(jssp_api::PlanKind::Workbook)) {
        return Err(bad_input(format!("{name}: the name must end in .xlsx")));
    }
    check_writable(&file).map_err(|cause| bad_input(format!("{name}: {cause}")))?;
    if file.exists() {
        return Err(bad_input(format!("{name} exists already: remove it, or choose another name")));
    }
    write_file(&file, &jssp_api::template()?)?;
    let shop = shell_word(&name);
    terminal::note(format!(
        "wrote {name}; to plan it: jssp solve {shop} --objective tardiness --time-limit 1s --out plan.xlsx"
    ));
    Ok(())
}
