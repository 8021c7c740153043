//! Each row's machines and times: duration = setup + quantity x time per piece.

use super::operations::WORK;
use super::{Groups, Reader};
use crate::formats::amount::Amount;
use crate::formats::error::{Problem, quoted};
use crate::formats::labels::Names;
use crate::formats::table::vocabulary::{BASE_QUANTITY, QUANTITY};
use crate::formats::table::{Cell, Lengths, Marks, Per, Role, Row, Table};
use crate::formats::{Setting, Unit};

/// Marks that may stand between the machines of a list, or be part of one name.
const LIST_MARKS: [&str; 6] = [",", ";", "/", " or ", " OR ", "\n"];
const TOGETHER_MARKS: [&str; 3] = ["+", "&", " and "];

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
            .map(|(at, role)| Lengths::new(table, at, role, Marks::of(table, [])))
            .collect::<Result<Vec<_>, _>>()
    };
    let (work, others) = (lengths(&WORK)?, lengths(&[Role::Wait, Role::Release])?);
    let (given, main) = (reader.timing.unit, work[0]);
    let named = || work.iter().filter_map(|column| column.unit);
    let own = main.unit.or(given).or_else(|| main.finest_unit(table));
    let lender = work.iter().chain(&others).find(|column| column.unit.is_some());
    let unit = own.or(lender.and_then(|column| column.unit));
    let agree = named().all(|other| Some(other) == unit) && (main.unit.is_some() || own.is_none());
    (reader.timing.unit, reader.timing.bare) = (unit, given.or(unit.filter(|_| agree)));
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

/// A table's column of quantities.
pub struct Quantities(Option<(usize, Marks)>);

impl Quantities {
    pub const NONE: Self = Self(None);

    /// A count without a word such as `pcs` after it.
    fn bare(cell: Cell) -> Cell {
        let number = cell.text.trim_end_matches(|c: char| c.is_alphabetic() || c == '.').trim_end();
        let word = cell.text[number.len()..].trim().trim_end_matches('.').to_lowercase();
        let is_count =
            ["pc", "pcs", "ea", "each", "pieces", "units", "st", "stk", "x"].contains(&&*word);
        if is_count { Cell { text: number, ..cell } } else { cell }
    }

    pub fn choose(reader: &Reader, table: &mut Table) -> Result<Self, Problem> {
        let counts =
            |table: &Table, column| table.filled(column).any(|cell| Self::bare(cell).is_length());
        table.pick(QUANTITY, reader.options.dialect, counts)?;
        Ok(Self::at(table, table.column(Role::Quantity)))
    }

    fn at(table: &Table, column: Option<usize>) -> Self {
        let times = Marks::of(table, WORK.into_iter().flat_map(|role| table.columns(role)));
        Self(column.map(|column| (column, Marks::of(table, [column]).or(times).counting())))
    }

    pub fn read(&self, row: Row) -> Result<Option<Amount>, Problem> {
        let Some((column, marks)) = self.0 else { return Ok(None) };
        let Some(cell) = row.usable(column, Role::Quantity)?.filter(|cell| !cell.is_nothing())
        else {
            return Ok(None);
        };
        match marks.number(Self::bare(cell)) {
            Ok(quantity) if quantity >= Amount::ZERO => Ok(Some(quantity)),
            Ok(_) => Err(row.problem(format!("the quantity {} is negative", cell.text))),
            Err(cause) => Err(row.problem(format!("the quantity {cause}"))),
        }
    }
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
    rate: Option<(usize, Marks, Unit)>,
    base: Quantities,
    of_alternatives: Vec<Lengths>,
}

impl Times {
    fn new(reader: &Reader, table: &mut Table) -> Result<Self, Problem> {
        let roles = WORK.into_iter().chain([Role::Wait, Role::Release, Role::AlternativeTime]);
        let marks = Marks::of(table, roles.flat_map(|role| table.columns(role)));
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
            Ok::<_, Problem>((column, Marks::of(table, [column]).or(marks).counting(), unit))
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

/// Splits a cell at any mark of a list.
fn listed(text: &str) -> Vec<&str> {
    let text = text.trim_matches(['[', ']', '{', '}']);
    let parts = LIST_MARKS.into_iter().chain(["|"]).fold(vec![text], |parts, mark| {
        parts.into_iter().flat_map(|part| part.split(mark)).collect()
    });
    parts
        .into_iter()
        .map(|part| part.trim().trim_matches(['\'', '"']))
        .filter(|part| !part.is_empty())
        .collect()
}

fn is_no_machine(cell: Cell) -> bool {
    cell.is_nothing()
        || ["no machine", "no resource"].iter().any(|words| words.eq_ignore_ascii_case(cell.text))
}

/// Tells the lists in a column of machines from the names that only look like one.
struct Lists<'a> {
    table: &'a Table,
    column: usize,
    /// Every cell's text.
    cells: Names,
    /// The machines that each of those stands for.
    machines: Vec<Vec<String>>,
}

impl<'a> Lists<'a> {
    fn new(reader: &mut Reader, table: &'a Table, groups: &Groups) -> Result<Self, Problem> {
        let column = table
            .column(Role::Machine)
            .ok_or_else(|| table.problem("the header has no column `machine`"))?;
        let mut lists = Self { table, column, cells: Names::default(), machines: Vec::new() };
        let mut firsts = Vec::new();
        for row in table.rows() {
            if lists.cells.intern(row.name(Role::Machine)?) as usize == firsts.len() {
                firsts.push(row);
            }
        }
        if !table.columns(Role::Alternative).any(|at| at == column) {
            lists.refuse_routes(reader)?;
        }
        let mut warnings = Vec::new();
        for (name, row) in lists.cells.all().iter().zip(firsts) {
            let (parts, warning) =
                lists.split(reader, name, groups).map_err(|cause| row.problem(cause))?;
            warnings.extend(warning);
            lists.machines.push(parts.into_iter().map(str::to_owned).collect());
        }
        reader.warnings.extend(warnings.into_iter().take(3));
        Ok(lists)
    }

    /// The machines of a cell, with a warning if it could mean something else.
    fn split<'n>(
        &self,
        reader: &Reader,
        name: &'n str,
        groups: &Groups,
    ) -> Result<(Vec<&'n str>, Option<String>), String> {
        let is_machine =
            |part: &str| self.cells.find(part.trim()).is_some() || groups.knows(part.trim());
        let (shown, parts) = (quoted(name), listed(name));
        if is_no_machine(Cell::text(name)) {
            return Ok((Vec::new(), None));
        } else if groups.knows(name) || parts.is_empty() {
            return Ok((vec![name], None));
        } else if self.table.columns(Role::Alternative).any(|at| at == self.column) {
            return Ok((parts, None));
        } else if name.contains('|') {
            return Ok((
                name.split('|').map(str::trim).filter(|part| !part.is_empty()).collect(),
                None,
            ));
        }
        let mut together = TOGETHER_MARKS.into_iter().filter(|mark| name.contains(mark));
        if together.any(|mark| name.split(mark).all(is_machine)) {
            return Err(format!(
                "{shown} names several machines at once, but an operation has one: write | between alternatives"
            ));
        }
        let offers = name.contains(" or ") && parts.iter().any(|part| is_machine(part));
        if parts.len() > 1 && (offers || parts.iter().all(|part| is_machine(part))) {
            return Ok((
                parts,
                Some(format!(
                    "{shown} is taken as a list of alternative machines; write | between them to be sure"
                )),
            ));
        }
        let words = name.to_lowercase();
        let warning = if parts.len() > 1 || name.contains('+') {
            let flag = reader.flag(Role::Alternative, self.table, self.column);
            Some(format!(
                "{shown} is taken as one machine; if it lists alternatives, write | between them, or give {flag}"
            ))
        } else if ["outside", "outsourc", "subcon", "external", "wait", "tbd", "?"]
            .iter()
            .any(|start| words.starts_with(start))
        {
            Some(format!(
                "{shown} is taken as a machine, which does one job at a time; write - for a step on no machine"
            ))
        } else {
            None
        };
        Ok((vec![name], warning))
    }

    /// Refuses `A,B` beside `4,2`, which is no time of 4.2.
    fn refuse_routes(&self, reader: &Reader) -> Result<(), Problem> {
        let (table, column) = (self.table, self.column);
        let Some(time) = WORK.into_iter().find_map(|role| table.column(role)) else {
            return Ok(());
        };
        let lists = |row: &Row, mark: &str| {
            let count = |at| row.at(at).map_or(0, |cell| cell.text.split(mark).count());
            count(column) > 1 && count(column) == count(time)
        };
        for mark in [",", ";", "/", ">", "-"] {
            let Some(row) = table
                .rows()
                .find(|row| lists(row, mark) && !row.at(time).is_some_and(Cell::is_nothing))
            else {
                continue;
            };
            // A name with a comma meets a decimal comma only by chance.
            let has_mark = |row: &Row, at| row.at(at).is_some_and(|cell| cell.text.contains(mark));
            if table
                .rows()
                .all(|row| lists(&row, mark) || !has_mark(&row, column) && !has_mark(&row, time))
            {
                let [machines, times] =
                    [column, time].map(|at| quoted(row.at(at).map_or("", |cell| cell.text)));
                let route = Setting::column(Role::Route, &table.titles[column].text);
                let flag = reader.options.dialect.0(&route);
                let cause = format!(
                    "{machines} with the times {times} could be a job's steps, or alternatives: give {flag} for steps, or write | in both cells for alternatives"
                );
                return Err(row.problem(cause).advising(route));
            }
        }
        Ok(())
    }

    fn of(&self, row: Row) -> &[String] {
        let cell = row.at(self.column).and_then(|cell| self.cells.find(cell.text));
        cell.map_or(&[], |cell| &self.machines[cell as usize])
    }
}

impl Tasks {
    pub fn read(
        reader: &mut Reader,
        table: &mut Table,
        groups: &Groups,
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
                let is_name = lists
                    .cells
                    .find(cell.text)
                    .is_some_and(|at| lists.machines[at as usize].len() == 1);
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
            if count > crate::MAX_OPERATIONS {
                return Err(row.problem(crate::InvalidInstance::TooMany("options")));
            }
            let wait = Times::sum(reader, row, &times.waits, [0, 1])?.unwrap_or_default();
            tasks.rows.push(Task { options, wait });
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
            let Ok(rest) = Lengths::new(table, column, Role::Duration, Marks::of(table, [column]))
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
            let flag = reader.options.dialect.0(&counted);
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

/// Makes a duration beside a base quantity, as SAP has them, a time for that many pieces.
pub fn choose_base(reader: &Reader, table: &mut Table, has_quantity: bool) {
    if has_quantity {
        table.pick_leftmost(&[BASE_QUANTITY]);
    }
    if let Some(column) = table.column(Role::Duration)
        && table.has(Role::BaseQuantity)
        && !table.has(Role::UnitTime)
        && !reader.is_chosen(table, Role::Duration)
    {
        table.unassign(Role::Duration);
        table.assign(Role::UnitTime, column);
    }
}
