//! The kinds of table, and the titles and sheet names by which each is known.

use super::table::vocabulary::*;
use super::table::{Sheet, Table, Title, has};
use super::{calendar, changeovers};
use crate::cells::{Cell, dates};
use crate::messages::Problem;
use crate::options::Column;

/// A table that goes with a shop's operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableKind {
    Changeovers,
    Stops,
    Calendar,
    Machines,
    Orders,
}

impl TableKind {
    /// In the order in which a sheet is tried.
    pub const ALL: [Self; 5] =
        [Self::Changeovers, Self::Stops, Self::Calendar, Self::Machines, Self::Orders];

    pub fn name(self) -> &'static str {
        match self {
            Self::Changeovers => "changeovers",
            Self::Stops => "downtime",
            Self::Calendar => "calendar",
            Self::Machines => "machines",
            Self::Orders => "orders",
        }
    }

    /// The columns that it must have, in words.
    pub fn needs(self) -> &'static str {
        match self {
            Self::Changeovers => "from, to and time",
            Self::Stops => "machine, start and end",
            Self::Calendar => "days, start and end, or date",
            Self::Machines => "machine, and count or group",
            Self::Orders => "product or job, and quantity, due or the like",
        }
    }

    /// Parts of the names that such a sheet goes by.
    fn name_parts(self) -> &'static str {
        match self {
            Self::Changeovers => "changeover setup transition rüst",
            Self::Stops => "downtime stop maintenance outage breakdown wartung",
            Self::Calendar => {
                "calendar shift holiday hours closure exception kalender schicht feiertag turno \
                 horaire calendrier horario orario"
            }
            Self::Machines => "machine resource workcent equipment capacity maschine máquina",
            Self::Orders => "order demand job aufträg auftrag pedido commande ordini",
        }
    }

    /// The kind that a sheet's name suggests.
    pub fn of_name(sheet: &Sheet) -> Option<Self> {
        let name = sheet.origin.sheet.as_ref()?.to_lowercase().replace([' ', '-', '_'], "");
        let is_named = |side: &Self| side.name_parts().split(' ').any(|part| name.contains(part));
        Self::ALL.into_iter().find(is_named)
    }

    /// Whether these can be its titles. Fewer will do for a table that `is_named` as one.
    fn fits(self, titles: &[Title], chosen: &[Column], is_named: bool) -> bool {
        let has = |wanted| has(titles, wanted, chosen);
        let has_period = has(START) && has(END);
        let has_job = has(JOB);
        let mentions = |words| titles.iter().any(|title| title.mentions(words));
        match self {
            Self::Changeovers => has(FROM) && has(TO) && has(CHANGEOVER_TIME),
            Self::Stops if is_named => has(MACHINE) && has_period && !has_job,
            Self::Stops => has(MACHINE) && has_period && !has_job && !has(DAYS) && !has(DATE),
            Self::Calendar if is_named => {
                has(DAYS) || has(DATE) || has_period || calendar::has_weekdays(titles)
            }
            Self::Calendar => {
                let has_shifts = has(DAYS) && has_period;
                let has_holidays = has(DATE) && mentions("holiday closed");
                !has_job && (has_shifts || has_holidays)
            }
            Self::Machines => {
                let is_of_work = has_job || has(PRODUCT);
                let has_names = has(MACHINE) || has(GROUP) || (is_named && has(MEMBER));
                let has_counts = has(COUNT) && !titles.iter().all(|title| title.fits(COUNT));
                let has_groups = has(GROUP) && has(MACHINE);
                titles.len() > 1
                    && (is_named || !is_of_work)
                    && has_names
                    && (has_counts || has_groups)
            }
            Self::Orders => {
                let has_facts =
                    [DUE, RELEASE, WEIGHT, PRIORITY, AFTER, QUANTITY].into_iter().any(has);
                let is_by_job = has_job && (has(PRODUCT) || has_facts);
                let is_by_product = has(PRODUCT) && (has(DUE) || (is_named && has_facts));
                is_by_job || is_by_product
            }
        }
    }

    /// Its table in a sheet that is said to be of this kind, by its name or by an option.
    pub fn find_named(self, sheet: &Sheet, chosen: &[Column]) -> Result<Option<Table>, Problem> {
        if let Some(table) = sheet.find(|titles| self.fits(titles, chosen, true))? {
            return Ok(Some(table));
        }
        let has_date_in_each_row =
            |table: &Table| table.rows().all(|row| row.cells().any(|(_, cell)| cell.is_date()));
        match self {
            Self::Changeovers => changeovers::from_matrix(sheet),
            // A list of holidays may have no header.
            Self::Calendar => Ok(sheet.whole().filter(has_date_in_each_row)),
            _ => Ok(None),
        }
    }

    /// Its table in a sheet whose name does not say so.
    pub fn find_unnamed(self, sheet: &Sheet, chosen: &[Column]) -> Result<Option<Table>, Problem> {
        // Further down a sheet of notes, some row may pass for a header by chance.
        let is_on_top = |titles: &[Title]| {
            sheet.likeliest().is_some_and(|header_row| header_row.titles == titles)
        };
        let found = sheet.find(|titles| self.fits(titles, chosen, false) && is_on_top(titles))?;
        let Some(table) = found else { return Ok(None) };
        let holds = |wanted, test: fn(Cell) -> bool| {
            table.best_candidate(wanted).is_some_and(|column| table.filled(column).any(test))
        };
        // `from` and `to` may as well be a stop's, and `start` and `end` a shift's.
        let is_of_other_kind = match self {
            Self::Changeovers => holds(FROM, |cell| cell.is_length() || cell.is_date()),
            Self::Stops => holds(START, |cell| dates::time_of_day(cell.text).is_some()),
            _ => false,
        };
        Ok((!is_of_other_kind).then_some(table))
    }
}

/// Whether these can be the titles of a table of operations.
pub fn holds_operations(titles: &[Title], chosen: &[Column]) -> bool {
    let any = |all: &[Wanted]| all.iter().any(|&wanted| has(titles, wanted, chosen));
    titles.len() > 2
        && any(&[JOB, PRODUCT])
        && any(&[MACHINE, ALTERNATIVE, ROUTE])
        && any(&[DURATION, UNIT_TIME, RATE])
}

/// Whether these are the titles of a plan that was already made.
pub fn is_schedule(titles: &[Title]) -> bool {
    [JOB, MACHINE, START, END].into_iter().all(|wanted| has(titles, wanted, &[]))
}
