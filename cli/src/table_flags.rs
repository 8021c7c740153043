//! The flags that say how to read a shop's tables, and how messages spell them.

use std::path::PathBuf;

use jssp_common::formats::{
    Column, DateOrder, Dialect, LocalTime, ReadOptions, Setting, Source, Unit,
};

use crate::process::ARGUMENTS;
use crate::solver_flags::one_of;

#[derive(clap::Args)]
#[command(next_help_heading = "Tables")]
pub struct TableFlags {
    /// Give the column with this title a role; may be repeated. The roles: job, step, machine,
    /// duration, release, due, weight, product, quantity, unit-time, setup, family, wait, after,
    /// ignore, and those in docs/reference/tables.md
    #[arg(long, value_name = "ROLE=TITLE")]
    column: Vec<Column>,
    /// A table of orders, joined on the product to the routings in the shop's table
    #[arg(long, value_name = "FILE")]
    orders: Option<PathBuf>,
    /// A table with the columns machine, and count or group
    #[arg(long, value_name = "FILE")]
    machines: Option<PathBuf>,
    /// A table with the columns machine, from, to and time, or a matrix of families
    #[arg(long, value_name = "FILE")]
    changeovers: Option<PathBuf>,
    /// A table of shifts and holidays, with the columns machine, days, start and end; may be repeated
    #[arg(long, value_name = "FILE")]
    calendar: Vec<PathBuf>,
    /// A table of stops, with the columns machine, start and end; may be repeated
    #[arg(long, value_name = "FILE")]
    downtime: Vec<PathBuf>,
    /// The local date and time at which the plan starts, such as 2026-03-06T14:00
    #[arg(long, value_name = "DATE")]
    start: Option<LocalTime>,
    /// The unit of the times whose titles name none: s, min, h or d
    #[arg(long, value_name = "UNIT", value_parser = unit)]
    unit: Option<Unit>,
    /// How to read a date such as 03/04/2026 [default: as the column's other dates show]
    #[arg(long, value_name = "ORDER", value_parser = one_of(DateOrder::ALL))]
    date_order: Option<DateOrder>,
    /// One instance of a file of many, or one sheet: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
}

fn unit(text: &str) -> Result<Unit, String> {
    Unit::spelled(text).ok_or_else(|| "choose from ms, s, min, h, d and wk".to_owned())
}

impl TableFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.columns.clone_from(&self.column);
        options.orders = self.orders.as_ref().map(Source::from);
        options.machines = self.machines.as_ref().map(Source::from);
        options.changeovers = self.changeovers.as_ref().map(Source::from);
        options.calendars = self.calendar.iter().map(Source::from).collect();
        options.downtime = self.downtime.iter().map(Source::from).collect();
        (options.start, options.unit, options.date_order) =
            (self.start, self.unit, self.date_order);
        options.instance.clone_from(&self.instance);
        options.dialect = Dialect::new(flag);
        options
    }
}

/// Text as one word of a shell's command, and harmless to a terminal.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:=,+@%".contains(c);
    match !text.is_empty() && text.chars().all(is_plain) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace(char::is_control, " ").replace('\'', r"'\''")),
    }
}

fn flag(setting: &Setting) -> String {
    format!("--{} {}", setting.name, shell_word(&setting.value))
}

/// This process's command again, with more flags.
pub fn command_with(settings: &[Setting]) -> String {
    let words =
        ARGUMENTS.get().into_iter().flatten().map(|word| shell_word(&word.to_string_lossy()));
    let words = ["jssp".to_owned()].into_iter().chain(words).chain(settings.iter().map(flag));
    words.collect::<Vec<_>>().join(" ")
}
