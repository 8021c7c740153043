//! A shop from a planner's tables.
//!
//! A column is used if the user names it, or if its title and its content both fit a role. One
//! that is left over gets a warning if it could change the plan. What could mean two things is
//! refused, with the option that settles it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `sheets` | Which table each sheet or file is |
//! | `advice` | The options to try when a table's titles are unknown |
//! | `wide` | Layouts without a row per operation |
//! | `operations` | The table of operations: its machines' and times' columns, and its other rows |
//! | `naming` | Which job each row is of |
//! | `progress` | Rows that need no more work |
//! | `steps` | The order of a job's rows, and which of them are alternatives |
//! | `work`, `lists`, `quantities` | Each row's machines and times |
//! | `facts` | Releases, due dates and weights |
//! | `orders` | Orders, joined to their routings |
//! | `links` | Jobs that come after others |
//! | `machines`, `changeovers` | Those two tables |
//! | `assembly` | From all of these to a [`Shop`] |
//! | `unused` | Warnings about the other columns |

mod advice;
mod assembly;
mod changeovers;
mod facts;
mod links;
mod lists;
mod machines;
mod naming;
mod operations;
mod orders;
mod progress;
mod quantities;
mod sheets;
mod steps;
mod unused;
mod wide;
mod work;

pub(super) use assembly::Carried;
pub(super) use machines::{Groups, Roster};
pub(super) use sheets::{Sides, Tables, holds_operations};
pub(super) use steps::step_number;

use super::error::Problem;
use super::table::{Role, Table, Timing, Wanted};
use super::{ReadOptions, Shop};

/// What the reading of all of a shop's tables shares.
#[derive(Clone)]
pub(super) struct Reader<'a> {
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

    /// Says how a table beside the shop's own was read, and warns of its other columns.
    pub fn describe(&mut self, what: &str, table: &Table) {
        let unused = table.not_using().map(|unused| format!("; {unused}")).unwrap_or_default();
        self.notes.push(format!("{what} from {}: {}{unused}", table.origin, table.reading()));
        self.warnings.extend(unused::beside(table));
    }

    /// Hands what was said to the shop.
    pub fn report(self, shop: &mut Shop) {
        shop.notes.extend(self.notes);
        shop.warnings.extend(self.warnings);
    }
}
