//! A schedule in a few lines, for people.

use std::cmp::Reverse;
use std::fmt::{self, Display};

use jssp_common::formats::Shop;
use jssp_common::internal::gap;
use jssp_common::{Objective, Schedule, Time, Value, known_bounds};
use jssp_solver::Solution;

use crate::measures::{Load, changeovers, late_jobs, length_before, loads};
use crate::text::{Align, TextTable, count, date, date_or_time, duration, with_unit};

const MAX_LISTED_MACHINES: usize = 12;
const MAX_LISTED_LATE_JOBS: usize = 20;

/// A value of the shop's objective, with the unit of time unless it counts jobs.
fn objective_value(shop: &Shop, value: Value) -> String {
    match shop.instance().objective() {
        Objective::LateJobs => shop.value(value).to_string(),
        _ => with_unit(shop, shop.value(value)),
    }
}

/// The objective's value, how near it is to its `bound`, and what else matters, in one phrase.
pub fn outcome(shop: &Shop, schedule: &Schedule, bound: Value) -> String {
    let objective = shop.instance().objective();
    let mut phrase = format!("{objective} {}", objective_value(shop, schedule.value()));
    if schedule.value() == bound {
        phrase += " (optimal)";
    } else {
        phrase += &format!(", lower bound {}", objective_value(shop, bound));
    }
    if objective != Objective::Makespan {
        phrase += &format!(", makespan {}", duration(shop, schedule.makespan()));
        let late = late_jobs(shop.instance(), schedule).len();
        if late > 0 {
            phrase += &format!(", {} late", count(late, "job"));
        }
    }
    phrase
}

/// A plan's quality, its busiest machines and its late jobs.
pub struct Summary<'a> {
    pub shop: &'a Shop,
    pub solution: &'a Solution,
    /// The policy and the method.
    pub made_by: &'a str,
    /// The moment of re-planning.
    pub now: Option<Time>,
}

impl Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let instance = self.shop.instance();
        let mut loads = loads(instance, &self.solution.schedule);
        loads.sort_by_key(|load| Reverse(load.work));

        let mut facts = TextTable::new(&[Align::Left]);
        self.add_quality(&mut facts);
        self.add_origin(&mut facts);
        self.add_utilisation(&mut facts, &loads);
        writeln!(f, "{facts}")?;
        self.write_machines(f, &loads)?;
        if instance.has_due_dates() {
            self.write_late_jobs(f)?;
        }
        Ok(())
    }
}

impl Summary<'_> {
    fn add_quality(&self, facts: &mut TextTable) {
        let Self { shop, solution, .. } = *self;
        let objective = shop.instance().objective();
        let value = solution.schedule.value();
        let bound = solution.objective_bound;

        let mut quality = objective_value(shop, value);
        if solution.is_optimal() {
            quality += " (optimal)";
        } else if bound != 0 {
            // Rounding up keeps "at most" true.
            let percent = (10.0 * gap(value as f64, bound as f64)).ceil() / 10.0;
            quality += &format!(" (at most {percent:.1}% above the optimum)");
        }
        facts.push([objective.name(), &quality]);
        facts.push(["lower bound", &objective_value(shop, bound)]);
        if objective != Objective::Makespan {
            facts.push(["makespan", &duration(shop, solution.schedule.makespan())]);
        }
        if self.now.is_none()
            && let Some(known) = known_bounds(shop.instance())
        {
            let best = shop.time(known.best_known);
            let percent = gap(value as f64, known.best_known as f64);
            facts.push(["best known", &format!("{best} for {} (gap {percent:.1}%)", known.name)]);
        }
    }

    fn add_origin(&self, facts: &mut TextTable) {
        let shop = self.shop;
        facts.push(["made by", self.made_by]);
        if let Some(now) = self.now {
            facts.push(["re-planned", &format!("from {}", duration(shop, now))]);
        }
        if let Some(start) = shop.start()
            && let Some(end) = shop.moment(self.solution.schedule.makespan())
        {
            facts.push(["dates", &format!("from {} to {}", date(start), date(end))]);
        }
    }

    /// `loads` has the machine with the most work first.
    fn add_utilisation(&self, facts: &mut TextTable, loads: &[Load]) {
        let shop = self.shop;
        let Load { machine, busy_percent, .. } = loads[0];
        let kind = if shop.has_names() { "" } else { "machine " };
        let name = shop.machine(machine);
        let whole = if shop.instance().has_breaks() { "its shifts" } else { "the time" };
        facts.push(["bottleneck", &format!("{kind}{name}, busy {busy_percent:.0}% of {whole}")]);

        let mean = loads.iter().map(|load| load.busy_percent).sum::<f64>() / loads.len() as f64;
        facts.push(["utilisation", &format!("{mean:.0}% over {}", count(loads.len(), "machine"))]);
    }

    fn write_machines(&self, f: &mut fmt::Formatter<'_>, loads: &[Load]) -> fmt::Result {
        let shop = self.shop;
        let instance = shop.instance();
        let schedule = &self.solution.schedule;
        let has_downtime = !instance.downtime().is_empty();
        let mut changeover_times = vec![0; instance.machine_count()];
        for changeover in changeovers(instance, schedule) {
            changeover_times[changeover.next.machine.index()] += changeover.duration;
        }

        let mut header = vec!["machine", "operations", "work"];
        if instance.has_changeovers() {
            header.push("changeovers");
        }
        if has_downtime {
            header.push("down");
        }
        header.push("busy");

        let mut table = TextTable::of_numbers();
        table.push(header);
        for load in loads.iter().take(MAX_LISTED_MACHINES) {
            let mut row = vec![
                shop.machine(load.machine).to_string(),
                load.operations.to_string(),
                shop.time(load.work).to_string(),
            ];
            if instance.has_changeovers() {
                row.push(shop.time(changeover_times[load.machine.index()]).to_string());
            }
            if has_downtime {
                let down = length_before(schedule.makespan(), instance.stops(load.machine));
                row.push(shop.time(down).to_string());
            }
            row.push(format!("{:.0}%", load.busy_percent));
            table.push(row);
        }
        write!(f, "{table}")?;
        if loads.len() > MAX_LISTED_MACHINES {
            writeln!(f, "and {} with less work", loads.len() - MAX_LISTED_MACHINES)?;
        }
        Ok(())
    }

    fn write_late_jobs(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shop = self.shop;
        let instance = shop.instance();
        let late = late_jobs(instance, &self.solution.schedule);
        if late.is_empty() {
            return writeln!(f, "\nno job is late");
        }
        let with_due_date = instance.jobs().filter_map(|job| instance.due(job)).count();
        writeln!(f, "\n{} late, of {with_due_date} with a due date", count(late.len(), "job"))?;

        let mut table = TextTable::of_numbers();
        table.push(["job", "due", "complete", "late by"]);
        for delivery in late.iter().take(MAX_LISTED_LATE_JOBS) {
            table.push([
                shop.job(delivery.job).to_string(),
                date_or_time(shop, delivery.due),
                date_or_time(shop, delivery.completion),
                duration(shop, delivery.lateness()),
            ]);
        }
        write!(f, "{table}")?;
        if late.len() > MAX_LISTED_LATE_JOBS {
            writeln!(f, "and {} that are less late", late.len() - MAX_LISTED_LATE_JOBS)?;
        }
        Ok(())
    }
}
