//! The arguments that name a shop, and the shop that they become.

use std::path::{Path, PathBuf};

use anyhow::Result;
use jssp_api::ShopFiles;
use jssp_common::Objective;
use jssp_common::formats::{InputFormat, Shop};

use super::tables::TableFlags;
use super::values::one_of;
use crate::errors::bad_input;
use crate::terminal;

#[derive(clap::Args)]
pub struct ShopFlags {
    /// A table (CSV, TSV, xlsx), a jssp-shop or benchmark file, `-` for stdin, or the built-in ta01 to ta80
    shop: PathBuf,
    /// The shop's format [default: by its content]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(InputFormat::ALL))]
    input_format: Option<InputFormat>,
    /// What to minimise; ties go to the shorter makespan
    #[arg(long, value_name = "NAME", default_value = "makespan", value_parser = one_of(Objective::ALL))]
    objective: Objective,
    #[command(flatten)]
    tables: TableFlags,
}

impl ShopFlags {
    pub fn files(&self) -> ShopFiles {
        let mut options = self.tables.options();
        options.format = self.input_format;
        options.objective = self.objective;
        ShopFiles { shop: self.shop.clone().into(), options }
    }

    /// Reads the shop, and says how it was read. `schedule` is the command's other input, if any.
    pub fn read(&self, schedule: Option<&Path>) -> Result<Shop> {
        let files = self.files();
        let inputs = files.paths().chain(schedule);
        if inputs.filter(|path| is_standard_input(path)).count() > 1 {
            return Err(bad_input("only one file can be `-`, standard input"));
        }
        Ok(match schedule {
            Some(plan) => files.read_for(&plan.into(), &terminal::note)?,
            None => files.read(&terminal::note)?,
        })
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}
