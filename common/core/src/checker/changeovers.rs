//! Whether a machine has time for its changeovers.
//!
//! Times give the order of a machine's operations, except among those without duration at one
//! instant. Any order of these that needs no changeover will do.

use std::collections::{BTreeMap, BTreeSet};

use super::closed::Closed;
use super::fault::Fault;
use crate::elements::{FamilyId, MachineId, Time};
use crate::instance::Instance;
use crate::placement::Placement;

/// The most work spent on the orders of one instant, in families looked at. That settles a dozen
/// families. Beyond it the question is too hard, and an order is taken to exist.
const MOST_EFFORT: usize = 1 << 20;

/// An operation's family, if it has one.
type MaybeFamily = Option<FamilyId>;

/// Adds a fault for each changeover of `machine` that has too little time, and returns the families
/// that the machine may have run last. `sequence` is sorted by start and end.
pub(crate) fn check_changeovers(
    instance: &Instance,
    machine: MachineId,
    sequence: &[&Placement],
    faults: &mut Vec<Fault>,
) -> Vec<MaybeFamily> {
    let breaks = Closed::new(instance.breaks(machine));
    let stops = Closed::new(instance.stops(machine));
    let family = |placement: &Placement| instance.family(placement.operation_in(instance)?);
    let changeover = |from, to| instance.changeover(machine, from, to);
    let mut last_families = vec![instance.machine_start(machine).family];
    let mut free = instance.machine_start(machine).free;
    let mut previous = None;
    for group in sequence.chunk_by(|one, other| are_at_one_instant(one, other)) {
        let first = *group[0];
        let last = *group[group.len() - 1];
        let working_time = if first.start >= free {
            let closed = breaks.between(free, first.start) + stops.between(free, first.start);
            first.start.saturating_sub(free) - closed
        } else {
            // An overlap is a fault of its own, so it is not also a short changeover.
            Time::MAX
        };
        let needed = |to| last_families.iter().map(|&from| changeover(from, to)).min().unwrap_or(0);
        let may_go_first = |to| needed(to) <= working_time;
        let mut endings = match group {
            [only] if may_go_first(family(only)) => vec![family(only)],
            [_] => Vec::new(),
            _ => possible_endings(group.iter().map(|p| family(p)), may_go_first, changeover),
        };
        if endings.is_empty() {
            // Blame a pair within the group if its first operation had time, and else that one.
            let clash = group.windows(2).find(|two| changeover(family(two[0]), family(two[1])) > 0);
            faults.push(match clash {
                Some(&[&earlier, &later]) if may_go_first(family(&first)) => {
                    Fault::ShortChangeover {
                        placement: later,
                        previous: Some(earlier),
                        needed: changeover(family(&earlier), family(&later)),
                    }
                }
                _ => Fault::ShortChangeover {
                    placement: first,
                    previous,
                    needed: needed(family(&first)),
                },
            });
            endings.push(family(&last));
        }
        last_families = endings;
        free = first.end;
        previous = Some(last);
    }
    last_families
}

/// Whether both have no duration and the same start, so that times do not give their order.
fn are_at_one_instant(one: &Placement, other: &Placement) -> bool {
    one.start == one.end && other.start == one.start && other.end == one.end
}

/// The beginning of an order of some operations.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PartialOrder {
    /// The family of its last operation, unless it is empty.
    last: Option<MaybeFamily>,
    /// How many operations of each family are not in it yet.
    left: Vec<u32>,
}

/// The families in which an order of `group` without changeovers can end. The search is breadth
/// first, and adds one operation to every partial order in each round.
fn possible_endings(
    group: impl Iterator<Item = MaybeFamily>,
    may_go_first: impl Fn(MaybeFamily) -> bool,
    changeover: impl Fn(MaybeFamily, MaybeFamily) -> Time,
) -> Vec<MaybeFamily> {
    let mut counts = BTreeMap::new();
    for family in group {
        *counts.entry(family).or_insert(0u32) += 1;
    }
    let (families, counts): (Vec<_>, Vec<_>) = counts.into_iter().unzip();
    let length: u32 = counts.iter().sum();
    let mut orders = BTreeSet::from([PartialOrder { last: None, left: counts }]);
    let mut effort = 0;
    for _ in 0..length {
        let mut longer = BTreeSet::new();
        for order in &orders {
            for (index, &next) in families.iter().enumerate() {
                if order.left[index] == 0 {
                    continue;
                }
                let may_follow = match order.last {
                    Some(last) => changeover(last, next) == 0,
                    None => may_go_first(next),
                };
                if !may_follow {
                    continue;
                }
                effort += families.len();
                if effort > MOST_EFFORT {
                    return families;
                }
                let mut left = order.left.clone();
                left[index] -= 1;
                longer.insert(PartialOrder { last: Some(next), left });
            }
        }
        orders = longer;
    }
    orders.into_iter().filter_map(|order| order.last).collect()
}
