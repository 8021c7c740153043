//! What the reading of all of a shop's tables shares: options, timing, notes and warnings.

use std::fmt::Display;

use super::table::{Table, Timing, Wanted};
use super::unused_columns;
use crate::messages::Problem;
use crate::options::{ReadOptions, Role};
use crate::shop::{Shop, Unit};

/// What the reading of all of a shop's tables shares.
#[derive(Clone)]
pub(crate) struct Reader<'a> {
    pub options: &'a ReadOptions,
    pub timing: Timing,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        let &ReadOptions { unit, start, date_order, dialect, .. } = options;
        let timing = Timing { unit, bare: unit, likely: None, start, date_order, dialect };
        Self { options, timing, notes: Vec::new(), warnings: Vec::new() }
    }

    /// The option that gives a column this role, as the user would write it.
    pub fn flag(&self, role: Role, table: &Table, column: usize) -> String {
        self.options.dialect.column(role, &table.titles[column].text)
    }

    pub fn is_chosen(&self, table: &Table, role: Role) -> bool {
        table.is_chosen(role, &self.options.columns)
    }

    /// [`Table::pick`] for any column whose title fits.
    pub fn pick(&self, table: &mut Table, wanted: Wanted) -> Result<(), Problem> {
        table.pick(wanted, self.options.dialect, |_, _| true)
    }

    /// Says how a table beside the shop's own was read.
    pub fn note_reading(&mut self, what: &str, table: &Table) {
        let unused = table.not_using().map(|unused| format!("; {unused}")).unwrap_or_default();
        self.notes.push(format!("{what} from {}: {}{unused}", table.origin, table.reading()));
    }

    /// Says how a table beside the shop's own was read, and warns of its other columns.
    pub fn describe(&mut self, what: &str, table: &Table) {
        self.note_reading(what, table);
        self.warnings.extend(unused_columns::beside(table));
    }

    /// Warns that the durations, which name no unit, are taken to be in that of a `source`.
    pub fn warn_of_borrowed_unit(&mut self, unit: Unit, source: impl Display) {
        let flag = self.options.dialect.say("unit", "UNIT");
        self.warnings.push(format!(
            "the durations name no unit, and are taken to be in {unit} like {source}; \
             if they are not, give {flag}"
        ));
    }

    /// Hands what was said to the shop.
    pub fn report(self, shop: &mut Shop) {
        shop.notes.extend(self.notes);
        shop.warnings.extend(self.warnings);
    }
}
