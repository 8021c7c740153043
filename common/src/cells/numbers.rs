//! Decimal commas and digit grouping. Whether `1,200` is above a thousand is decided by the
//! table's other numbers.

use super::grid::{Cell, Kind};
use crate::shop::{Amount, Decimal, InvalidDecimal};

/// A number as far as its own text tells.
struct Written {
    value: Amount,
    /// The mark that is known to be decimal, because of this number.
    shows: Option<char>,
    /// The mark that was taken as decimal, although it could group thousands.
    doubt: Option<char>,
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

/// The value of a number with a decimal point and no grouping.
fn plain(text: &str) -> Result<Amount, InvalidDecimal> {
    text.parse::<Decimal>().map(Amount::from).or_else(|error| {
        let number = text.parse::<f64>().ok().filter(|_| error.is_too_fine()).ok_or(error)?;
        // Subtracting binary fractions leaves a residue, as in `=100.1-100`.
        let rounded = format!("{number:.9}");
        let is_residue = rounded.parse::<f64>().is_ok_and(|near| (near - number).abs() < 1e-11);
        let decimal = rounded.parse::<Decimal>().ok().filter(|_| is_residue);
        Ok(decimal.map_or(Amount::nearest(number), Amount::from))
    })
}

impl Written {
    fn read(Cell { text, kind }: Cell) -> Result<Self, InvalidDecimal> {
        let with = |digits: &str, shows, doubt| match plain(digits) {
            Ok(value) => Ok(Self { value, shows, doubt }),
            Err(error) => Err(error.of(text)),
        };
        if kind == Kind::Number {
            return with(text, None, None);
        }
        let Some(mark) = text.chars().rfind(|c| matches!(c, '.' | ',')) else {
            return match is_grouped(text, &SPACERS) {
                true => with(&text.replace(SPACERS, ""), None, None),
                false => with(text, None, None),
            };
        };
        let (whole, fraction) = text.rsplit_once(mark).unwrap_or((text, ""));
        if is_grouped(text, &[mark]) {
            return match whole.contains(mark) {
                true => with(&text.replace(mark, ""), Some(other(mark)), None),
                false => with(&text.replace(mark, "."), None, Some(mark)),
            };
        }
        if is_grouped(whole, &[other(mark)]) || is_grouped(whole, &SPACERS) {
            let whole = whole.replace(other(mark), "").replace(SPACERS, "");
            return with(&format!("{whole}.{fraction}"), Some(mark), None);
        }
        with(&format!("{whole}.{fraction}"), Some(mark), None)
    }

    fn as_thousands(&self) -> Amount {
        self.value.scaled(Amount::whole(1000), Amount::ONE)
    }
}

impl Cell<'_> {
    /// Its value with any doubtful mark as decimal, and with it as grouping thousands.
    pub fn readings(self) -> Result<[Amount; 2], InvalidDecimal> {
        let number = Written::read(self)?;
        Ok([number.value, number.doubt.map_or(number.value, |_| number.as_thousands())])
    }

    /// Whether it is all digits, even if too many for a number.
    pub fn is_digits(self) -> bool {
        !self.text.is_empty() && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn is_zero(self) -> bool {
        self.text.chars().all(|c| "0.,: ".contains(c))
    }

    pub fn is_number(self) -> bool {
        self.text.starts_with(|c: char| !c.is_alphabetic()) && Written::read(self).is_ok()
    }
}

/// The decimal marks that a table's numbers show beyond doubt.
#[derive(Clone, Copy)]
pub struct DecimalMarks {
    point: bool,
    comma: bool,
    usual: char,
}

impl DecimalMarks {
    /// The marks that these cells show. `usual` is the one that goes with their kind of file.
    pub fn of_cells<'a>(cells: impl Iterator<Item = Cell<'a>>, usual: char) -> Self {
        let marked = cells.filter(|cell| cell.kind == Kind::Text && cell.text.contains(['.', ',']));
        let mut marks = Self { point: false, comma: false, usual };
        for mark in marked.filter_map(|cell| Written::read(cell).ok()?.shows) {
            *(if mark == '.' { &mut marks.point } else { &mut marks.comma }) = true;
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
        let number = Written::read(cell).map_err(|error| error.to_string())?;
        let Some(mark) = number.doubt else { return Ok(number.value) };
        match (self.point, self.comma) {
            (false, false) if mark == self.usual => Ok(number.value),
            (point, comma) if point != comma && point == (mark == '.') => Ok(number.value),
            (point, comma) if point != comma => Ok(number.as_thousands()),
            _ => {
                let [value, thousands] = [number.value, number.as_thousands()].map(|n| n.shown(9));
                let text = cell.text;
                Err(format!(
                    "`{text}` could be {value} or {thousands}: write {thousands} or {text}0"
                ))
            }
        }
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
