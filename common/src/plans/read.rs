//! Reads schedules from JSON and from tables.

use std::path::Path;

use super::schedule_file::{DraftPlan, ScheduleFile, WrittenMoment};
use super::{from_json, from_table};
use crate::input::{self, Content, Source};
use crate::messages::{Problem, ReadError, invalid_instance};
use crate::shop::{Amount, LocalTime, Shop, Unit};

/// Dates are rounded to the second, so a time and its date may differ by this many seconds.
const DATE_TOLERANCE: f64 = 1.0;

impl Shop {
    /// Reads a schedule of this shop from JSON or a table. `-` is standard input.
    pub fn read_schedule(&mut self, path: &Path) -> Result<ScheduleFile, ReadError> {
        const BYTES_PER_OPERATION: u64 = 256;
        let allowance = BYTES_PER_OPERATION * self.instance().operations().len() as u64;
        let (name, bytes) = input::read(path, input::MAX_BYTES + allowance)?;
        self.parse_schedule(&bytes, &name)
    }

    /// [`Self::read_schedule`] from a file's content. Errors call the file `source_name`.
    pub fn parse_schedule(
        &mut self,
        bytes: &[u8],
        source_name: &str,
    ) -> Result<ScheduleFile, ReadError> {
        parse(self, bytes, source_name).map_err(|problem| problem.in_source(source_name))
    }

    /// [`Self::read_schedule`] from a file, its content or a table.
    pub fn schedule_from(&mut self, source: &Source) -> Result<ScheduleFile, ReadError> {
        match source {
            Source::File(path) => self.read_schedule(path),
            Source::Bytes(name, bytes) => self.parse_schedule(bytes, name),
            Source::Rows(name, rows) => self.parse_schedule(rows.to_csv().as_bytes(), name),
        }
    }
}

fn parse(shop: &mut Shop, bytes: &[u8], name: &str) -> Result<ScheduleFile, Problem> {
    let DraftPlan { mut file, moments, makespan } = match input::content(bytes)? {
        Content::Text(text) if text.is_json() => from_json::read(shop, &text.text)?,
        content => from_table::read(shop, from_table::find_table(name, bytes, content)?)?,
    };
    let offset = offset_of_start(shop, &moments);
    let mut times = Vec::new();
    for moment in &moments {
        let time = exact_time(shop, moment, offset);
        file.contradictions.extend(contradiction(shop, moment, time));
        times.push(time);
    }
    let makespan = makespan.map(|makespan| shop.tick().unrounded(makespan.into()) + offset);

    shop.refine_tick(times.iter().copied().chain(makespan)).map_err(invalid_instance)?;
    let latest = times.iter().copied().max().unwrap_or_default();
    let latest = shop.to_ticks(latest).map_err(invalid_instance)?;
    if shop.calendar_end().is_some_and(|end| latest > end) {
        shop.lay_out_breaks(latest)?;
    }

    // Laying out breaks may have made the tick finer again, so times become ticks only here.
    let ticks = |time| shop.to_ticks(time).map_err(invalid_instance);
    file.makespan = makespan.map(ticks).transpose()?;
    for (placement, start_and_end) in file.placements.iter_mut().zip(times.chunks(2)) {
        placement.start = ticks(start_and_end[0])?;
        placement.end = ticks(start_and_end[1])?;
    }
    Ok(file)
}

fn unit(shop: &Shop) -> Unit {
    shop.clock.unit.unwrap_or(Unit::Second)
}

fn seconds(shop: &Shop, time: Amount) -> f64 {
    time.converted(unit(shop), Unit::Second).as_f64()
}

/// How much later than the shop the plan starts. If all its dates differ from their times by the
/// same amount, the plan was made with another start. Otherwise the offset is zero.
fn offset_of_start(shop: &Shop, moments: &[WrittenMoment]) -> Amount {
    let difference = |moment: &WrittenMoment| Some(seconds(shop, moment.date? - moment.time?));
    let mut differences = moments.iter().filter_map(difference);
    let first = differences.next().unwrap_or(0.0).round();
    let all_agree = differences.all(|other| (other - first).abs() <= DATE_TOLERANCE);
    if first.abs() > DATE_TOLERANCE && all_agree {
        Amount::nearest(first).converted(Unit::Second, unit(shop))
    } else {
        Amount::ZERO
    }
}

/// The time that a moment stands for, without the rounding with which it was written. Its date
/// counts only if it has no time.
fn exact_time(shop: &Shop, moment: &WrittenMoment, offset: Amount) -> Amount {
    let tick = shop.tick();
    if let Some(time) = moment.time {
        let time = if time.is_decimal() { time } else { time.tidied() };
        return tick.unrounded(time) + offset;
    }
    let date = moment.date.unwrap_or_default();
    let nearest_tick = tick.amount(tick.count(date));
    let rounds_to_date = seconds(shop, nearest_tick - date).abs() <= 0.5;
    if rounds_to_date { nearest_tick } else { date }
}

/// A message, if a moment has a date that disagrees with the `time` that is taken for it.
fn contradiction(shop: &Shop, moment: &WrittenMoment, time: Amount) -> Option<String> {
    let date = moment.date?;
    if seconds(shop, date - time).abs() <= DATE_TOLERANCE {
        return None;
    }
    let as_date = |time| {
        let since_1970 = shop.start()?.seconds() + seconds(shop, time).round() as i64;
        LocalTime::from_seconds(since_1970).map(LocalTime::brief)
    };
    Some(format!(
        "{}: the time {} is {}, but its date says {}: correct or clear one of the two",
        moment.place,
        time.shown(6),
        as_date(time).unwrap_or_default(),
        as_date(date).unwrap_or_default()
    ))
}
