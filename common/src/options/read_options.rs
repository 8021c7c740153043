//! Everything that a user can say about a shop and the tables that go with it.

use jssp_core::Objective;

use super::column::Column;
use super::format::InputFormat;
use crate::input::Source;
use crate::messages::{Dialect, Setting};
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
    /// Each applies to every table that has its title.
    pub columns: Vec<Column>,
    /// Orders, which the shop's table gives the routings of.
    pub orders: Option<Source>,
    /// How many there are of each machine, or which machines make up a group.
    pub machines: Option<Source>,
    /// Changeover times between families.
    pub changeovers: Option<Source>,
    /// Shifts and holidays, which make breaks.
    pub calendars: Vec<Source>,
    /// Stops.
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

    /// Follows a message's advice. It fails if the setting is no value, or there already.
    pub(crate) fn adopt(&mut self, Setting { name, value }: &Setting) -> Option<()> {
        let is_new = match *name {
            "column" => {
                let column = value.parse().ok().filter(|column| !self.columns.contains(column))?;
                self.columns.push(column);
                true
            }
            "start" => self.start.replace(value.parse().ok()?).is_none(),
            "unit" => self.unit.replace(value.parse().ok()?).is_none(),
            "date-order" => self.date_order.replace(value.parse().ok()?).is_none(),
            "instance" => self.instance.replace(value.clone()).is_none(),
            _ => false,
        };
        is_new.then_some(())
    }
}
