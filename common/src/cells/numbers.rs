//! Decimal commas and digit grouping. Whether `1,200` is above a thousand is decided by the
//! table's other numbers.

use std::borrow::Cow;

use super::grid::{Cell, Kind};
use crate::shop::{Amount, Decimal, InvalidDecimal};

/// What a number's own text shows of the table's decimal mark.
#[derive(Clone, Copy)]
enum Evidence {
    /// It has no point or comma, or its cell is a number and not text.
    Nothing,
    /// This mark must be the decimal one, as the comma is in `1,5` and the point in `1,000,000`.
    DecimalMark(char),
    /// This mark was read as decimal, but it could group thousands, as in `1,200`.
    Ambiguous(char),
}

/// A number as far as its own text tells.
struct WrittenNumber {
    value: Amount,
    evidence: Evidence,
}

/// The characters that group digits and are never a decimal mark.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// A number that is this close to one of nine decimals is taken for that one.
const MAX_RESIDUE: f64 = 1e-11;

/// Whether `text` is a whole number in groups of three, with these marks between them.
fn is_grouped(text: &str, marks: &[char]) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(marks);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let can_lead = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
    text.contains(marks)
        && groups.next().is_some_and(|group| can_lead(group) && is_digits(group))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

fn other_mark(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// The value of a number with a decimal point and no grouping.
fn plain(text: &str) -> Result<Amount, InvalidDecimal> {
    let error = match text.parse::<Decimal>() {
        Ok(decimal) => return Ok(decimal.into()),
        Err(error) => error,
    };
    let number = text.parse::<f64>().ok().filter(|_| error.is_too_fine()).ok_or(error)?;
    // Subtracting binary fractions leaves a residue, as in `=100.1-100`.
    let rounded = format!("{number:.9}");
    let is_residue = rounded.parse::<f64>().is_ok_and(|near| (near - number).abs() < MAX_RESIDUE);
    match rounded.parse::<Decimal>() {
        Ok(decimal) if is_residue => Ok(decimal.into()),
        _ => Ok(Amount::nearest(number)),
    }
}

/// A number's text with a decimal point and no grouping, and what its own marks showed.
fn normalised(text: &str) -> (Cow<'_, str>, Evidence) {
    let Some(last_mark) = text.rfind(['.', ',']) else {
        let digits =
            if is_grouped(text, &SPACERS) { text.replace(SPACERS, "").into() } else { text.into() };
        return (digits, Evidence::Nothing);
    };
    let mark = char::from(text.as_bytes()[last_mark]);
    let whole = &text[..last_mark];
    let fraction = &text[last_mark + 1..];
    if is_grouped(text, &[mark]) {
        // A mark that appears twice can only group.
        if whole.contains(mark) {
            return (text.replace(mark, "").into(), Evidence::DecimalMark(other_mark(mark)));
        }
        return (format!("{whole}.{fraction}").into(), Evidence::Ambiguous(mark));
    }
    if is_grouped(whole, &[other_mark(mark)]) || is_grouped(whole, &SPACERS) {
        let whole = whole.replace(other_mark(mark), "").replace(SPACERS, "");
        return (format!("{whole}.{fraction}").into(), Evidence::DecimalMark(mark));
    }
    (format!("{whole}.{fraction}").into(), Evidence::DecimalMark(mark))
}

impl WrittenNumber {
    fn read(Cell { text, kind }: Cell) -> Result<Self, InvalidDecimal> {
        let (digits, evidence) = match kind {
            Kind::Number => (text.into(), Evidence::Nothing),
            _ => normalised(text),
        };
        let value = plain(&digits).map_err(|error| error.of(text))?;
        Ok(Self { value, evidence })
    }

    /// Its value if an ambiguous mark groups thousands.
    fn as_grouped(&self) -> Amount {
        match self.evidence {
            Evidence::Ambiguous(_) => self.value.scaled(Amount::whole(1000), Amount::ONE),
            _ => self.value,
        }
    }
}

impl Cell<'_> {
    /// Its two possible values: 1.2 and 1200 for `1,200`, and the same twice if it is not ambiguous.
    pub fn readings(self) -> Result<[Amount; 2], InvalidDecimal> {
        let number = WrittenNumber::read(self)?;
        Ok([number.value, number.as_grouped()])
    }

    /// Whether it is all digits, even if too many for a number.
    pub fn is_digits(self) -> bool {
        !self.text.is_empty() && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// Whether it is zero in any notation, such as `0,0` or `00:00`.
    pub fn is_zero(self) -> bool {
        self.text.chars().all(|c| "0.,: ".contains(c))
    }

    pub fn is_number(self) -> bool {
        self.text.starts_with(|c: char| !c.is_alphabetic()) && WrittenNumber::read(self).is_ok()
    }
}

/// The decimal marks that a table's numbers show beyond doubt.
#[derive(Clone, Copy)]
pub struct DecimalMarks {
    point: bool,
    comma: bool,
    /// The decimal mark that goes with the kind of file, such as the comma with semicolons.
    usual: char,
}

impl DecimalMarks {
    /// The marks that these cells show. `usual` is the one that goes with their kind of file.
    pub fn of_cells<'a>(cells: impl Iterator<Item = Cell<'a>>, usual: char) -> Self {
        let mut marks = Self { point: false, comma: false, usual };
        for cell in cells.filter(|cell| cell.kind == Kind::Text && cell.text.contains(['.', ','])) {
            match WrittenNumber::read(cell).map(|number| number.evidence) {
                Ok(Evidence::DecimalMark('.')) => marks.point = true,
                Ok(Evidence::DecimalMark(_)) => marks.comma = true,
                _ => {}
            }
        }
        marks
    }

    /// These marks, or `others` if these show nothing.
    pub fn or(self, others: Self) -> Self {
        if self.point || self.comma { self } else { others }
    }

    /// For counts, which are whole: a mark that is not the file's usual one groups thousands.
    pub fn counting(self) -> Self {
        self.or(Self { point: self.usual == '.', comma: self.usual == ',', ..self })
    }

    /// A cell's number, or what is wrong with it.
    pub fn number(self, cell: Cell) -> Result<Amount, String> {
        let number = WrittenNumber::read(cell).map_err(|error| error.to_string())?;
        let Evidence::Ambiguous(mark) = number.evidence else { return Ok(number.value) };
        let decimal_mark = match (self.point, self.comma) {
            (true, false) => '.',
            (false, true) => ',',
            (false, false) if mark == self.usual => mark,
            _ => {
                let text = cell.text;
                let value = number.value.shown(9);
                let thousands = number.as_grouped().shown(9);
                return Err(format!(
                    "`{text}` could be {value} or {thousands}: write {thousands} or {text}0"
                ));
            }
        };
        Ok(if mark == decimal_mark { number.value } else { number.as_grouped() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formulas_residue_is_removed_and_a_third_stays_a_third() {
        assert_eq!(plain("0.0999999999999943"), plain("0.1"));
        let third = plain("0.333333333333333").unwrap();
        assert_eq!(third + third + third, Amount::ONE);
    }
}
