//! Decimal commas and digit grouping. Whether `1,200` is above a thousand is decided by the
//! table's other numbers.

use super::{Cell, Kind, Table};
use crate::formats::error::{Place, Problem};
use crate::formats::{Decimal, InvalidDecimal};

/// A table's number.
#[derive(Clone, Copy, Default)]
pub(in crate::formats) struct Written {
    value: Decimal,
    /// The mark that was taken as decimal, although it could group thousands.
    doubt: Option<char>,
}

impl Written {
    /// Its value with the doubtful mark as decimal, and with it as grouping thousands.
    pub fn readings(self) -> [Decimal; 2] {
        [self.value, self.doubt.map_or(self.value, |_| Decimal::new(self.value.ticks(3), 0))]
    }
}

/// A formula's result without what subtracting binary fractions leaves, as in `=100.1-100`.
fn without_residue(text: &str) -> Option<String> {
    let number: f64 = text.parse().ok()?;
    let rounded = format!("{number:.9}");
    ((rounded.parse::<f64>().ok()? - number).abs() < 1e-11).then_some(rounded)
}

/// The decimal marks that a table's numbers have shown beyond doubt.
#[derive(Default)]
pub(in crate::formats) struct Marks {
    point: bool,
    comma: bool,
}

const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Whether `text` is a whole number in groups of three.
fn is_grouped(text: &str, marks: &[char]) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(marks);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
    text.contains(marks)
        && groups.next().is_some_and(|group| leads(group) && is_digits(group))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

impl Marks {
    fn saw(&mut self, mark: char) {
        *(if mark == '.' { &mut self.point } else { &mut self.comma }) = true;
    }

    pub(super) fn read(&mut self, cell: &Cell) -> Result<Written, InvalidDecimal> {
        let text = &*cell.text;
        let sure = |plain: &str| match plain.parse() {
            Ok(value) => Ok(Written { value, doubt: None }),
            Err(error) => Err(InvalidDecimal::of(error, text)),
        };
        if cell.kind == Kind::Number {
            return sure(text).or_else(|error| sure(&without_residue(text).ok_or(error)?));
        }
        let Some(mark) = text.chars().rfind(|c| matches!(c, '.' | ',')) else {
            let is_spaced = is_grouped(text, &SPACERS);
            return if is_spaced { sure(&text.replace(SPACERS, "")) } else { sure(text) };
        };
        let (whole, fraction) = text.rsplit_once(mark).unwrap_or((text, ""));
        if is_grouped(text, &[mark]) {
            if !whole.contains(mark) {
                return Ok(Written { doubt: Some(mark), ..sure(&text.replace(mark, "."))? });
            }
            self.saw(other(mark));
            return sure(&text.replace(mark, ""));
        }
        let number = if is_grouped(whole, &[other(mark)]) || is_grouped(whole, &SPACERS) {
            sure(&format!("{}.{fraction}", whole.replace(other(mark), "").replace(SPACERS, "")))
        } else {
            sure(&format!("{whole}.{fraction}"))
        }?;
        self.saw(mark);
        Ok(number)
    }

    /// A number's value, once the whole `table` has been read.
    pub fn settle(&self, table: &Table, place: Place, number: Written) -> Result<Decimal, Problem> {
        let Written { value, doubt: Some(mark) } = number else {
            return Ok(number.value);
        };
        let [_, thousands] = number.readings();
        match (self.point, self.comma) {
            (true, false) => Ok(if mark == '.' { value } else { thousands }),
            (false, true) => Ok(if mark == ',' { value } else { thousands }),
            (false, false) if mark == table.usual_mark => Ok(value),
            _ => {
                let digits = thousands.to_string();
                let (whole, fraction) = digits.split_at(digits.len() - 3);
                Err(place.problem(format!(
                    "`{whole}{mark}{fraction}` could be {value} or {thousands}: \
                     write {thousands} or {whole}{mark}{fraction}0"
                )))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formulas_residue_is_removed_but_a_third_is_not_rounded() {
        let read = |text: &str| {
            let cell = Cell { column: 0, text: text.into(), kind: Kind::Number };
            Marks::default().read(&cell).ok().map(|number| number.value.to_string())
        };
        assert_eq!(read("0.0999999999999943").as_deref(), Some("0.1"));
        assert_eq!(read("0.333333333333333"), None);
    }
}
