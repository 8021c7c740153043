//! The flags that say how to read a shop's tables.

use std::path::PathBuf;

use jssp_common::formats::{Column, DateOrder, Dialect, LocalTime, ReadOptions, Source, Unit};

use super::values::one_of;
use crate::spelling::table_flag;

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
    #[arg(long, value_name = "UNIT", value_parser = parse_unit)]
    unit: Option<Unit>,
    /// How to read a date such as 03/04/2026 [default: as the column's other dates show]
    #[arg(long, value_name = "ORDER", value_parser = one_of(DateOrder::ALL))]
    date_order: Option<DateOrder>,
    /// One instance of a file of many, or one sheet: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
}

fn parse_unit(text: &str) -> Result<Unit, String> {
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
        options.start = self.start;
        options.unit = self.unit;
        options.date_order = self.date_order;
        options.instance.clone_from(&self.instance);
        options.dialect = Dialect::new(table_flag);
        options
    }
}
