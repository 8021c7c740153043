//! Which table each sheet or file is: by its titles, and where they are too plain, its name.

use super::table::vocabulary::*;
use super::table::{Book, Lengths, Moments, Sheet, Table, Title, When, has};
use super::{Reader, advice, build_shop, calendar, changeovers, downtime, wide_layouts};
use crate::cells::{Cell, DecimalMarks, Kind, dates};
use crate::messages::{Problem, quoted};
use crate::options::{Column, ReadOptions};
use crate::shop::{MachineGroups, Names, Shop, Unit};

/// A table that goes with a shop's operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Changeovers,
    Stops,
    Calendar,
    Machines,
    Orders,
}

impl Side {
    /// In the order in which a sheet is tried.
    const ALL: [Self; 5] =
        [Self::Changeovers, Self::Stops, Self::Calendar, Self::Machines, Self::Orders];

    pub fn name(self) -> &'static str {
        ["changeovers", "downtime", "calendar", "machines", "orders"][self as usize]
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

    fn of_name(sheet: &Sheet) -> Option<Self> {
        let name = sheet.origin.sheet.as_ref()?.to_lowercase().replace([' ', '-', '_'], "");
        let parts = [
            "changeover setup transition rüst",
            "downtime stop maintenance outage breakdown wartung",
            "calendar shift holiday hours closure exception kalender schicht feiertag turno horaire calendrier horario orario",
            "machine resource workcent equipment capacity maschine máquina",
            "order demand job aufträg auftrag pedido commande ordini",
        ];
        let is_named =
            |side: &Self| parts[*side as usize].split(' ').any(|part| name.contains(part));
        Self::ALL.into_iter().find(is_named)
    }

    /// Whether these can be its titles. Fewer will do for a table that `is_named` as one.
    fn fits(self, titles: &[Title], chosen: &[Column], is_named: bool) -> bool {
        let has = |wanted| has(titles, wanted, chosen);
        let (has_period, has_job) = (has(START) && has(END), has(JOB));
        let mentions = |words| titles.iter().any(|title| title.mentions(words));
        match self {
            Self::Changeovers => has(FROM) && has(TO) && has(CHANGEOVER_TIME),
            Self::Stops if is_named => has(MACHINE) && has_period && !has_job,
            Self::Stops => has(MACHINE) && has_period && !has_job && !has(DAYS) && !has(DATE),
            Self::Calendar if is_named => {
                has(DAYS) || has(DATE) || has_period || calendar::has_weekdays(titles)
            }
            Self::Calendar => {
                !has_job && (has(DAYS) && has_period || has(DATE) && mentions("holiday closed"))
            }
            Self::Machines => {
                let count = |wanted| titles.iter().filter(|t| t.rank(wanted).is_some()).count();
                let has_groups = has(GROUP) && (has(MEMBER) || titles.len() > 1);
                let is_plain = is_named || !has_job && !has(PRODUCT);
                let names = has(MACHINE) || has(GROUP) || is_named && has(MEMBER);
                is_plain
                    && titles.len() > 1
                    && names
                    && (has(COUNT) && count(COUNT) < titles.len() || has_groups && has(MACHINE))
            }
            Self::Orders => {
                let says_more = [DUE, RELEASE, WEIGHT, PRIORITY, AFTER].into_iter().any(has);
                has_job && (has(PRODUCT) || says_more || has(QUANTITY))
                    || has(PRODUCT) && (has(DUE) || is_named && (says_more || has(QUANTITY)))
            }
        }
    }

    fn find(
        self,
        sheet: &Sheet,
        chosen: &[Column],
        is_named: bool,
    ) -> Result<Option<Table>, Problem> {
        // Further down a sheet of notes, some row may pass for a header by chance.
        let is_on_top =
            |titles: &[Title]| sheet.likeliest().is_some_and(|head| head.titles == titles);
        let table = sheet.find(|titles| {
            self.fits(titles, chosen, is_named) && (is_named || is_on_top(titles))
        })?;
        let holds = |table: &Table, wanted, test: fn(Cell) -> bool| {
            let first = table.candidates(wanted).first().map(|&(_, column)| column);
            first.is_some_and(|column| table.filled(column).any(test))
        };
        let is_time_of_day = |cell: Cell| dates::time_of_day(cell.text).is_some();
        Ok(match (self, table) {
            (Self::Changeovers, None) if is_named => changeovers::from_matrix(sheet)?,
            (Self::Calendar, None) if is_named => sheet.whole().filter(|dates| {
                dates.rows().all(|row| row.cells().any(|(_, cell)| cell.is_date()))
            }),
            (_, table) if is_named => table,
            // `from` and `to` may as well be a stop's, and `start` and `end` a shift's.
            (Self::Changeovers, table) => {
                table.filter(|table| !holds(table, FROM, |cell| cell.is_length() || cell.is_date()))
            }
            (Self::Stops, table) => table.filter(|table| !holds(table, START, is_time_of_day)),
            (_, table) => table,
        })
    }

    /// The tables of this kind in a file that was given as one.
    fn in_book(self, book: &Book, reader: &Reader) -> Result<Vec<Table>, Problem> {
        let (chosen, mut tables) = (&reader.options.columns, Vec::new());
        for sheet in book.sheets.iter().filter(|_| book.sheets.len() > 1) {
            if let Found::Side(side, table) = classify(sheet, chosen)? {
                tables.extend((side == self).then_some(table));
            }
        }
        for sheet in &book.sheets {
            if tables.is_empty() {
                tables.extend(self.find(sheet, chosen, true)?);
            }
        }
        if tables.is_empty() {
            return Err(advice::for_side(reader, book, self));
        }
        Ok(tables)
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

enum Found {
    Operations(Table),
    Side(Side, Table),
    Nothing,
}

fn classify(sheet: &Sheet, chosen: &[Column]) -> Result<Found, Problem> {
    if let Some(table) = sheet.find(|titles| holds_operations(titles, chosen))? {
        return Ok(Found::Operations(table));
    }
    if sheet.origin.sheet.is_none() || sheet.heads.iter().any(|head| is_schedule(&head.titles)) {
        return Ok(Found::Nothing);
    }
    let named = Side::of_name(sheet);
    for (side, is_named) in
        named.map(|side| (side, true)).into_iter().chain(Side::ALL.map(|s| (s, false)))
    {
        if let Some(table) = side.find(sheet, chosen, is_named)? {
            return Ok(Found::Side(side, table));
        }
    }
    Ok(Found::Nothing)
}

pub fn is_schedule(titles: &[Title]) -> bool {
    [JOB, MACHINE, START, END].into_iter().all(|wanted| has(titles, wanted, &[]))
}

/// The tables that go with a shop's operations.
#[derive(Clone, Default)]
pub struct Sides {
    tables: Vec<(Side, Table)>,
    /// The kinds that the user gave files for, where the others were found among the sheets.
    given: Vec<Side>,
}

impl Sides {
    pub(super) fn of(&self, side: Side) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(move |(own, _)| *own == side).map(|(_, table)| table)
    }

    pub(super) fn is_given(&self, side: Side) -> bool {
        self.given.contains(&side)
    }

    /// Adds the files that the options name, in place of the sheets of their kinds.
    pub fn add_given(&mut self, reader: &mut Reader) -> Result<(), Problem> {
        let ReadOptions { orders, machines, changeovers, calendars, downtime, .. } = reader.options;
        let sources =
            [changeovers.as_slice(), downtime, calendars, machines.as_slice(), orders.as_slice()];
        for (side, sources) in Side::ALL.into_iter().zip(sources).filter(|(_, all)| !all.is_empty())
        {
            // A breakdown comes on top of the planned stops.
            self.tables.retain(|(own, _)| *own != side || side == Side::Stops);
            self.given.push(side);
            for source in sources {
                let book = Book::open(source)?;
                reader
                    .notes
                    .extend(book.notes.iter().map(|note| format!("{}: {note}", source.name())));
                let tables = match side {
                    Side::Stops => {
                        vec![downtime::table(&book, &reader.options.columns)?]
                    }
                    _ => side.in_book(&book, reader)?,
                };
                self.tables.extend(tables.into_iter().map(|table| (side, table)));
            }
        }
        Ok(())
    }

    /// Gives a shop that is not from a table its stops and its calendar.
    pub fn complete(&self, mut reader: Reader, shop: &mut Shop) -> Result<(), Problem> {
        let of_tables = [Side::Orders, Side::Machines, Side::Changeovers];
        if let Some(side) = of_tables.into_iter().find(|&side| self.is_given(side)) {
            return Err(Problem::new(format!(
                "a table of {} only goes with a shop that is a table",
                side.name()
            )));
        }
        self.refuse_stray_columns(&reader, &[])?;
        self.add_periods(&mut reader, shop)?;
        reader.report(shop);
        Ok(())
    }

    fn add_periods(&self, reader: &mut Reader, shop: &mut Shop) -> Result<(), Problem> {
        shop.clock = reader.timing.to_clock();
        if reader.timing.start.is_some() {
            reader.timing.clock("a start date", None)?;
        }
        for table in self.of(Side::Stops) {
            downtime::add(reader, shop, table.clone())?;
        }
        calendar::add(reader, shop, self.of(Side::Calendar).cloned().collect())
    }

    /// Refuses a chosen column that no table has: going on without it would give another plan.
    fn refuse_stray_columns(&self, reader: &Reader, shops: &[Table]) -> Result<(), Problem> {
        let tables = || shops.iter().chain(self.tables.iter().map(|(_, table)| table));
        let is_stray = |column: &&Column| !tables().any(|table| column.is_in(&table.titles));
        match reader.options.columns.iter().find(is_stray) {
            Some(column) => Err(advice::stray(column, tables().map(|table| &table.titles[..]))),
            None => Ok(()),
        }
    }
}

/// All tables of a shop's file and of those beside it.
pub struct Tables<'a> {
    reader: Reader<'a>,
    /// Each table of operations, with its name if there are several.
    pub shops: Vec<(String, Table)>,
    sides: Sides,
    /// Whether the shops are sheets, which may as well be parts of one shop.
    pub are_sheets: bool,
}

impl<'a> Tables<'a> {
    pub fn find(book: &Book, options: &'a ReadOptions) -> Result<Self, Problem> {
        let mut reader = Reader::new(options);
        let (mut shops, mut sides, mut others) = (Vec::new(), Sides::default(), Vec::new());
        for sheet in &book.sheets {
            match classify(sheet, &options.columns)? {
                Found::Operations(table) => shops.push(table),
                Found::Side(side, table) => sides.tables.push((side, table)),
                Found::Nothing if read_settings(&mut reader, sheet)? => {}
                Found::Nothing => others.push(sheet),
            }
        }
        if shops.iter().any(|table| !is_schedule(&table.titles)) {
            shops.retain(|table| !is_schedule(&table.titles));
        }
        sides.add_given(&mut reader)?;
        if shops.is_empty() {
            // A wide table may have passed for one of the others.
            let of_time =
                [Side::Changeovers, Side::Calendar, Side::Stops].map(|side| sides.of(side));
            let taken: Vec<_> = of_time.into_iter().flatten().map(|table| &table.origin).collect();
            let sheets: Vec<_> =
                book.sheets.iter().filter(|s| !taken.contains(&&s.origin)).collect();
            let wide = wide_layouts::find(&reader, &others).transpose();
            let wide = wide.or_else(|| wide_layouts::find(&reader, &sheets).transpose());
            let (table, used) =
                wide.unwrap_or_else(|| Err(advice::for_operations(&reader, &sheets)))?;
            others.retain(|sheet| !used.iter().any(|own| own.origin == sheet.origin));
            sides.tables.retain(|(_, side)| side.origin != table.origin);
            shops.push(table);
        } else {
            sides.refuse_stray_columns(&reader, &shops)?;
        }
        for sheet in others.into_iter().filter(|sheet| !sheet.heads.is_empty()) {
            let side = Side::of_name(sheet).filter(|&side| !sides.is_given(side));
            advice::leave_out(&mut reader, sheet, side, |side| sides.of(side).next().is_none())?;
        }
        reader.notes.extend(book.notes.iter().cloned());
        let are_sheets = shops.len() > 1;
        let shops = shops.into_iter().flat_map(|table| instances(table, options)).collect();
        Ok(Self { reader, shops, sides, are_sheets })
    }

    pub fn shop(&self, index: usize) -> Result<Shop, Problem> {
        let mut reader = self.reader.clone();
        let table = self.shops[index].1.clone();
        let groups = MachineGroups::read(&mut reader, self.sides.of(Side::Machines))?;
        let mut shop = build_shop::shop(&mut reader, table, &self.sides, groups)?;
        self.sides.add_periods(&mut reader, &mut shop)?;
        reader.report(&mut shop);
        Ok(shop)
    }
}

/// Splits a table by its column of instances, if it has one.
fn instances(mut table: Table, options: &ReadOptions) -> Vec<(String, Table)> {
    table.follow(&options.columns, &[Role::Instance]);
    let is_free =
        |title: &Title| !options.columns.iter().any(|c| c.is_in(std::slice::from_ref(title)));
    let found = table.candidates(INSTANCE).into_iter().map(|(_, column)| column);
    let mut found = found.filter(|&column| is_free(&table.titles[column]));
    let column = table.column(Role::Instance).or_else(|| found.next());
    let Some(column) =
        column.filter(|&at| table.len() > 0 && table.filled(at).count() == table.len())
    else {
        return vec![(table.origin.sheet.clone().unwrap_or_default(), table)];
    };
    table.assign(Role::Instance, column);
    let (mut names, mut rows) = (Names::default(), Vec::<Vec<usize>>::new());
    for (row, cell) in table.filled(column).enumerate() {
        let instance = names.intern(cell.text) as usize;
        rows.resize_with(names.all().len(), Vec::new);
        rows[instance].push(row);
    }
    names.all().iter().cloned().zip(rows.into_iter().map(|rows| table.select(rows))).collect()
}

/// Takes the start and the unit from a sheet of settings, unless the options give them.
/// Tells whether it is such a sheet.
fn read_settings(reader: &mut Reader, sheet: &Sheet) -> Result<bool, Problem> {
    let name = sheet.origin.sheet.as_deref().unwrap_or("").to_lowercase();
    let names = ["setting", "parameter", "config", "option"];
    let Some(table) = sheet.whole().filter(|_| names.iter().any(|part| name.contains(part))) else {
        return Ok(false);
    };
    let mut taken = Vec::new();
    for row in table.rows() {
        let mut cells = row.cells();
        let (Some((_, key)), Some((column, value))) = (cells.next(), cells.next()) else {
            continue;
        };
        let key = Title::new(0, key.text);
        let is_of_plan =
            |word: &String| ["start", "schedule", "horizon", "planning"].contains(&&**word);
        if key.mentions("start") && key.subject.iter().all(is_of_plan) && value.kind != Kind::Clock
        {
            let only = table.select([row.index]);
            let lengths = Lengths::new(&only, column, Role::Start, DecimalMarks::of(&only, []))?;
            let moments = Moments::new(&only, lengths, &[], &reader.timing);
            if reader.timing.start.is_none()
                && moments.has_dates
                && let Some(When::At(stamp)) = moments.read(only.row(0), &reader.timing)?
            {
                reader.timing.start = stamp.first_moment();
                taken.extend(reader.timing.start.map(|start| format!("start = {}", start.brief())));
            } else if reader.timing.start.is_none() && !value.is_zero() {
                let (text, origin) = (quoted(value.text), &table.origin);
                reader
                    .warnings
                    .push(format!("the start {text} in {origin} is no date, and is not used"));
            }
        } else if key.is_of_units() && reader.timing.unit.is_none() {
            let unit = Unit::spelled(value.text);
            (reader.timing.unit, reader.timing.bare) = (unit, unit);
            taken.extend(unit.map(|unit| format!("unit = {unit}")));
        }
    }
    let name = quoted(sheet.origin.sheet.as_deref().unwrap_or(""));
    reader.notes.push(match taken.is_empty() {
        true => format!("not using the sheet {name}"),
        false => format!("settings from the sheet {name}: {}", taken.join(", ")),
    });
    Ok(true)
}
