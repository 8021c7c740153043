//! Reads a plan from JSON.

use super::schedule_file::{DraftPlan, Position, WrittenMoment};
use crate::messages::{Place, Problem};
use crate::shop::{Decimal, LocalTime, Shop};
use crate::tables::step_number;
use crate::text::json_values::{self, Counted, List, Number, Scalar, Whole};

#[derive(serde::Deserialize)]
struct Document {
    makespan: Option<Number>,
    operations: List<Entry>,
}

#[derive(serde::Deserialize)]
struct Entry {
    job: Scalar,
    operation: Whole,
    step: Option<Scalar>,
    machine: Scalar,
    start: Number,
    end: Number,
    start_at: Option<Scalar>,
    end_at: Option<Scalar>,
}

impl Counted for Entry {}

/// A start or an end, with its date if it has one that can be read.
pub(super) struct JsonMoment {
    pub time: Decimal,
    pub date: Option<LocalTime>,
}

impl Entry {
    fn start_and_end(&self) -> [JsonMoment; 2] {
        let date = |text: &Option<Scalar>| text.as_ref()?.0.parse().ok();
        [
            JsonMoment { time: self.start.0, date: date(&self.start_at) },
            JsonMoment { time: self.end.0, date: date(&self.end_at) },
        ]
    }

    /// A `step` counts only if the shop has steps too.
    fn position(&self, shop: &Shop) -> Position {
        match self.step.as_ref().and_then(|Scalar(text)| step_number(text)) {
            Some(step) if !shop.steps.is_empty() => Position::Step([step; 2]),
            _ => Position::Operation(self.operation.0),
        }
    }
}

pub(super) fn read(shop: &Shop, text: &str) -> Result<DraftPlan, Problem> {
    let Document { makespan, operations: List(entries) } = json_values::object(text)?;
    let mut plan = DraftPlan { makespan: makespan.map(|number| number.0), ..DraftPlan::default() };
    for (index, entry) in entries.iter().enumerate() {
        let place = Place::Entry(index as u32 + 1);
        plan.file.add(shop, entry.job.0.trim(), entry.position(shop), entry.machine.0.trim());
        for JsonMoment { time, date } in entry.start_and_end() {
            let date = date.and_then(|date| shop.clock.since_start(date.seconds()));
            plan.moments.push(WrittenMoment { place, time: Some(time.into()), date });
        }
    }
    Ok(plan)
}

/// Every start and end of a plan, which needs no shop.
pub(super) fn moments(text: &str) -> Result<Vec<JsonMoment>, Problem> {
    let Document { operations: List(entries), .. } = json_values::object(text)?;
    Ok(entries.iter().flat_map(Entry::start_and_end).collect())
}
