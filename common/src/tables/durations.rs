//! Each row's machines and times: duration = setup + quantity x time per piece.

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::Reader;
use super::machine_lists::{Lists, split_list};
use super::table::{Lengths, ListPlace, Row, Table};
use super::work::{Work, WorkColumns};
use crate::cells::DecimalMarks;
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::{Amount, MachineGroups, Names};

/// Two times count as equal if they differ by no more than this share of the larger one,
/// plus [`ROUNDING_ERROR`].
const RELATIVE_TOLERANCE: f64 = 0.02;
/// The most by which rounding to two decimals changes a time.
const ROUNDING_ERROR: f64 = 0.005;

/// What a row says of its step.
pub struct Task {
    /// Each machine with its work. No machine makes it a wait.
    pub options: Vec<(Option<u32>, Work)>,
    pub wait: Amount,
}

/// The machines and times of a table's rows.
pub struct Tasks {
    pub machines: Names,
    pub rows: Vec<Task>,
    /// The user named both a duration and a time per piece, so they add up.
    adds_both: bool,
    /// A duration that disagrees with the time per piece is taken, as nothing is added to it.
    trusts_whole: bool,
}

/// The names of a row's machines or groups, each with its work: first those in the column of
/// machines, and then those in the columns of alternatives.
fn named_machines<'a>(
    row: Row<'a>,
    columns: &WorkColumns,
    lists: &'a Lists,
    groups: &MachineGroups,
) -> Result<Vec<(&'a str, Work)>, Problem> {
    let names = lists.of(row);
    let mut named = Vec::new();
    for (position, name) in names.iter().enumerate() {
        named.push((name.as_str(), columns.work(row, ListPlace { position, count: names.len() })?));
    }
    let alternatives = row.table.columns(Role::Alternative).filter(|&at| at != lists.column);
    for (index, column) in alternatives.enumerate() {
        let Some(cell) = row.usable(column, Role::Alternative)? else { continue };
        if cell.is_nothing() || cell.text == "0" {
            continue;
        }
        let work = columns.alternative_work(row, index, names.len())?;
        let is_one_name = lists.is_name(cell.text) || groups.knows(cell.text);
        let others = if is_one_name { vec![cell.text] } else { split_list(cell.text) };
        for other in others {
            if !names.iter().any(|name| name == other) {
                named.push((other, work));
            }
        }
    }
    Ok(named)
}

impl Tasks {
    pub fn read(
        reader: &mut Reader,
        table: &mut Table,
        groups: &MachineGroups,
        has_orders: bool,
    ) -> Result<Self, Problem> {
        let columns = WorkColumns::new(reader, table)?;
        let lists = Lists::new(reader, table, groups)?;
        let mut tasks = Self {
            machines: Names::default(),
            rows: Vec::with_capacity(table.len()),
            adds_both: reader.is_chosen(table, Role::Duration)
                && reader.is_chosen(table, Role::UnitTime),
            trusts_whole: !has_orders && !table.has(Role::Setup),
        };
        let mut option_count = 0;
        for row in table.rows() {
            let options = tasks.options(row, &columns, &lists, groups)?;
            option_count += options.len();
            if option_count > MAX_OPERATIONS {
                return Err(row.problem(InvalidInstance::TooMany("options")));
            }
            tasks.rows.push(Task { options, wait: columns.wait(row)?.unwrap_or_default() });
        }
        let has_only_setup = |task: &Task| {
            let (machine, work) = task.options[0];
            machine.is_some() && work.whole.is_none() && work.piece.is_none()
        };
        if let Some(row) = tasks.rows.iter().position(has_only_setup) {
            let place = table.row(row).place();
            let warning = format!("{place} has no time but its setup, and lasts only that long");
            reader.warnings.push(warning);
        }
        tasks.drop_counted_setups(reader, table, &columns)?;
        Ok(tasks)
    }

    /// A row's machines with their work, or its one option on no machine.
    fn options(
        &mut self,
        row: Row,
        columns: &WorkColumns,
        lists: &Lists,
        groups: &MachineGroups,
    ) -> Result<Vec<(Option<u32>, Work)>, Problem> {
        let mut options = Vec::new();
        for (name, work) in named_machines(row, columns, lists, groups)? {
            for member in groups.members(name) {
                options.push((Some(self.machines.intern(member)), work));
            }
        }
        if !options.is_empty() {
            return Ok(options);
        }
        if let Some(name) = lists.of(row).first() {
            return Err(row.problem(format!("there are 0 of the machine {}", quoted(name))));
        }
        // A step on no machine may have its time as a duration or as a wait.
        let work = columns.work(row, ListPlace::ONLY);
        let has_wait = columns.wait(row)?.is_some();
        Ok(vec![(None, if has_wait { work.unwrap_or_default() } else { work? })])
    }

    /// The work on each row's first machine.
    fn first_works(&self) -> impl Iterator<Item = Work> {
        self.rows.iter().map(|task| task.options[0].1)
    }

    /// Whether a column such as `Run` holds, in every row, the duration less the setup.
    fn holds_run_times(&self, reader: &Reader, table: &Table, column: usize) -> bool {
        let marks = DecimalMarks::of(table, [column]);
        let Ok(runs) = Lengths::new(table, column, Role::Duration, marks) else { return false };
        let adds_up = |(row, work): (Row, Work)| match (runs.read(row, &reader.timing), work.whole)
        {
            (Ok(Some(run)), Some(whole)) => is_about(whole, run + work.setup),
            _ => false,
        };
        table.titles[column].mentions("run process machine")
            && table.rows().zip(self.first_works()).all(adds_up)
    }

    /// A duration may be a total that has the setup in it already. The setups are dropped if
    /// another column proves that, and the table is refused if only the title suggests it.
    fn drop_counted_setups(
        &mut self,
        reader: &mut Reader,
        table: &Table,
        columns: &WorkColumns,
    ) -> Result<(), Problem> {
        let (Some(whole), Some(setup)) = (columns.whole.first(), columns.setups.first()) else {
            return Ok(());
        };
        if self.first_works().all(|work| work.setup == Amount::ZERO || work.piece.is_some()) {
            return Ok(());
        }
        let title = table.quoted(whole.column);
        let setups = table.quoted(setup.column);
        if table.unused().any(|column| self.holds_run_times(reader, table, column)) {
            for (_, work) in self.rows.iter_mut().flat_map(|task| &mut task.options) {
                work.setup = Amount::ZERO;
            }
            reader.notes.push(format!("{title} has {setups} in it already"));
            return Ok(());
        }
        let whole_title = &table.titles[whole.column];
        let may_be_total = whole_title.mentions("total") && !whole_title.mentions("run process");
        if may_be_total && !reader.is_chosen(table, Role::Duration) {
            let ignore_setup = Setting::column(Role::Ignore, &table.titles[setup.column].text);
            let cause = format!(
                "{title} may have {setups} in it: give {} if it has, and {} to add the two",
                reader.options.dialect.spell(&ignore_setup),
                reader.flag(Role::Duration, table, whole.column)
            );
            return Err(table.problem(cause).advising(ignore_setup));
        }
        Ok(())
    }

    /// The time of some work for a quantity.
    pub fn duration(&self, work: Work, quantity: Amount) -> Duration {
        let setup = work.setup;
        let whole = work.whole.unwrap_or_default();
        let by_pieces = work.piece.map(|piece| piece.time.scaled(quantity, piece.pieces));
        let by_pieces = by_pieces.unwrap_or_default();
        let gives_both = whole > Amount::ZERO && by_pieces > Amount::ZERO;
        if self.adds_both || !gives_both {
            return Duration::Sure(setup + whole + by_pieces);
        }
        // The row gives its time twice, and the duration may or may not include the setup.
        let includes_setup = setup > Amount::ZERO
            && is_about(whole, setup + by_pieces)
            && distance(whole, setup + by_pieces) < distance(whole, by_pieces);
        if includes_setup {
            Duration::Sure(whole)
        } else if is_about(whole, by_pieces) {
            Duration::Sure(setup + whole)
        } else {
            Duration::Disputed { fallback: self.trusts_whole.then_some(whole) }
        }
    }
}

/// How long some work takes.
pub enum Duration {
    Sure(Amount),
    /// Its duration and its time per piece disagree. The fallback is the former, if it is trusted.
    Disputed {
        fallback: Option<Amount>,
    },
}

fn distance(a: Amount, b: Amount) -> f64 {
    (a - b).as_f64().abs()
}

/// Whether two times are equal but for rounding.
fn is_about(a: Amount, b: Amount) -> bool {
    distance(a, b) <= RELATIVE_TOLERANCE * a.max(b).as_f64() + ROUNDING_ERROR
}
