//! Settles the shop's unit of time, from the titles and the cells of its operations.

use super::Reader;
use super::operations::WORK;
use super::table::{Lengths, Table};
use crate::cells::DecimalMarks;
use crate::messages::Problem;
use crate::options::Role;

/// The unit is the first of these: the one in the main column's title, the one that the user gave,
/// the smallest in the main column's cells, and the one in another column's title.
pub fn decide(reader: &mut Reader, table: &Table) -> Result<(), Problem> {
    let marks = DecimalMarks::of(table, []);
    let work = Lengths::all(table, &WORK, marks)?;
    let others = Lengths::all(table, &[Role::Wait, Role::Release], marks)?;
    let all = || work.iter().chain(&others);
    let main = work[0];
    let given = reader.timing.unit;
    if given.is_none() && main.unit.is_none() && main.units.is_none() {
        main.refuse_clocks_among_numbers(table, &reader.timing)?;
    }
    let own = main.unit.or(given).or_else(|| main.finest_unit(table));
    let lender = all().find(|lengths| lengths.unit.is_some());
    let unit = own.or(lender.and_then(|lengths| lengths.unit));
    reader.timing.unit = unit;

    // Numbers without a unit take the shop's only if it comes from titles that all agree.
    let titles_agree = work.iter().all(|lengths| lengths.unit.is_none() || lengths.unit == unit);
    let is_from_title = main.unit.is_some() || own.is_none();
    reader.timing.bare = given.or(if titles_agree && is_from_title { unit } else { None });

    // A time per piece may be a fraction of a minute, so only whole times hint at the unit.
    let wholes = work.iter().filter(|lengths| table.column(Role::UnitTime) != Some(lengths.column));
    let likely = wholes.filter_map(|whole| whole.likely_unit(table));
    reader.timing.likely = likely.min_by_key(|unit| unit.milliseconds());

    if given.is_none() && main.unit.is_some() {
        for other in all().skip(1) {
            if table.column(Role::Release) != Some(other.column) {
                reader.warnings.extend(other.doubt(table, &reader.timing));
            }
        }
    }
    let Some(unit) = unit else { return Ok(()) };
    if let Some(lender) = lender
        && own.is_none()
    {
        let [main, lender] = [main.column, lender.column].map(|column| table.quoted(column));
        let flag = reader.options.dialect.say("unit", "UNIT");
        reader.warnings.push(format!(
            "{main} names no unit, and is taken to be in {unit} like {lender}; \
             if it is not, give {flag}"
        ));
    }
    let is_converted = |lengths: &Lengths| match lengths.unit {
        Some(other) => other != unit,
        None => lengths.units.is_some(),
    };
    if all().any(is_converted) {
        reader.notes.push(format!("times converted to {unit}"));
    }
    Ok(())
}
