//! Which table each sheet or file is: by its titles, and where they are too plain, its name.

use super::sheet_kinds::{TableKind, holds_operations, is_schedule};
use super::table::vocabulary::INSTANCE;
use super::table::{Book, Sheet, Table, Title};
use super::{Reader, advice, build_shop, calendar, downtime, settings, wide_layouts};
use crate::messages::Problem;
use crate::options::{Column, ReadOptions, Role};
use crate::shop::{MachineGroups, Names, Shop};

/// What a sheet holds.
enum Found {
    Operations(Table),
    TableKind(TableKind, Table),
    Nothing,
}

fn classify(sheet: &Sheet, chosen: &[Column]) -> Result<Found, Problem> {
    if let Some(table) = sheet.find(|titles| holds_operations(titles, chosen))? {
        return Ok(Found::Operations(table));
    }
    if sheet.origin.sheet.is_none()
        || sheet.header_rows.iter().any(|header_row| is_schedule(&header_row.titles))
    {
        return Ok(Found::Nothing);
    }
    if let Some(side) = TableKind::of_name(sheet)
        && let Some(table) = side.find_named(sheet, chosen)?
    {
        return Ok(Found::TableKind(side, table));
    }
    for side in TableKind::ALL {
        if let Some(table) = side.find_unnamed(sheet, chosen)? {
            return Ok(Found::TableKind(side, table));
        }
    }
    Ok(Found::Nothing)
}

/// The tables of one kind in a file that was given as that kind.
fn given_tables(reader: &Reader, book: &Book, side: TableKind) -> Result<Vec<Table>, Problem> {
    let chosen = &reader.options.columns;
    if side == TableKind::Stops {
        return Ok(vec![downtime::table(book, chosen)?]);
    }
    if book.sheets.len() > 1 {
        let mut tables = Vec::new();
        for sheet in &book.sheets {
            if let Found::TableKind(found, table) = classify(sheet, chosen)?
                && found == side
            {
                tables.push(table);
            }
        }
        if !tables.is_empty() {
            return Ok(tables);
        }
    }
    for sheet in &book.sheets {
        if let Some(table) = side.find_named(sheet, chosen)? {
            return Ok(vec![table]);
        }
    }
    Err(advice::for_side(reader, book, side))
}

/// The tables that go with a shop's operations.
#[derive(Clone, Default)]
pub struct ExtraTables {
    tables: Vec<(TableKind, Table)>,
    /// The kinds that the user gave files for, where the others were found among the sheets.
    given: Vec<TableKind>,
}

impl ExtraTables {
    pub(super) fn of(&self, side: TableKind) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(move |(own, _)| *own == side).map(|(_, table)| table)
    }

    pub(super) fn is_given(&self, side: TableKind) -> bool {
        self.given.contains(&side)
    }

    /// Adds the files that the options name, in place of the sheets of their kinds.
    pub fn add_given(&mut self, reader: &mut Reader) -> Result<(), Problem> {
        let options = reader.options;
        for side in TableKind::ALL {
            let sources = match side {
                TableKind::Changeovers => options.changeovers.as_slice(),
                TableKind::Stops => options.downtime.as_slice(),
                TableKind::Calendar => options.calendars.as_slice(),
                TableKind::Machines => options.machines.as_slice(),
                TableKind::Orders => options.orders.as_slice(),
            };
            if sources.is_empty() {
                continue;
            }
            // A breakdown comes on top of the planned stops.
            if side != TableKind::Stops {
                self.tables.retain(|(own, _)| *own != side);
            }
            self.given.push(side);
            for source in sources {
                let book = Book::open(source)?;
                for note in &book.notes {
                    reader.notes.push(format!("{}: {note}", source.name()));
                }
                for table in given_tables(reader, &book, side)? {
                    self.tables.push((side, table));
                }
            }
        }
        Ok(())
    }

    /// Gives a shop that is not from a table its stops and its calendar.
    pub fn complete(&self, mut reader: Reader, shop: &mut Shop) -> Result<(), Problem> {
        let of_tables = [TableKind::Orders, TableKind::Machines, TableKind::Changeovers];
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
        for table in self.of(TableKind::Stops) {
            downtime::add(reader, shop, table.clone())?;
        }
        calendar::add(reader, shop, self.of(TableKind::Calendar).cloned().collect())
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
    sides: ExtraTables,
    /// Whether the shops are sheets, which may as well be parts of one shop.
    pub are_sheets: bool,
}

impl<'a> Tables<'a> {
    pub fn find(book: &Book, options: &'a ReadOptions) -> Result<Self, Problem> {
        let mut reader = Reader::new(options);
        let mut shops = Vec::new();
        let mut sides = ExtraTables::default();
        let mut others = Vec::new();
        for sheet in &book.sheets {
            match classify(sheet, &options.columns)? {
                Found::Operations(table) => shops.push(table),
                Found::TableKind(side, table) => sides.tables.push((side, table)),
                Found::Nothing if settings::read(&mut reader, sheet)? => {}
                Found::Nothing => others.push(sheet),
            }
        }
        // A schedule is read as the shop only if no other table can be.
        if shops.iter().any(|table| !is_schedule(&table.titles)) {
            shops.retain(|table| !is_schedule(&table.titles));
        }
        sides.add_given(&mut reader)?;
        if shops.is_empty() {
            let (table, used) = find_wide(&reader, book, &sides, &others)?;
            others.retain(|sheet| !used.iter().any(|own| own.origin == sheet.origin));
            sides.tables.retain(|(_, side)| side.origin != table.origin);
            shops.push(table);
        } else {
            sides.refuse_stray_columns(&reader, &shops)?;
        }
        for sheet in others.into_iter().filter(|sheet| !sheet.header_rows.is_empty()) {
            let side = TableKind::of_name(sheet).filter(|&side| !sides.is_given(side));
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
        let groups = MachineGroups::read(&mut reader, self.sides.of(TableKind::Machines))?;
        let mut shop = build_shop::shop(&mut reader, table, &self.sides, groups)?;
        self.sides.add_periods(&mut reader, &mut shop)?;
        reader.report(&mut shop);
        Ok(shop)
    }
}

/// The operations in a wide layout, and the sheets that they are made of. The `unclaimed` sheets
/// are tried first.
fn find_wide<'s>(
    reader: &Reader,
    book: &'s Book,
    sides: &ExtraTables,
    unclaimed: &[&'s Sheet],
) -> Result<(Table, Vec<&'s Sheet>), Problem> {
    if let Some(found) = wide_layouts::find(reader, unclaimed)? {
        return Ok(found);
    }
    // A wide table may have passed for one of orders or of machines, but for no other.
    let is_taken = |sheet: &Sheet| {
        let kinds = [TableKind::Changeovers, TableKind::Calendar, TableKind::Stops];
        kinds.into_iter().flat_map(|side| sides.of(side)).any(|table| table.origin == sheet.origin)
    };
    let sheets: Vec<_> = book.sheets.iter().filter(|sheet| !is_taken(sheet)).collect();
    wide_layouts::find(reader, &sheets)?.ok_or_else(|| advice::for_operations(reader, &sheets))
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
    let mut names = Names::default();
    let mut rows: Vec<Vec<usize>> = Vec::new();
    for (row, cell) in table.filled(column).enumerate() {
        let instance = names.intern(cell.text) as usize;
        rows.resize_with(names.all().len(), Vec::new);
        rows[instance].push(row);
    }
    names.all().iter().cloned().zip(rows.into_iter().map(|rows| table.select(rows))).collect()
}
