//! From a table of operations, and those beside it, to a shop: the order of the reader's steps.

use super::assemble::Assembly;
use super::changeovers::Changeovers;
use super::job_operations;
use super::parts::Parts;
use super::sheet_kinds::TableKind;
use super::sheets::ExtraTables;
use super::table::Table;
use super::{MachineLookup, Reader, families, precedence};
use crate::messages::Problem;
use crate::shop::{MachineGroups, Shop};

pub fn shop(
    reader: &mut Reader,
    table: Table,
    sides: &ExtraTables,
    groups: MachineGroups,
) -> Result<Shop, Problem> {
    let earlier_notes = std::mem::take(&mut reader.notes);
    let mut parts = Parts::read(reader, table, sides, &groups)?;
    let mut facts = parts.facts(reader)?;
    let after = precedence::read(
        reader,
        &mut parts.table,
        &parts.routes,
        parts.orders.as_mut(),
        &parts.jobs,
    )?;
    let mut operations = job_operations::read(reader, &parts, &mut facts, &after)?;
    let changeovers = Changeovers::new(reader, sides.of(TableKind::Changeovers))?;
    let families = families::read(reader, &mut parts, &changeovers, &mut operations)?;
    parts.describe(reader, earlier_notes);

    let machines = &parts.tasks.machines;
    reader.warnings.extend(groups.unused(machines));
    let roster = MachineLookup::new(machines, &groups);
    let changeovers = changeovers.times(reader, &roster, machines.all().len(), &families)?;
    let mut shop = Assembly { parts, facts, after, operations, families, changeovers }.build()?;
    shop.groups = groups;
    Ok(shop)
}
