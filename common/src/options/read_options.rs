//! Everything that a user can say about a shop and the tables that go with it.

use std::str::FromStr;

use jssp_core::Objective;

use super::column::Column;
use super::format::InputFormat;
use crate::input::{Source, read_bytes};
use crate::messages::{Dialect, ReadError, Setting};
use crate::shop::{DateOrder, LocalTime, Unit};

/// How to read a shop, and the tables that go with it.
///
/// ```
/// use jssp_common::formats::{ReadOptions, Source};
///
/// let table = "Auftrag;Platz;Menge;min/Stk\nA-17;Säge;50;2\n";
/// let mut options = ReadOptions::default();
/// for column in ["job=Auftrag", "machine=Platz", "quantity=Menge", "unit-time=min/Stk"] {
///     options.columns.push(column.parse()?);
/// }
/// let shop = options.read(&Source::Bytes("orders".into(), table.into()))?;
/// assert_eq!((shop.instance().total_work(), shop.unit()), (100, Some("min")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The shop's format; without one, the content decides.
    pub format: Option<InputFormat>,
    /// Which instance of a file of many, or which sheet: its name, or its number from 1.
    pub instance: Option<String>,
    /// The roles of columns. Each applies to every table that has its title.
    pub columns: Vec<Column>,
    /// A table of orders, whose routings are in the shop's own table.
    pub orders: Option<Source>,
    /// How many there are of each machine, or which machines make up a group.
    pub machines: Option<Source>,
    /// Changeover times between families.
    pub changeovers: Option<Source>,
    /// Shifts and holidays, which make breaks.
    pub calendars: Vec<Source>,
    /// Tables of the periods in which machines are stopped.
    pub downtime: Vec<Source>,
    /// The date and time of the moment 0.
    pub start: Option<LocalTime>,
    /// The unit of the times whose titles name none.
    pub unit: Option<Unit>,
    /// The order of day and month, where the dates do not show it.
    pub date_order: Option<DateOrder>,
    /// What the shop is to minimise. A column that this does not need is never refused.
    pub objective: Objective,
    /// How messages name these options.
    pub dialect: Dialect,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            format: None,
            instance: None,
            columns: Vec::new(),
            orders: None,
            machines: None,
            changeovers: None,
            calendars: Vec::new(),
            downtime: Vec::new(),
            start: None,
            unit: None,
            date_order: None,
            objective: Objective::Makespan,
            dialect: Dialect::default(),
        }
    }
}

impl ReadOptions {
    /// Every table beside the shop's own.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        let single = [&self.orders, &self.machines, &self.changeovers].into_iter().flatten();
        single.chain(&self.calendars).chain(&self.downtime)
    }

    /// The same options, with the content of each of [`Self::sources`] in memory.
    pub(crate) fn with_sources_loaded(&self) -> Result<Self, ReadError> {
        let mut options = self.clone();
        let Self { orders, machines, changeovers, calendars, downtime, .. } = &mut options;
        let single = [orders, machines, changeovers].into_iter().flatten();
        for source in single.chain(calendars).chain(downtime) {
            if let Some(path) = source.path() {
                *source = Source::Bytes(source.name(), read_bytes(path)?);
            }
        }
        Ok(options)
    }

    /// Sets an option that a message recommends. The result is false if the option was set already,
    /// or if its value is only a placeholder such as `FILE`.
    pub(crate) fn adopt(&mut self, Setting { name, value }: &Setting) -> bool {
        match *name {
            "column" => match value.parse() {
                Ok(column) if !self.columns.contains(&column) => {
                    self.columns.push(column);
                    true
                }
                _ => false,
            },
            "start" => set_if_unset(&mut self.start, value),
            "unit" => set_if_unset(&mut self.unit, value),
            "date-order" => set_if_unset(&mut self.date_order, value),
            "instance" => set_if_unset(&mut self.instance, value),
            _ => false,
        }
    }
}

/// Gives an option without a value the one that `text` spells, and tells whether it did.
fn set_if_unset<T: FromStr>(option: &mut Option<T>, text: &str) -> bool {
    if option.is_some() {
        return false;
    }
    *option = text.parse().ok();
    option.is_some()
}
