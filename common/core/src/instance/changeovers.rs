//! The time that machines need between families of operations.

use super::error::{InvalidInstance, check_count};
use crate::elements::{Changeover, FamilyId, MachineId, Time};

/// Up to this many combinations of a machine and two families, each has its own table entry.
const MOST_DENSE: usize = 1 << 21;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Changeovers {
    /// Sorted, and without those that take no time.
    pub listed: Vec<Changeover>,
    /// Every family's number is below this.
    pub families: usize,
    /// The times by machine, earlier family and later family; empty if that would be too large.
    dense: Vec<Time>,
}

impl Changeovers {
    /// `others` are the families that operations and machines' starts mention.
    pub fn new(
        machines: usize,
        mut listed: Vec<Changeover>,
        others: impl Iterator<Item = FamilyId>,
    ) -> Result<Self, InvalidInstance> {
        check_count(listed.len(), "changeovers")?;
        listed.sort_unstable();
        listed.dedup();
        if let Some(&Changeover { machine, .. }) = listed.last()
            && machine.index() >= machines
        {
            return Err(InvalidInstance::UnknownMachine { machine, machines });
        }
        if let Some(&negative) = listed.iter().find(|changeover| changeover.time < 0) {
            return Err(InvalidInstance::NegativeChangeover(negative));
        }
        if let Some(pair) = listed.windows(2).find(|pair| pair[0].key() == pair[1].key()) {
            return Err(InvalidInstance::TwoChangeovers(pair[0], pair[1]));
        }
        listed.retain(|changeover| changeover.time > 0);
        let mentioned = listed.iter().flat_map(|changeover| [changeover.from, changeover.to]);
        let families = mentioned.chain(others).max().map_or(0, |last| last.index() + 1);
        check_count(families, "families")?;

        let mut table = Self { listed, families, dense: Vec::new() };
        let size = machines.saturating_mul(families).saturating_mul(families);
        if size <= MOST_DENSE && !table.listed.is_empty() {
            table.dense = vec![0; size];
            for &Changeover { machine, from, to, time } in &table.listed {
                let slot = table.slot(machine, from, to);
                table.dense[slot] = time;
            }
        }
        Ok(table)
    }

    #[inline]
    fn slot(&self, machine: MachineId, from: FamilyId, to: FamilyId) -> usize {
        (machine.index() * self.families + from.index()) * self.families + to.index()
    }

    #[inline]
    pub fn get(&self, machine: MachineId, from: FamilyId, to: FamilyId) -> Time {
        if !self.dense.is_empty() {
            return self.dense[self.slot(machine, from, to)];
        }
        let found = self.listed.binary_search_by_key(&(machine, from, to), Changeover::key);
        found.map_or(0, |position| self.listed[position].time)
    }
}
