//! Each row's machines and times: duration = setup + quantity x time per piece.

use super::Reader;
use super::machine_lists::{Lists, listed};
use super::operations::WORK;
use super::quantities::Quantities;
use super::table::{Lengths, Per, Row, Table};
use crate::cells::DecimalMarks;
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::{Amount, MachineGroups, Names, Unit};

/// The parts of an operation's time on one machine.
#[derive(Clone, Copy, Default)]
pub struct Work {
    setup: Amount,
    whole: Option<Amount>,
    /// A time, and the number of pieces that it is for.
    piece: Option<(Amount, Amount)>,
}

/// What a row says of its step.
pub struct Task {
    /// No machine makes it a wait.
    pub options: Vec<(Option<u32>, Work)>,
    pub wait: Amount,
}

/// Settles the shop's unit of time, from the titles of its operations.
pub fn settle_unit(reader: &mut Reader, table: &Table) -> Result<(), Problem> {
    let lengths = |roles: &[Role]| {
        let columns = roles.iter().flat_map(|&role| table.columns(role).map(move |at| (at, role)));
        columns
            .map(|(at, role)| Lengths::new(table, at, role, DecimalMarks::of(table, [])))
            .collect::<Result<Vec<_>, _>>()
    };
    let (work, others) = (lengths(&WORK)?, lengths(&[Role::Wait, Role::Release])?);
    let (given, main) = (reader.timing.unit, work[0]);
    if given.is_none() && main.unit.is_none() && main.units.is_none() {
        main.refuse_clocks_among_numbers(table, &reader.timing)?;
    }
    let named = || work.iter().filter_map(|column| column.unit);
    let own = main.unit.or(given).or_else(|| main.finest_unit(table));
    let lender = work.iter().chain(&others).find(|column| column.unit.is_some());
    let unit = own.or(lender.and_then(|column| column.unit));
    let agree = named().all(|other| Some(other) == unit) && (main.unit.is_some() || own.is_none());
    (reader.timing.unit, reader.timing.bare) = (unit, given.or(unit.filter(|_| agree)));
    // A time per piece may be a fraction of a minute, but a setup seldom is.
    let wholes = work.iter().filter(|one| table.column(Role::UnitTime) != Some(one.column));
    let likely = wholes.filter_map(|whole| whole.likely_unit(table));
    reader.timing.likely = likely.min_by_key(|unit| unit.milliseconds());
    if given.is_none() && main.unit.is_some() {
        let added = work[1..]
            .iter()
            .chain(&others)
            .filter(|other| table.column(Role::Release) != Some(other.column));
        reader.warnings.extend(added.filter_map(|other| other.doubt(table, &reader.timing)));
    }
    if let (None, Some(lender), Some(unit)) = (own, lender, unit) {
        let [main, lender] = [main.column, lender.column].map(|column| table.quoted(column));
        let flag = reader.options.dialect.say("unit", "UNIT");
        reader.warnings.push(format!("{main} names no unit, and is taken to be in {unit} like {lender}; if it is not, give {flag}"));
    }
    if let Some(unit) = unit.filter(|&unit| {
        work.iter()
            .chain(&others)
            .any(|c| c.units.is_some() && c.unit.is_none() || c.unit.is_some_and(|u| u != unit))
    }) {
        reader.notes.push(format!("times converted to {unit}"));
    }
    Ok(())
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

/// The columns of a table's times.
struct Times {
    whole: Vec<Lengths>,
    setups: Vec<Lengths>,
    waits: Vec<Lengths>,
    piece: Option<Lengths>,
    rate: Option<(usize, DecimalMarks, Unit)>,
    base: Quantities,
    of_alternatives: Vec<Lengths>,
}

impl Times {
    fn new(reader: &Reader, table: &mut Table) -> Result<Self, Problem> {
        let roles = WORK.into_iter().chain([Role::Wait, Role::Release, Role::AlternativeTime]);
        let marks = DecimalMarks::of(table, roles.flat_map(|role| table.columns(role)));
        let mut units = Vec::new();
        let mut all = |role| {
            let lengths = table.columns(role).map(|at| Lengths::new(table, at, role, marks));
            lengths
                .inspect(|l| units.extend(l.as_ref().ok().and_then(|l| l.units)))
                .collect::<Result<Vec<_>, _>>()
        };
        let rate = |column: usize| {
            let unit = table.titles[column].unit.or(reader.timing.bare);
            let unit = unit.ok_or_else(|| {
                table.problem(format!(
                    "{} names no unit of time, as `pcs/h` would",
                    table.quoted(column)
                ))
            })?;
            Ok::<_, Problem>((column, DecimalMarks::of(table, [column]).or(marks).counting(), unit))
        };
        let times = Self {
            whole: all(Role::Duration)?,
            setups: all(Role::Setup)?,
            waits: all(Role::Wait)?,
            piece: all(Role::UnitTime)?.first().copied(),
            of_alternatives: all(Role::AlternativeTime)?,
            rate: table.column(Role::Rate).map(rate).transpose()?,
            base: Quantities::at(table, table.column(Role::BaseQuantity)),
        };
        units.into_iter().for_each(|column| table.assign(Role::TimeUnit, column));
        Ok(times)
    }

    fn sum(
        reader: &Reader,
        row: Row,
        columns: &[Lengths],
        option: [usize; 2],
    ) -> Result<Option<Amount>, Problem> {
        let mut sum = None;
        for lengths in columns {
            let time = lengths.read_listed(row, &reader.timing, option)?;
            sum = time.map(|time| time + sum.unwrap_or_default()).or(sum);
        }
        Ok(sum)
    }

    /// The work on one of a row's machines: `option` is its position, and how many there are.
    fn work(&self, reader: &Reader, row: Row, option: [usize; 2]) -> Result<Work, Problem> {
        let setup = Self::sum(reader, row, &self.setups, option)?;
        let whole = Self::sum(reader, row, &self.whole, option)?;
        let mut piece = None;
        if let Some(lengths) = self.piece {
            let count = match row.table.titles[lengths.column].per {
                Per::Pieces(count) => count.into(),
                _ => 1,
            };
            let base = self.base.read(row)?.filter(|&base| base > Amount::ZERO);
            let time = Self::sum(reader, row, &[lengths], option)?;
            piece = time.map(|time| (time, base.unwrap_or(Amount::whole(count))));
        } else if let Some((column, marks, unit)) = self.rate {
            let rate =
                Quantities(Some((column, marks))).read(row)?.filter(|&rate| rate > Amount::ZERO);
            piece = rate.map(|rate| {
                (Amount::ONE.converted(unit, reader.timing.unit.unwrap_or(unit)), rate)
            });
        }
        if whole.is_none() && piece.is_none() && setup.is_none_or(|setup| setup == Amount::ZERO) {
            return Err(row.missing(Role::Duration));
        }
        Ok(Work { setup: setup.unwrap_or_default(), whole, piece })
    }
}

impl Tasks {
    pub fn read(
        reader: &mut Reader,
        table: &mut Table,
        groups: &MachineGroups,
        has_orders: bool,
    ) -> Result<Self, Problem> {
        let times = Times::new(reader, table)?;
        let table = &*table;
        let lists = Lists::new(reader, table, groups)?;
        let others: Vec<_> =
            table.columns(Role::Alternative).filter(|&at| at != lists.column).collect();
        let mut tasks = Self {
            machines: Names::default(),
            rows: Vec::with_capacity(table.len()),
            adds_both: reader.is_chosen(table, Role::Duration)
                && reader.is_chosen(table, Role::UnitTime),
            trusts_whole: !has_orders && !table.has(Role::Setup),
        };
        let mut count = 0;
        for row in table.rows() {
            let (names, mut options) = (lists.of(row), Vec::new());
            let mut offer = |name: &str, work| {
                for member in groups.members(name) {
                    let machine = Some(tasks.machines.intern(member));
                    options.push((machine, work));
                }
            };
            for (position, name) in names.iter().enumerate() {
                offer(name, times.work(reader, row, [position, names.len()])?);
            }
            for (position, &column) in others.iter().enumerate() {
                let cell = row
                    .usable(column, Role::Alternative)?
                    .filter(|cell| !cell.is_nothing() && cell.text != "0");
                let Some(cell) = cell else { continue };
                let mut work = times.work(reader, row, [0, names.len().max(1)])?;
                if let Some(time) = times
                    .of_alternatives
                    .get(position)
                    .map(|l| l.read(row, &reader.timing))
                    .transpose()?
                    .flatten()
                {
                    match &mut work.piece {
                        Some((piece, _)) if work.whole.is_none() && times.rate.is_none() => {
                            *piece = time
                        }
                        _ => (work.whole, work.piece) = (Some(time), None),
                    }
                }
                let is_name = lists.is_name(cell.text);
                let parts = if is_name || groups.knows(cell.text) {
                    vec![cell.text]
                } else {
                    listed(cell.text)
                };
                parts
                    .into_iter()
                    .filter(|part| !names.iter().any(|name| name == part))
                    .for_each(|part| offer(part, work));
            }
            if names.is_empty() && options.is_empty() {
                // A step on no machine may have its time under either title.
                let work = times.work(reader, row, [0, 1]);
                let has_wait = Times::sum(reader, row, &times.waits, [0, 1])?.is_some();
                options.push((None, if has_wait { work.unwrap_or_default() } else { work? }));
            } else if options.is_empty() {
                return Err(
                    row.problem(format!("there are 0 of the machine {}", quoted(&names[0])))
                );
            }
            count += options.len();
            if count > jssp_core::MAX_OPERATIONS {
                return Err(row.problem(jssp_core::InvalidInstance::TooMany("options")));
            }
            let wait = Times::sum(reader, row, &times.waits, [0, 1])?.unwrap_or_default();
            tasks.rows.push(Task { options, wait });
        }
        let has_only_setup = |(task, _): &(&Task, Row)| {
            let (machine, work) = task.options[0];
            machine.is_some() && work.whole.is_none() && work.piece.is_none()
        };
        if let Some((_, row)) = tasks.rows.iter().zip(table.rows()).find(has_only_setup) {
            let place = row.place();
            reader
                .warnings
                .push(format!("{place} has no time but its setup, and lasts only that long"));
        }
        tasks.drop_counted_setups(reader, table, &times)?;
        Ok(tasks)
    }

    /// A duration may be a total that has the setup in it already.
    fn drop_counted_setups(
        &mut self,
        reader: &mut Reader,
        table: &Table,
        times: &Times,
    ) -> Result<(), Problem> {
        let works = || self.rows.iter().map(|task| task.options[0].1);
        let (Some(whole), Some(setup)) = (times.whole.first(), times.setups.first()) else {
            return Ok(());
        };
        if works().all(|work| work.setup == Amount::ZERO || work.piece.is_some()) {
            return Ok(());
        }
        let is_rest = |&column: &usize| {
            let Ok(rest) =
                Lengths::new(table, column, Role::Duration, DecimalMarks::of(table, [column]))
            else {
                return false;
            };
            table.titles[column].mentions("run process machine")
                && table.rows().zip(works()).all(|(row, work)| {
                    let rest = rest.read(row, &reader.timing).ok().flatten();
                    rest.zip(work.whole)
                        .is_some_and(|(rest, whole)| is_about(whole, rest + work.setup))
                })
        };
        let (title, setups) = (table.quoted(whole.column), table.quoted(setup.column));
        if table.unused().any(|column| is_rest(&column)) {
            self.rows
                .iter_mut()
                .flat_map(|task| &mut task.options)
                .for_each(|(_, work)| work.setup = Amount::ZERO);
            reader.notes.push(format!("{title} has {setups} in it already"));
        } else if table.titles[whole.column].mentions("total")
            && !table.titles[whole.column].mentions("run process")
            && !reader.is_chosen(table, Role::Duration)
        {
            let (counted, apart) = (
                Setting::column(Role::Ignore, &table.titles[setup.column].text),
                reader.flag(Role::Duration, table, whole.column),
            );
            let flag = reader.options.dialect.spell(&counted);
            let cause = format!(
                "{title} may have {setups} in it: give {flag} if it has, and {apart} to add the two"
            );
            return Err(table.problem(cause).advising(counted));
        }
        Ok(())
    }

    /// The time of some work for a quantity, and whether its duration and its time per piece
    /// disagree. It is none if the two cannot be told apart.
    pub fn duration(
        &self,
        Work { setup, whole, piece }: Work,
        quantity: Amount,
    ) -> (Option<Amount>, bool) {
        let pieces = piece.map(|(time, count)| time.scaled(quantity, count));
        match (whole, pieces) {
            (Some(whole), Some(pieces)) if !self.adds_both && whole.min(pieces) > Amount::ZERO => {
                if setup > Amount::ZERO
                    && is_about(whole, setup + pieces)
                    && distance(whole, setup + pieces) < distance(whole, pieces)
                {
                    (Some(whole), false)
                } else if is_about(whole, pieces) {
                    (Some(setup + whole), false)
                } else {
                    (self.trusts_whole.then_some(whole), true)
                }
            }
            _ => (Some(setup + whole.unwrap_or_default() + pieces.unwrap_or_default()), false),
        }
    }
}

impl Work {
    /// Whether its time depends on the quantity alone.
    pub fn needs_quantity(self) -> bool {
        self.whole.is_none_or(|whole| whole == Amount::ZERO)
            && self.piece.is_some_and(|(time, _)| time > Amount::ZERO)
    }
}

fn distance(a: Amount, b: Amount) -> f64 {
    (a - b).as_f64().abs()
}

/// Whether two times are equal but for rounding.
fn is_about(a: Amount, b: Amount) -> bool {
    distance(a, b) <= 0.02 * a.max(b).as_f64() + 0.005
}
