//! The columns of an operation's times, and the work that one row gives one machine.

use super::Reader;
use super::operations::WORK;
use super::quantities::Quantities;
use super::table::{Lengths, ListPlace, Per, Row, Table, Timing};
use crate::cells::DecimalMarks;
use crate::messages::Problem;
use crate::options::Role;
use crate::shop::{Amount, Unit};

/// The parts of an operation's time on one machine.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub setup: Amount,
    /// The time for the whole quantity.
    pub whole: Option<Amount>,
    pub piece: Option<PieceTime>,
}

/// The time that a number of pieces take.
#[derive(Clone, Copy)]
pub struct PieceTime {
    pub time: Amount,
    pub pieces: Amount,
}

impl Work {
    /// Whether its time depends on the quantity alone.
    pub fn needs_quantity(self) -> bool {
        self.whole.is_none_or(|whole| whole == Amount::ZERO)
            && self.piece.is_some_and(|piece| piece.time > Amount::ZERO)
    }
}

/// A column of pieces per unit of time.
struct Rates {
    pieces: Quantities,
    unit: Unit,
}

/// The columns of a table's times. Several columns of one role add up.
pub struct WorkColumns {
    pub whole: Vec<Lengths>,
    pub setups: Vec<Lengths>,
    waits: Vec<Lengths>,
    piece: Option<Lengths>,
    rates: Option<Rates>,
    /// How many pieces each time per piece is for.
    base: Quantities,
    /// The time on the machines of each column of alternatives.
    of_alternatives: Vec<Lengths>,
    timing: Timing,
}

impl WorkColumns {
    pub fn new(reader: &Reader, table: &mut Table) -> Result<Self, Problem> {
        let timing = reader.timing;
        let roles = WORK.into_iter().chain([Role::Wait, Role::Release, Role::AlternativeTime]);
        let marks = DecimalMarks::of(table, roles.flat_map(|role| table.columns(role)));
        let whole = Lengths::all(table, &[Role::Duration], marks)?;
        let setups = Lengths::all(table, &[Role::Setup], marks)?;
        let waits = Lengths::all(table, &[Role::Wait], marks)?;
        let pieces = Lengths::all(table, &[Role::UnitTime], marks)?;
        let of_alternatives = Lengths::all(table, &[Role::AlternativeTime], marks)?;
        let mut rates = None;
        if let Some(column) = table.column(Role::Rate) {
            let Some(unit) = table.titles[column].unit.or(timing.bare) else {
                let title = table.quoted(column);
                return Err(
                    table.problem(format!("{title} names no unit of time, as `pcs/h` would"))
                );
            };
            let marks = DecimalMarks::of(table, [column]).or(marks).counting();
            rates = Some(Rates { pieces: Quantities(Some((column, marks))), unit });
        }
        let base = Quantities::at(table, table.column(Role::BaseQuantity));
        for lengths in [&whole, &setups, &waits, &pieces, &of_alternatives].into_iter().flatten() {
            if let Some(units) = lengths.units {
                table.assign(Role::TimeUnit, units);
            }
        }
        let piece = pieces.first().copied();
        Ok(Self { whole, setups, waits, piece, rates, base, of_alternatives, timing })
    }

    /// The sum of a row's times in some columns; none if all are blank.
    fn sum(
        &self,
        row: Row,
        columns: &[Lengths],
        place: ListPlace,
    ) -> Result<Option<Amount>, Problem> {
        let mut sum: Option<Amount> = None;
        for lengths in columns {
            if let Some(time) = lengths.read_listed(row, &self.timing, place)? {
                sum = Some(time + sum.unwrap_or_default());
            }
        }
        Ok(sum)
    }

    pub fn wait(&self, row: Row) -> Result<Option<Amount>, Problem> {
        self.sum(row, &self.waits, ListPlace::ONLY)
    }

    /// The work on the machine that has this place in a row's list of machines.
    pub fn work(&self, row: Row, place: ListPlace) -> Result<Work, Problem> {
        let setup = self.sum(row, &self.setups, place)?.unwrap_or_default();
        let whole = self.sum(row, &self.whole, place)?;
        let piece = self.piece_time(row, place)?;
        if whole.is_none() && piece.is_none() && setup == Amount::ZERO {
            return Err(row.missing(Role::Duration));
        }
        Ok(Work { setup, whole, piece })
    }

    /// A row's time per piece, or its rate turned into one.
    fn piece_time(&self, row: Row, place: ListPlace) -> Result<Option<PieceTime>, Problem> {
        if let Some(lengths) = self.piece {
            let in_title = match row.table.titles[lengths.column].per {
                Per::Pieces(count) => Amount::whole(count.into()),
                _ => Amount::ONE,
            };
            let pieces =
                self.base.read(row)?.filter(|&base| base > Amount::ZERO).unwrap_or(in_title);
            return Ok(self.sum(row, &[lengths], place)?.map(|time| PieceTime { time, pieces }));
        }
        let Some(rates) = &self.rates else { return Ok(None) };
        let time = Amount::ONE.converted(rates.unit, self.timing.unit.unwrap_or(rates.unit));
        let rate = rates.pieces.read(row)?.filter(|&rate| rate > Amount::ZERO);
        Ok(rate.map(|pieces| PieceTime { time, pieces }))
    }

    /// The work on the machines in the column of alternatives with this `index`. It is that on the
    /// first of the row's `listed` machines, unless the alternatives have a time of their own.
    pub fn alternative_work(&self, row: Row, index: usize, listed: usize) -> Result<Work, Problem> {
        let mut work = self.work(row, ListPlace { position: 0, count: listed.max(1) })?;
        if let Some(lengths) = self.of_alternatives.get(index)
            && let Some(time) = lengths.read(row, &self.timing)?
        {
            // It is a time per piece if the row's own time is nothing else.
            match &mut work.piece {
                Some(piece) if work.whole.is_none() && self.rates.is_none() => piece.time = time,
                _ => work = Work { whole: Some(time), piece: None, ..work },
            }
        }
        Ok(work)
    }
}
