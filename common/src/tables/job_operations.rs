//! Each job's operations, from the rows of its route and its quantity.

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::Reader;
use super::durations::Duration;
use super::job_data::Facts;
use super::orders::Job;
use super::parts::Parts;
use super::steps::Step;
use super::table::Row;
use super::work::Work;
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::{Amount, Decimal};

/// One operation, with exact times.
pub struct Operation {
    pub options: Vec<MachineOption>,
    /// The time that must pass after it before the job goes on.
    pub wait: Amount,
    pub step: Option<Decimal>,
    pub family: Option<u32>,
}

/// A machine that can do an operation.
pub struct MachineOption {
    pub machine: u32,
    pub duration: Amount,
    /// The row of the table that says so.
    pub row: usize,
}

/// Each job's operations. A wait before the first moves its release.
pub fn read(
    reader: &mut Reader,
    parts: &Parts,
    facts: &mut [Facts],
    after: &[Vec<usize>],
) -> Result<Vec<Vec<Operation>>, Problem> {
    refuse_too_many_options(parts)?;
    let mut reading = Reading { reader, parts, first_wait: None, disagreement: None };
    let mut all = Vec::new();
    for (index, job) in parts.jobs.iter().enumerate() {
        let has_predecessors = !after[index].is_empty();
        all.push(reading.job(job, &mut facts[index], has_predecessors)?);
    }
    let Reading { first_wait, disagreement, .. } = reading;
    if let Some(row) = first_wait {
        let row = parts.table.row(row);
        let mark = quoted(row.text(Role::Machine)?.unwrap_or(""));
        let place = row.place();
        reader.notes.push(format!("a step on no machine, such as {mark} on {place}, is a wait"));
    }
    if let Some(cause) = disagreement {
        reader.warnings.push(format!("{cause}. The former is used"));
    }
    if round_times(&mut all) {
        reader.notes.push("times rounded to 6 decimals".to_owned());
    }
    Ok(all)
}

/// Many orders for one long route could fill the memory, so their options are counted first.
fn refuse_too_many_options(parts: &Parts) -> Result<(), Problem> {
    let options_of = |route: usize| -> usize {
        parts.routes.rows(route).map(|row| parts.tasks.rows[row].options.len()).sum()
    };
    let sizes: Vec<_> = (0..parts.routes.steps.len()).map(options_of).collect();
    let total: usize = parts.jobs.iter().map(|job| sizes[job.route]).sum();
    if total > MAX_OPERATIONS {
        return Err(Problem::new(InvalidInstance::TooMany("options")));
    }
    Ok(())
}

/// Reads one job after another, and remembers what is to be said once for all of them.
struct Reading<'a> {
    reader: &'a Reader<'a>,
    parts: &'a Parts,
    /// The first row whose step is on no machine.
    first_wait: Option<usize>,
    /// About the first row whose duration is not its quantity times its time per piece.
    disagreement: Option<String>,
}

impl Reading<'_> {
    fn job(
        &mut self,
        job: &Job,
        facts: &mut Facts,
        has_predecessors: bool,
    ) -> Result<Vec<Operation>, Problem> {
        let parts = self.parts;
        let quantity = self.job_quantity(job)?;
        let mut operations: Vec<Operation> = Vec::new();
        for step in &parts.routes.steps[job.route] {
            let (operation, time_on_no_machine) = self.step(job, step, quantity)?;
            let Some(time) = time_on_no_machine else {
                operations.push(operation);
                continue;
            };
            let row = parts.table.row(step.rows[0]);
            self.first_wait.get_or_insert(row.index);
            if !operation.options.is_empty() {
                return Err(row.problem("this step has both a machine and none"));
            }
            if let Some(previous) = operations.last_mut() {
                previous.wait = previous.wait + time + operation.wait;
            } else if has_predecessors {
                return Err(row.problem(
                    "a job that comes after others cannot begin with a step on no machine: \
                     put that step at the end of theirs",
                ));
            } else {
                facts.release = Some(facts.release.unwrap_or_default() + time + operation.wait);
            }
        }
        if operations.is_empty() {
            let cause = format!("job {} has no step on a machine", quoted(&job.name));
            return Err(parts.first_row(job).problem(cause));
        }
        Ok(operations)
    }

    /// A step as an operation, and its time on no machine if some row gives one.
    fn step(
        &mut self,
        job: &Job,
        step: &Step,
        job_quantity: Option<Amount>,
    ) -> Result<(Operation, Option<Amount>), Problem> {
        let Parts { table, tasks, .. } = self.parts;
        let mut options = Vec::new();
        let mut time_on_no_machine = None;
        for &row in &step.rows {
            for &(machine, work) in &tasks.rows[row].options {
                let quantity = self.quantity(job, table.row(row), work, job_quantity)?;
                let duration = self.duration(table.row(row), work, quantity)?;
                match machine {
                    Some(machine) => options.push(MachineOption { machine, duration, row }),
                    None => time_on_no_machine = Some(duration),
                }
            }
        }
        let wait = step.rows.iter().map(|&row| tasks.rows[row].wait).max().unwrap_or_default();
        Ok((Operation { options, wait, step: step.number, family: None }, time_on_no_machine))
    }

    /// The quantity of a job's order, or else the first that its rows give.
    fn job_quantity(&self, job: &Job) -> Result<Option<Amount>, Problem> {
        let parts = self.parts;
        if let Some(quantities) = &parts.order_quantities {
            return parts.order(job).map_or(Ok(None), |row| quantities.read(row));
        }
        for row in parts.routes.rows(job.route) {
            if let Some(quantity) = parts.quantities.read(parts.table.row(row))? {
                return Ok(Some(quantity));
            }
        }
        Ok(None)
    }

    /// A row's own quantity, or else its job's. Without any column of quantities it is one piece.
    fn quantity(
        &self,
        job: &Job,
        row: Row,
        work: Work,
        job_quantity: Option<Amount>,
    ) -> Result<Amount, Problem> {
        let parts = self.parts;
        if let Some(quantity) = parts.quantities.read(row)?.or(job_quantity) {
            return Ok(quantity);
        }
        let is_in_orders = parts.order_quantities.is_some();
        if !is_in_orders && !parts.table.has(Role::Quantity) {
            return Ok(Amount::ONE);
        }
        if !work.needs_quantity() {
            return Ok(Amount::ZERO);
        }
        match parts.order(job) {
            Some(order) if is_in_orders => Err(order.missing(Role::Quantity)),
            _ => Err(row.missing(Role::Quantity)),
        }
    }

    /// The duration of a row's work. Where its duration and its time per piece disagree, that is
    /// remembered for a warning, or refused if neither can be trusted.
    fn duration(&mut self, row: Row, work: Work, quantity: Amount) -> Result<Amount, Problem> {
        let fallback = match self.parts.tasks.duration(work, quantity) {
            Duration::Sure(time) => return Ok(time),
            Duration::Disputed { fallback: Some(time) } if self.disagreement.is_some() => {
                return Ok(time);
            }
            Duration::Disputed { fallback } => fallback,
        };
        let table = &self.parts.table;
        let whole = table.column(Role::Duration).unwrap_or(0);
        let role = if table.has(Role::UnitTime) { Role::UnitTime } else { Role::Rate };
        let piece = table.column(role).unwrap_or(0);
        let cause = format!(
            "{} is not what the quantity and {} make: give {} or {} to choose one, or both to add them",
            table.quoted(whole),
            table.quoted(piece),
            self.reader.flag(Role::Duration, table, whole),
            self.reader.flag(role, table, piece),
        );
        self.disagreement = Some(format!("{}: {cause}", row.place()));
        fallback.ok_or_else(|| {
            row.problem(cause).advising(Setting::column(role, &table.titles[piece].text))
        })
    }
}

/// Rounds times that no decimal and no simple fraction holds, and tells whether there were any.
fn round_times(jobs: &mut [Vec<Operation>]) -> bool {
    let mut times = Vec::new();
    for operation in jobs.iter_mut().flatten() {
        times.extend(operation.options.iter_mut().map(|option| &mut option.duration));
        times.push(&mut operation.wait);
    }
    let needs_rounding = times.iter().any(|time| !time.is_decimal())
        && times.iter().any(|time| time.tidied() != **time);
    if needs_rounding {
        for time in times {
            *time = time.tidied();
        }
    }
    needs_rounding
}
