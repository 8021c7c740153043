//! Hands all that was read to the shop's builder.

use jssp_core::{MachineId, OperationId};

use super::changeovers::{Changeover, Times};
use super::extra_columns;
use super::job_data::Facts;
use super::job_operations::Operation;
use super::parts::Parts;
use crate::messages::Problem;
use crate::shop::{Names, OptionRow, Shop, ShopBuilder, Tick};

/// A weight keeps this many decimals.
const WEIGHT_DECIMALS: u8 = 4;

/// A shop as its tables give it. `facts`, `after` and `operations` have an entry for each job.
pub struct Assembly {
    pub parts: Parts,
    pub facts: Vec<Facts>,
    pub after: Vec<Vec<usize>>,
    pub operations: Vec<Vec<Operation>>,
    pub families: Names,
    pub changeovers: Times,
}

impl Assembly {
    pub fn build(&self) -> Result<Shop, Problem> {
        let parts = &self.parts;
        let tick = self.tick();
        let mut builder = ShopBuilder::new();
        let machine_ids = self.add_machines(&mut builder);
        for job in 0..parts.jobs.len() {
            self.add_job(&mut builder, job, tick);
        }
        for (&Changeover { machine, from, to }, &length) in &self.changeovers {
            if machine_ids[machine as usize].is_some() {
                let length = tick.in_parts(length);
                builder.changeover(
                    self.machine(machine),
                    self.family(from),
                    self.family(to),
                    length,
                );
            }
        }
        let mut shop = builder.build().map_err(|error| match error.job() {
            Some(job) => {
                let job = &parts.jobs[job.index()];
                parts.order(job).unwrap_or(parts.first_row(job)).problem(error)
            }
            None => Problem::new(error),
        })?;
        shop.count_in_parts(tick.parts);
        shop.steps = self.all_operations().filter_map(|operation| operation.step).collect();
        let option_rows = self.option_rows(&machine_ids);
        let orders = parts.orders.as_ref().map(|orders| &orders.table);
        let order_rows = parts.jobs.iter().map(|job| job.order).collect();
        let extra =
            extra_columns::collect(shop.instance(), &parts.table, option_rows, orders, order_rows);
        shop.extra_columns = Some(extra.into());
        Ok(shop)
    }

    fn all_operations(&self) -> impl Iterator<Item = &Operation> {
        self.operations.iter().flatten()
    }

    fn machine(&self, index: u32) -> &str {
        &self.parts.tasks.machines.all()[index as usize]
    }

    fn family(&self, index: u32) -> &str {
        &self.families.all()[index as usize]
    }

    /// The tick that fits every time of the shop.
    fn tick(&self) -> Tick {
        let mut times = Vec::new();
        for operation in self.all_operations() {
            times.extend(operation.options.iter().map(|option| option.duration));
            times.push(operation.wait);
        }
        for facts in &self.facts {
            times.extend(facts.release);
            times.extend(facts.due);
        }
        times.extend(self.changeovers.values().copied());
        Tick::WHOLE.fitting(times)
    }

    /// Adds the machines that some operation can use, and returns the id of each that was added.
    fn add_machines(&self, builder: &mut ShopBuilder) -> Vec<Option<MachineId>> {
        let names = self.parts.tasks.machines.all();
        let mut is_used = vec![false; names.len()];
        for option in self.all_operations().flat_map(|operation| &operation.options) {
            is_used[option.machine as usize] = true;
        }
        let mut ids = Vec::new();
        for (name, is_used) in names.iter().zip(is_used) {
            ids.push(is_used.then(|| builder.machine(name)));
        }
        ids
    }

    fn add_job(&self, builder: &mut ShopBuilder, index: usize, tick: Tick) {
        let jobs = &self.parts.jobs;
        let facts = self.facts[index];
        let mut job = builder.job(&jobs[index].name);
        job.release(tick.in_parts(facts.release.unwrap_or_default()));
        if let Some(due) = facts.due {
            job.due(tick.in_parts(due));
        }
        if let Some(weight) = facts.weight {
            job.weight(weight.shown(WEIGHT_DECIMALS));
        }
        for &earlier in &self.after[index] {
            job.after(&jobs[earlier].name);
        }
        for Operation { options, wait, family, .. } in &self.operations[index] {
            let options = options
                .iter()
                .map(|option| (self.machine(option.machine), tick.in_parts(option.duration)));
            let mut operation = job.operation(options);
            operation.wait(tick.in_parts(*wait));
            if let Some(family) = *family {
                operation.family(self.family(family));
            }
        }
    }

    /// The row of the table that each operation has for each of its machines.
    fn option_rows(&self, machine_ids: &[Option<MachineId>]) -> Vec<OptionRow> {
        let mut rows = Vec::new();
        for (index, Operation { options, .. }) in self.all_operations().enumerate() {
            let operation = OperationId(index as u32);
            for option in options {
                if let Some(machine) = machine_ids[option.machine as usize] {
                    rows.push(OptionRow { operation, machine, row: option.row });
                }
            }
        }
        rows
    }
}
