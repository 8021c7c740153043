//! What each row of a calendar says.

use super::cells::{
    CLOSED, NO, OPEN, YES, days, has_weekdays, is_word, period, periods, says, time_of_day,
    weekday_columns,
};
use crate::cells::dates::{self, Stamp};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, listed, quoted};
use crate::shop::{CalendarEntry, Names, Period, SECONDS_PER_DAY, Week};
use crate::tables::table::vocabulary::*;
use crate::tables::table::{Lengths, Moments, Row, Table, When};
use crate::tables::{Reader, Roster};

/// A calendar's table, with its columns chosen.
struct Sheet<'a> {
    table: Table,
    /// For the columns that may hold dates.
    moments: Vec<Moments>,
    /// Its name says that it lists closures.
    is_of_closures: bool,
    reader: &'a Reader<'a>,
}

/// The rules of a table. Rows for machines that the shop does not have are left out.
pub fn read(
    reader: &mut Reader,
    mut table: Table,
    roster: &Roster,
) -> Result<Vec<CalendarEntry>, Problem> {
    use Role::{Date, Days, End, Machine, Start, Status};
    table.follow(&reader.options.columns, &[Machine, Days, Date, Start, End, Status]);
    let is_wide = has_weekdays(&table.titles);
    for (column, _) in weekday_columns(&table.titles.clone()).filter(|_| is_wide) {
        table.assign(Days, column);
    }
    table.pick_leftmost(&[MACHINE, DAYS, PAUSE_START, PAUSE_END, DATE, LAST_DATE, START, END]);
    if !table.has(Start) {
        table.pick_leftmost(&[HOURS]);
    }
    let dates = table.unused().find(|&at| table.filled(at).next().is_some_and(Cell::is_date));
    if let Some(column) = dates.filter(|_| !table.has(Date)) {
        table.assign(Date, column);
    }
    let is_status = |&at: &usize| {
        table.titles[at].mentions("type kind status state closed holiday open available work")
    };
    for column in
        table.unused().filter(is_status).filter(|_| !table.has(Status)).collect::<Vec<_>>()
    {
        table.assign(Status, column);
    }
    let dated: Vec<_> = [Days, Date, Role::LastDate, Start, End]
        .into_iter()
        .filter_map(|role| table.column(role))
        .collect();
    let moments = |&column: &usize| {
        let lengths = Lengths::new(&table, column, Date, DecimalMarks::of(&table, []))?;
        Ok(Moments::new(&table, lengths, &dated, &reader.timing))
    };
    let moments = dated.iter().map(moments).collect::<Result<_, Problem>>()?;
    let name = table.origin.sheet.clone().or_else(|| {
        Some(std::path::Path::new(&table.origin.file).file_stem()?.to_str()?.to_owned())
    });
    let is_of_closures = name.is_some_and(|name| {
        says(&name, "holiday holidays closure closures shutdown shutdowns breaks")
    });
    let sheet = Sheet { table, moments, is_of_closures, reader };
    let (mut rules, mut strangers) = (Vec::new(), Names::default());
    for row in sheet.table.rows() {
        let cell = row.get(Machine)?;
        let machines = match cell
            .filter(|_| !roster.is_all(cell))
            .map(|cell| (cell, roster.find(cell.text)))
        {
            Some((cell, None)) => {
                strangers.intern(cell.text);
                continue;
            }
            found => found.and_then(|(_, machines)| machines),
        };
        let own = if is_wide { sheet.wide_rules(row) } else { sheet.rules(row) }?;
        rules.extend(
            own.into_iter().map(|rule| CalendarEntry { machines: machines.clone(), ..rule }),
        );
    }
    let table = sheet.table;
    if rules.iter().all(|rule| rule.period.is_none()) && rules.iter().any(|rule| rule.is_open) {
        reader.warnings.push(format!(
            "{} has no hours, so its days are taken as worked around the clock, and the others as \
             closed; to close a day instead, write `closed` as its start",
            table.origin
        ));
    }
    let is_odd = |&[start, end]: &Period| {
        start < SECONDS_PER_DAY / 2
            && end > SECONDS_PER_DAY
            && (16 * 3600..SECONDS_PER_DAY).contains(&(end - start))
    };
    if let Some([start, end]) = rules.iter().filter_map(|rule| rule.period).find(is_odd) {
        let hours = (end - start) as f64 / 3600.0;
        reader.warnings.push(format!("{} has a shift of {hours} hours that ends the next morning; for an afternoon, write 16:30 or 4:30 pm", table.origin));
    }
    let strangers = listed(strangers.all().iter().map(String::as_str));
    reader.warnings.extend(strangers.map(|names| {
        format!("{} has rows for {names}, but the shop has no such machine", table.origin)
    }));
    reader.describe("a calendar", &table);
    Ok(rules)
}

/// What a `start` or an `end` holds.
#[derive(Clone, Copy)]
enum Limit {
    Blank,
    Closed,
    Time(i64),
    Date(Stamp),
}

impl Sheet<'_> {
    fn date(&self, row: Row, role: Role) -> Result<Option<Stamp>, Problem> {
        let moments = self
            .moments
            .iter()
            .find(|moments| Some(moments.lengths.column) == self.table.column(role));
        let holds_date = |moments: &&Moments| {
            let cell = row.at(moments.lengths.column);
            cell.is_some_and(|cell| moments.stamp(&self.table, cell, &self.reader.timing).is_some())
        };
        let when = moments
            .filter(holds_date)
            .map(|moments| moments.read(row, &self.reader.timing))
            .transpose()?;
        Ok(if let Some(Some(When::At(stamp))) = when { Some(stamp) } else { None })
    }

    fn limit(&self, row: Row, role: Role) -> Result<Limit, Problem> {
        let Some(cell) = row.get(role)?.filter(|cell| !cell.is_nothing()) else {
            return Ok(Limit::Blank);
        };
        match (self.date(row, role)?, time_of_day(cell)) {
            (Some(stamp), _) => Ok(Limit::Date(stamp)),
            (_, Some(time)) => Ok(Limit::Time(time)),
            _ if says(cell.text, CLOSED) => Ok(Limit::Closed),
            _ => Err(row.problem(format!(
                "the {role} {} is not a time of day such as 06:00",
                quoted(cell.text)
            ))),
        }
    }

    /// Whether a row says in words that it is one of work, or of none.
    fn stated(&self, row: Row) -> Option<bool> {
        let of_status = self.table.columns(Role::Status).find_map(|column| {
            let (text, means_closed) =
                (row.at(column)?.text, self.table.titles[column].mentions("closed holiday"));
            match (is_word(text, YES), is_word(text, NO)) {
                (false, false) if says(text, OPEN) && !says(text, "non no not") => Some(true),
                (false, false) => {
                    (means_closed || says(text, CLOSED) || says(text, "no not")).then_some(false)
                }
                (yes, _) => Some(yes != means_closed),
            }
        });
        // A shift may be called `Lunch`, but a remark on a shift may as well mention one.
        let is_pause = |column| {
            row.at(column).is_some_and(|cell| {
                cell.text.split(' ').count() <= 2
                    && says(cell.text, CLOSED)
                    && !says(cell.text, "no before after eve")
            })
        };
        of_status.or((self.table.unused().any(is_pause)).then_some(false))
    }

    /// A row's days of the week, and its first and last date if it has any.
    fn days(&self, row: Row) -> Result<(Option<Week>, Option<[i64; 2]>), Problem> {
        let (mut weekdays, mut dates) = (None, Vec::new());
        for role in [Role::Days, Role::Date, Role::LastDate] {
            let Some(cell) = row.get(role)?.filter(|cell| !cell.is_nothing()) else { continue };
            let range = || {
                let (first, last) = [" to ", "..", " - ", "–", "/"]
                    .iter()
                    .find_map(|mark| cell.text.split_once(mark))?;
                let order = self.reader.timing.date_order;
                let day = |text: &str| {
                    dates::parse(text.trim())
                        .and_then(|date| order.map_or(date.sure(), |order| date.read_as(order)))
                };
                Some([day(first)?.day, day(last)?.day])
            };
            match (self.date(row, role)?, days(cell.text), range()) {
                (Some(stamp), ..) => dates.push(stamp.day),
                (_, Some(days), _) => weekdays = Some(days),
                (.., Some(range)) => dates.extend(range),
                _ if role == Role::Days && row.get(Role::Date)?.is_some() => {}
                // A date in the year 9999 means that there is no end.
                _ if role == Role::LastDate && cell.is_date() => dates.push(i64::from(i32::MAX)),
                _ => {
                    return Err(row.problem(format!(
                        "{} is neither days such as Mon-Fri nor a date such as 2026-12-24",
                        quoted(cell.text)
                    )));
                }
            }
        }
        let is_open_ended = dates.len() == 1
            && self.table.title(Role::Date).is_some_and(|title| title.mentions("valid"));
        let last = if is_open_ended { Some(i64::from(i32::MAX)) } else { dates.last().copied() };
        match dates.first().copied().zip(last) {
            Some((first, last)) if last < first => {
                Err(row.problem("the last date is before the first"))
            }
            // Beside a single date, a day's name only describes it.
            Some((first, last)) => Ok((weekdays.filter(|_| first < last), Some([first, last]))),
            None => Ok((weekdays, None)),
        }
    }

    fn rules(&self, row: Row) -> Result<Vec<CalendarEntry>, Problem> {
        let ((weekdays, dates), stated) = (self.days(row)?, self.stated(row));
        let rule = |dates, period, is_open| CalendarEntry {
            machines: None,
            days: weekdays.unwrap_or([true; 7]),
            dates,
            period,
            is_open,
        };
        let is_open = stated.unwrap_or(!self.is_of_closures);
        let has_hours = |row: Row| {
            [Role::Start, Role::Hours].into_iter().any(|role| {
                row.get(role).is_ok_and(|cell| cell.is_some_and(|cell| !cell.is_nothing()))
            })
        };
        let mut rules = match (self.limit(row, Role::Start)?, self.limit(row, Role::End)?) {
            (Limit::Closed, _) | (_, Limit::Closed) => vec![rule(dates, None, false)],
            (Limit::Time(0), Limit::Time(0))
                if dates.is_some() || weekdays.is_some_and(|days| !days[..5].contains(&true)) =>
            {
                vec![rule(dates, None, stated == Some(true))]
            }
            (Limit::Time(start), Limit::Time(end))
                if start == end && start > 0 && stated.is_none() =>
            {
                return Err(row.problem("the shift starts as it ends, and so could last no time or all day: for a whole day write 00:00 and 24:00"));
            }
            (Limit::Time(start), Limit::Time(end)) => {
                vec![rule(dates, Some(period(start, end)), is_open)]
            }
            (Limit::Date(first), Limit::Blank) if first.time.is_none() => {
                vec![rule(Some([first.day; 2]), None, stated == Some(true))]
            }
            (Limit::Date(first), Limit::Date(last)) => {
                return self.between(row, [first, last], stated);
            }
            (Limit::Blank, Limit::Blank) => match row
                .get(Role::Hours)?
                .filter(|cell| !cell.is_nothing() && cell.text != "0" && !says(cell.text, CLOSED))
            {
                Some(cell) => {
                    let unknown = || {
                        row.problem(format!("the hours {} are not such as 06:00-14:00: a shift needs its start and its end", quoted(cell.text)))
                    };
                    periods(cell.text)
                        .ok_or_else(unknown)?
                        .into_iter()
                        .map(|period| rule(dates, Some(period), is_open))
                        .collect()
                }
                None if dates.is_none() && weekdays.is_none() => {
                    return Err(row.missing(Role::Days));
                }
                None if dates.is_some()
                    || stated.is_some()
                    || self.is_of_closures
                    || self.table.rows().any(has_hours) =>
                {
                    vec![rule(dates, None, stated == Some(true))]
                }
                // A list of working days, with no hours.
                None => {
                    vec![rule(dates, None, weekdays.is_some_and(|days| days[..5].contains(&true)))]
                }
            },
            (Limit::Blank, _) => return Err(row.missing(Role::Start)),
            (_, Limit::Blank) => return Err(row.missing(Role::End)),
            _ => {
                return Err(
                    row.problem("the start and the end must both be times of day, or both dates")
                );
            }
        };
        if let (Limit::Time(start), Limit::Time(end)) =
            (self.limit(row, Role::PauseStart)?, self.limit(row, Role::PauseEnd)?)
        {
            // A night shift's break may be after midnight.
            let is_next_day = rules[0].period.is_some_and(|shift| start < shift[0]);
            rules.push(rule(
                dates,
                Some(
                    period(start, end).map(|time| time + SECONDS_PER_DAY * i64::from(is_next_day)),
                ),
                false,
            ));
        }
        Ok(rules)
    }

    /// The rules of a row whose start and end are dates.
    fn between(
        &self,
        row: Row,
        [first, last]: [Stamp; 2],
        stated: Option<bool>,
    ) -> Result<Vec<CalendarEntry>, Problem> {
        let rule = |dates, period, is_open| CalendarEntry {
            machines: None,
            days: [true; 7],
            dates: Some(dates),
            period,
            is_open,
        };
        let [start, end] = [first.seconds(false), last.seconds(true)];
        if end <= start {
            return Err(row.problem("the end is not after the start"));
        } else if first.time.is_none() && last.time.is_none() {
            return Ok(vec![rule([first.day, last.day], None, stated == Some(true))]);
        }
        let has_week = || {
            self.table.has(Role::Days)
                && self.table.rows().any(|row| {
                    self.days(row).is_ok_and(|days| days.1.is_none() && days.0.is_some())
                })
        };
        if stated.is_none() && !self.is_of_closures && has_week() {
            return Err(row.problem("this period could be a shift or a closure: add a column `status` that says `open` or `closed`"));
        }
        let is_open = stated.unwrap_or(!self.is_of_closures);
        let whole_days = (end - 1).div_euclid(SECONDS_PER_DAY) - first.day;
        let from = |day: i64| {
            [start.max(day * SECONDS_PER_DAY) - day * SECONDS_PER_DAY, end - day * SECONDS_PER_DAY]
        };
        // A long period is cut into days, as a rule holds for a day and the night after it.
        Ok(match whole_days {
            ..=1 => vec![rule([first.day; 2], Some(from(first.day)), is_open)],
            _ => vec![
                rule([first.day; 2], Some([from(first.day)[0], SECONDS_PER_DAY]), is_open),
                rule(
                    [first.day + 1, first.day + whole_days - 1],
                    Some([0, SECONDS_PER_DAY]),
                    is_open,
                ),
                rule([first.day + whole_days; 2], Some(from(first.day + whole_days)), is_open),
            ],
        })
    }

    /// The rules of a row with a cell for each day: its hours, or a mark for the row's own.
    fn wide_rules(&self, row: Row) -> Result<Vec<CalendarEntry>, Problem> {
        let mut rules = Vec::new();
        for (column, day) in weekday_columns(&self.table.titles) {
            let rule = |period: Option<Period>| CalendarEntry {
                machines: None,
                days: std::array::from_fn(|other| other == day),
                dates: None,
                period,
                is_open: true,
            };
            let cell = row.usable(column, Role::Days)?;
            let Some(cell) = cell.filter(|cell| {
                !cell.is_nothing() && !is_word(cell.text, NO) && !says(cell.text, CLOSED)
            }) else {
                continue;
            };
            let hours = cell
                .readings()
                .ok()
                .map(|[hours, _]| (3600.0 * hours.as_f64()).round() as i64)
                .filter(|hours| (0..=SECONDS_PER_DAY).contains(hours));
            match (
                periods(cell.text),
                self.limit(row, Role::Start)?,
                self.limit(row, Role::End)?,
                hours,
            ) {
                (Some(periods), ..) => rules.extend(periods.into_iter().map(Some).map(rule)),
                (_, Limit::Time(start), Limit::Time(end), _) if is_word(cell.text, YES) => {
                    rules.push(rule(Some(period(start, end))))
                }
                (_, Limit::Time(start), Limit::Blank, Some(hours)) => {
                    rules.push(rule(Some([start, start + hours])))
                }
                _ => {
                    let (text, title) = (quoted(cell.text), self.table.quoted(column));
                    return Err(row.problem(format!("{text} under {title} does not say when the shift starts and ends: write hours such as 06:00-14:00")));
                }
            }
        }
        Ok(rules)
    }
}
