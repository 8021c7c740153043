//! A schedule in a few lines, for people.

use std::cmp::Reverse;
use std::fmt::{self, Display};

use jssp_common::formats::Shop;
use jssp_common::{MachineId, Objective, Schedule, Time, Value, known_bounds};
use jssp_solver::Solution;

use crate::measures::{before, busy, changeovers, late_jobs, loads};
use crate::text::{aligned, count, dated, when};

/// The most machines that the summary lists.
const LISTED: usize = 12;
/// The most late jobs.
const LISTED_LATE: usize = 20;

fn with_unit(shop: &Shop, ticks: Time) -> String {
    let unit = shop.unit().map(|unit| format!(" {unit}"));
    format!("{}{}", shop.time(ticks), unit.unwrap_or_default())
}

/// A value of the shop's objective.
fn valued(shop: &Shop, value: Value) -> String {
    let unit = shop.unit().filter(|_| shop.instance().objective() != Objective::LateJobs);
    format!("{}{}", shop.value(value), unit.map(|unit| format!(" {unit}")).unwrap_or_default())
}

/// The objective's value, how near it is to its `bound`, and what else matters, in one phrase.
pub fn outcome(shop: &Shop, schedule: &Schedule, bound: Value) -> String {
    let (objective, value) = (shop.instance().objective(), valued(shop, schedule.value()));
    let mut phrase = match schedule.value() == bound {
        true => format!("{objective} {value} (optimal)"),
        false => format!("{objective} {value}, lower bound {}", valued(shop, bound)),
    };
    if objective == Objective::Makespan {
        return phrase;
    }
    phrase += &format!(", makespan {}", with_unit(shop, schedule.makespan()));
    match late_jobs(shop, schedule).len() {
        0 => phrase,
        late => format!("{phrase}, {} late", count(late, "job")),
    }
}

pub struct Summary<'a> {
    pub shop: &'a Shop,
    pub solution: &'a Solution,
    /// The policy and the method.
    pub made_by: &'a str,
    /// The moment of re-planning.
    pub now: Option<Time>,
}

impl Summary<'_> {
    fn quality(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { shop, solution, .. } = *self;
        let Solution { schedule, objective_bound: bound, .. } = solution;
        let (objective, value) = (shop.instance().objective(), schedule.value());
        let above = |base: Value| 100.0 * (value - base) as f64 / base as f64;
        let how_good = match *bound {
            _ if solution.is_optimal() => " (optimal)".to_owned(),
            0 => String::new(),
            // Rounding up keeps "at most" true.
            bound => {
                format!(" (at most {:.1}% above the optimum)", (10.0 * above(bound)).ceil() / 10.0)
            }
        };
        writeln!(f, "{objective:13}{}{how_good}", valued(shop, value))?;
        writeln!(f, "lower bound  {}", valued(shop, *bound))?;
        if objective != Objective::Makespan {
            writeln!(f, "makespan     {}", with_unit(shop, schedule.makespan()))?;
        }
        match known_bounds(shop.instance()).filter(|_| self.now.is_none()) {
            Some(known) => {
                let (best, name, gap) =
                    (shop.time(known.best_known), known.name, above(known.best_known));
                writeln!(f, "best known   {best} for {name} (gap {gap:.1}%)")
            }
            None => Ok(()),
        }
    }

    fn machines(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shop, instance) = (self.shop, self.shop.instance());
        let (schedule, makespan) = (&self.solution.schedule, self.solution.schedule.makespan());
        let (visits, loads): (Vec<_>, Vec<_>) = loads(shop, schedule).into_iter().unzip();
        let mut machines: Vec<_> = instance.machines().filter(|m| visits[m.index()] > 0).collect();
        machines.sort_by_key(|machine| Reverse(loads[machine.index()]));
        let busy = |machine: MachineId| busy(shop, schedule, machine, loads[machine.index()]);

        let (first, kind) = (machines[0], if shop.has_names() { "" } else { "machine " });
        let time = if instance.has_breaks() { "its shifts" } else { "the time" };
        writeln!(
            f,
            "bottleneck   {kind}{}, busy {:.0}% of {time}",
            shop.machine(first),
            busy(first)
        )?;
        let mean =
            machines.iter().map(|&machine| busy(machine)).sum::<f64>() / machines.len() as f64;
        writeln!(f, "utilisation  {mean:.0}% over {}\n", count(machines.len(), "machine"))?;

        let mut changing = vec![0; instance.machine_count()];
        for (placement, time) in changeovers(shop, schedule) {
            changing[placement.machine.index()] += time;
        }
        let header = ["machine", "operations", "work", "changeovers", "down", "busy"];
        let mut rows = vec![header.map(str::to_owned).to_vec()];
        rows.extend(machines.iter().take(LISTED).map(|&machine| {
            vec![
                shop.machine(machine).to_string(),
                visits[machine.index()].to_string(),
                shop.time(loads[machine.index()]).to_string(),
                shop.time(changing[machine.index()]).to_string(),
                shop.time(before(makespan, instance.stops(machine))).to_string(),
                format!("{:.0}%", busy(machine)),
            ]
        }));
        for (column, is_used) in
            [(4, !instance.downtime().is_empty()), (3, instance.has_changeovers())]
        {
            rows.iter_mut().filter(|_| !is_used).for_each(|row| drop(row.remove(column)));
        }
        f.write_str(&aligned(&rows))?;
        match machines.len().saturating_sub(LISTED) {
            0 => Ok(()),
            more => writeln!(f, "and {more} with less work"),
        }
    }

    fn due_dates(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shop, instance, schedule) = (self.shop, self.shop.instance(), &self.solution.schedule);
        let late = late_jobs(shop, schedule);
        let with_dates = instance.jobs().filter_map(|job| instance.due(job)).count();
        if late.is_empty() {
            return writeln!(f, "\nno job is late");
        }
        writeln!(f, "\n{} late, of {with_dates} with a due date", count(late.len(), "job"))?;
        let mut rows = vec![["job", "due", "complete", "late by"].map(str::to_owned).to_vec()];
        rows.extend(late.iter().take(LISTED_LATE).map(|&(job, delay)| {
            let completion = schedule.completion(instance, job);
            let times =
                [when(shop, completion - delay), when(shop, completion), with_unit(shop, delay)];
            [shop.job(job).to_string()].into_iter().chain(times).collect()
        }));
        f.write_str(&aligned(&rows))?;
        match late.len().saturating_sub(LISTED_LATE) {
            0 => Ok(()),
            more => writeln!(f, "and {more} that are less late"),
        }
    }
}

impl Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.quality(f)?;
        writeln!(f, "made by      {}", self.made_by)?;
        if let Some(now) = self.now {
            writeln!(f, "re-planned   from {}", with_unit(self.shop, now))?;
        }
        let (shop, end) = (self.shop, self.solution.schedule.makespan());
        if let Some((start, end)) = shop.start().zip(shop.moment(end)) {
            writeln!(f, "dates        from {} to {}", dated(start), dated(end))?;
        }
        self.machines(f)?;
        if self.shop.instance().has_due_dates() { self.due_dates(f) } else { Ok(()) }
    }
}
