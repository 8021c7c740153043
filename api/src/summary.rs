//! A schedule in a few lines, for people.

use std::cmp::Reverse;
use std::fmt::{self, Display};

use jssp_common::formats::Shop;
use jssp_common::{MachineId, Time, known_bounds};
use jssp_solver::Solution;

use crate::text::{aligned, count};

/// The most machines that the summary lists.
const LISTED: usize = 12;

fn with_unit(shop: &Shop, ticks: Time) -> String {
    let unit = shop.unit().map(|unit| format!(" {unit}"));
    format!("{}{}", shop.time(ticks), unit.unwrap_or_default())
}

/// The makespan and how good it is known to be, in one phrase.
pub fn outcome(shop: &Shop, makespan: Time, lower_bound: Time) -> String {
    let end = with_unit(shop, makespan);
    match makespan == lower_bound {
        true => format!("makespan {end} (optimal)"),
        false => format!("makespan {end}, lower bound {}", with_unit(shop, lower_bound)),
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
        let (makespan, bound) = (solution.schedule.makespan(), solution.lower_bound);
        let above = |base: Time| 100.0 * (makespan - base) as f64 / base as f64;
        let (end, least) = (with_unit(shop, makespan), with_unit(shop, bound));
        if solution.is_optimal() {
            writeln!(f, "makespan     {end} (optimal)\nlower bound  {least}")?;
        } else {
            // Rounding up keeps "at most" true.
            let gap = (10.0 * above(bound)).ceil() / 10.0;
            writeln!(f, "makespan     {end} (at most {gap:.1}% above the optimum)")?;
            writeln!(f, "lower bound  {least}")?;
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
        let (loads, makespan) = (instance.machine_loads(), self.solution.schedule.makespan());
        let mut visits = vec![0; instance.machine_count()];
        instance.operations().iter().for_each(|step| visits[step.machine.index()] += 1);
        let mut machines: Vec<_> = instance.machines().filter(|m| visits[m.index()] > 0).collect();
        machines.sort_by_key(|machine| Reverse(loads[machine.index()]));
        let percent = |time: Time| 100.0 * time as f64 / makespan.max(1) as f64;
        let down = |machine: MachineId| -> Time {
            let stops = instance.stops(machine).iter();
            stops.map(|stop| stop.end.min(makespan) - stop.start.min(makespan)).sum()
        };

        let (first, kind) = (machines[0], if shop.has_names() { "" } else { "machine " });
        let (name, busy) = (shop.machine(first), percent(loads[first.index()]));
        writeln!(f, "bottleneck   {kind}{name}, busy {busy:.0}% of the time")?;
        let mean = percent(instance.total_work()) / machines.len() as f64;
        writeln!(f, "utilisation  {mean:.0}% over {}\n", count(machines.len(), "machine"))?;

        let mut rows =
            vec![["machine", "operations", "work", "down", "busy"].map(str::to_owned).to_vec()];
        rows.extend(machines.iter().take(LISTED).map(|&machine| {
            let load = loads[machine.index()];
            vec![
                shop.machine(machine).to_string(),
                visits[machine.index()].to_string(),
                shop.time(load).to_string(),
                shop.time(down(machine)).to_string(),
                format!("{:.0}%", percent(load)),
            ]
        }));
        if instance.downtime().is_empty() {
            rows.iter_mut().for_each(|row| drop(row.remove(3)));
        }
        f.write_str(&aligned(&rows, 1))?;
        match machines.len().saturating_sub(LISTED) {
            0 => Ok(()),
            more => writeln!(f, "and {more} with less work"),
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
        self.machines(f)
    }
}
