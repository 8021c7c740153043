//! Whether a machine has time for its changeovers.
//!
//! Times give the order of a machine's operations, except among those without duration at one
//! instant. Any order of these that needs no changeover will do.

use std::collections::{BTreeMap, BTreeSet};

use super::Closed;
use crate::{FamilyId, Fault, Instance, MachineId, Placement, Time};

/// The most work spent on the orders of one instant, in families looked at. That settles a dozen
/// families. Beyond it the question is too hard, and an order is taken to exist.
const MOST_EFFORT: usize = 1 << 20;

type Family = Option<FamilyId>;

/// Returns the families that the machine may have run last. `sequence` is sorted by start and end.
pub(crate) fn check(
    instance: &Instance,
    machine: MachineId,
    sequence: &[&Placement],
    faults: &mut Vec<Fault>,
) -> Vec<Family> {
    let closed = [instance.breaks(machine), instance.stops(machine)].map(Closed::new);
    let family = |placement: &Placement| instance.family(placement.operation_in(instance)?);
    let changeover = |from, to| instance.changeover(machine, from, to);
    let begin = instance.machine_start(machine);
    // The families that the machine may have run last.
    let (mut lasts, mut free, mut previous) = (vec![begin.family], begin.free, None);
    for group in sequence.chunk_by(|a, b| a.start == a.end && (a.start, a.end) == (b.start, b.end))
    {
        let start = group[0].start;
        // An overlap is a fault of its own.
        let room = (start >= free).then(|| {
            let closed: Time = closed.iter().map(|closed| closed.between(free, start)).sum();
            start.saturating_sub(free) - closed
        });
        let needed = |to| lasts.iter().map(|&from| changeover(from, to)).min().unwrap_or(0);
        let may_lead = |to| room.is_none_or(|room| needed(to) <= room);
        let own = family(group[0]);
        let mut ends = match group {
            [_] => Vec::from_iter(may_lead(own).then_some(own)),
            _ => last_families(group.iter().map(|p| family(p)), may_lead, changeover),
        };
        if ends.is_empty() {
            let clash = group.windows(2).find(|two| changeover(family(two[0]), family(two[1])) > 0);
            let (placement, previous, needed) = match clash {
                Some(&[&a, &b]) if may_lead(own) => {
                    (b, Some(a), changeover(family(&a), family(&b)))
                }
                _ => (*group[0], previous, needed(own)),
            };
            faults.push(Fault::ShortChangeover { placement, previous, needed });
            ends.push(family(group[group.len() - 1]));
        }
        previous = Some(*group[group.len() - 1]);
        (lasts, free) = (ends, group[0].end);
    }
    lasts
}

/// The families in which an order of `group` without changeovers can end.
fn last_families(
    group: impl Iterator<Item = Family>,
    may_lead: impl Fn(Family) -> bool,
    changeover: impl Fn(Family, Family) -> Time,
) -> Vec<Family> {
    let mut counts = BTreeMap::new();
    group.for_each(|family| *counts.entry(family).or_insert(0u32) += 1);
    let (families, counts): (Vec<_>, Vec<_>) = counts.into_iter().unzip();
    let length: u32 = counts.iter().sum();
    // The last family of an order so far, and how many of each family are left.
    let mut states = BTreeSet::from([(None, counts)]);
    let mut effort = 0;
    for _ in 0..length {
        let mut longer = BTreeSet::new();
        for (last, left) in &states {
            for (kind, &next) in families.iter().enumerate().filter(|&(kind, _)| left[kind] > 0) {
                if last.map_or_else(|| may_lead(next), |last| changeover(last, next) == 0) {
                    effort += families.len();
                    if effort > MOST_EFFORT {
                        return families;
                    }
                    let mut left = left.clone();
                    left[kind] -= 1;
                    longer.insert((Some(next), left));
                }
            }
        }
        states = longer;
    }
    states.into_iter().filter_map(|(last, _)| last).collect()
}
