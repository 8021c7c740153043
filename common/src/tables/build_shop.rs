//! From a table of operations, and those beside it, to a shop.

use jssp_core::{InvalidInstance, MAX_OPERATIONS, OperationId};

use super::changeovers::{Changeovers, Times};
use super::durations::{self, Tasks};
use super::job_data::{self, Facts};
use super::orders::{Job, Orders};
use super::quantities::{Quantities, choose_quantities};
use super::sheets::{Side, Sides};
use super::steps::{Routes, Step};
use super::table::vocabulary::FAMILY;
use super::table::{Row, Table};
use super::{
    Reader, Roster, extra_columns, job_names, operations, precedence, progress, unused_columns,
};
use crate::cells::Cell;
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::{Amount, Decimal, MachineGroups, Names, OptionRow, Shop, ShopBuilder, Tick};

/// One operation, with exact times.
struct Operation {
    /// Each machine with its time, and the row that says so.
    options: Vec<(u32, Amount, usize)>,
    wait: Amount,
    step: Option<Decimal>,
    family: Option<u32>,
}

/// All that has been read of a shop's operations and orders.
struct Parts {
    table: Table,
    orders: Option<Orders>,
    routes: Routes,
    jobs: Vec<Job>,
    tasks: Tasks,
    quantities: Quantities,
    order_quantities: Option<Quantities>,
}

pub fn shop(
    reader: &mut Reader,
    table: Table,
    sides: &Sides,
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
    let mut operations = parts.operations(reader, &mut facts, &after)?;
    let changeovers = Changeovers::new(reader, sides.of(Side::Changeovers))?;
    let families = parts.families(reader, &changeovers, &mut operations)?;
    parts.describe(reader, earlier_notes);
    reader.warnings.extend(groups.unused(&parts.tasks.machines));
    let machines = &parts.tasks.machines;
    let changeovers = changeovers.times(
        reader,
        (&Roster::new(machines, &groups), machines.all().len()),
        &families,
    )?;
    let mut shop = parts.build(&facts, &after, &operations, (&families, &changeovers))?;
    shop.groups = groups;
    Ok(shop)
}

impl Parts {
    fn read(
        reader: &mut Reader,
        table: Table,
        sides: &Sides,
        groups: &MachineGroups,
    ) -> Result<Self, Problem> {
        let mut table = operations::prepare(reader, table)?;
        job_names::choose(reader, &mut table)?;
        let mut joined = Vec::new();
        for orders in sides.of(Side::Orders) {
            joined.extend(Orders::join(
                reader,
                orders.clone(),
                &mut table,
                sides.is_given(Side::Orders),
            )?);
        }
        if let [first, second, ..] = &joined[..] {
            let (first, second) = (&first.table.origin, &second.table.origin);
            return Err(Problem::new(format!(
                "both {first} and {second} could be the orders: hide one"
            )));
        }
        let mut orders = joined.pop();
        let table = job_names::fill_down(reader, table);
        let mut table = progress::without_finished(reader, table)?;
        job_data::choose_release(reader, &mut table)?;
        let routes = Routes::read(reader, &mut table)?;
        let jobs = orders
            .as_ref()
            .map_or(Ok(Job::of_routes(&routes)), |orders| orders.jobs(reader, &routes))?;
        let (quantities, order_quantities) =
            choose_quantities(reader, &mut table, orders.as_mut())?;
        durations::settle_unit(reader, &table)?;
        let tasks = Tasks::read(reader, &mut table, groups, orders.is_some())?;
        Ok(Self { table, orders, routes, jobs, tasks, quantities, order_quantities })
    }

    fn facts(&mut self, reader: &mut Reader) -> Result<Vec<Facts>, Problem> {
        let rows =
            |steps: &Vec<Step>| steps.iter().flat_map(|step| step.rows.iter().copied()).collect();
        let own = job_data::read(
            reader,
            &mut self.table,
            &self.routes.steps.iter().map(rows).collect::<Vec<_>>(),
        )?;
        let mut of_orders = Vec::new();
        if let Some(Orders { table, .. }) = &mut self.orders {
            job_data::choose_release(reader, table)?;
            of_orders = job_data::read(
                reader,
                table,
                &(0..table.len()).map(|row| vec![row]).collect::<Vec<_>>(),
            )?;
        }
        Ok(self
            .jobs
            .iter()
            .map(|job| job.order.map_or(own[job.route], |row| of_orders[row].or(own[job.route])))
            .collect())
    }

    fn order(&self, job: &Job) -> Option<Row<'_>> {
        Some(self.orders.as_ref()?.table.row(job.order?))
    }

    /// Each job's operations. A wait before the first moves its release.
    fn operations(
        &self,
        reader: &mut Reader,
        facts: &mut [Facts],
        after: &[Vec<usize>],
    ) -> Result<Vec<Vec<Operation>>, Problem> {
        let options_of = |steps: &Vec<Step>| -> usize {
            steps
                .iter()
                .flat_map(|step| &step.rows)
                .map(|&row| self.tasks.rows[row].options.len())
                .sum()
        };
        let sizes: Vec<_> = self.routes.steps.iter().map(options_of).collect();
        if self.jobs.iter().map(|job| sizes[job.route]).sum::<usize>() > MAX_OPERATIONS {
            return Err(Problem::new(InvalidInstance::TooMany("options")));
        }
        let (mut all, mut first_wait, mut disagreement) = (Vec::new(), None, None);
        for ((job, facts), after) in self.jobs.iter().zip(facts).zip(after) {
            let (steps, mut operations) = (&self.routes.steps[job.route], Vec::<Operation>::new());
            let usual = self.usual_quantity(job)?;
            for step in steps {
                let (row, mut options, mut idle) = (self.table.row(step.rows[0]), Vec::new(), None);
                for &row in &step.rows {
                    for &(machine, work) in &self.tasks.rows[row].options {
                        let time = self.time(
                            reader,
                            job,
                            self.table.row(row),
                            work,
                            usual,
                            &mut disagreement,
                        )?;
                        match machine {
                            Some(machine) => options.push((machine, time, row)),
                            None => idle = Some(time),
                        }
                    }
                }
                let wait = step
                    .rows
                    .iter()
                    .map(|&row| self.tasks.rows[row].wait)
                    .max()
                    .unwrap_or_default();
                first_wait = first_wait.or(idle.map(|_| row));
                match (idle, operations.last_mut()) {
                    (None, _) => operations.push(Operation { options, wait, step: step.number, family: None }),
                    _ if !options.is_empty() => return Err(row.problem("this step has both a machine and none")),
                    (Some(time), Some(last)) => last.wait = last.wait + time + wait,
                    (Some(time), None) if after.is_empty() => facts.release = Some(facts.release.unwrap_or_default() + time + wait),
                    _ => return Err(row.problem("a job that comes after others cannot begin with a step on no machine: put that step at the end of theirs")),
                }
            }
            if operations.is_empty() {
                return Err(self
                    .table
                    .row(steps[0].rows[0])
                    .problem(format!("job {} has no step on a machine", quoted(&job.name))));
            }
            all.push(operations);
        }
        if let Some(row) = first_wait {
            let mark = quoted(row.text(Role::Machine)?.unwrap_or(""));
            reader.notes.push(format!(
                "a step on no machine, such as {mark} on {}, is a wait",
                row.place()
            ));
        }
        reader.warnings.extend(disagreement.map(|cause| format!("{cause}. The former is used")));
        if tidy(&mut all) {
            reader.notes.push("times rounded to 6 decimals".to_owned());
        }
        Ok(all)
    }

    /// The quantity of a job's order, or else the first that its rows give.
    fn usual_quantity(&self, job: &Job) -> Result<Option<Amount>, Problem> {
        if let Some(quantities) = &self.order_quantities {
            return self.order(job).map_or(Ok(None), |row| quantities.read(row));
        }
        let rows = self.routes.steps[job.route].iter().flat_map(|step| &step.rows);
        rows.filter_map(|&row| self.quantities.read(self.table.row(row)).transpose())
            .next()
            .transpose()
    }

    fn time(
        &self,
        reader: &Reader,
        job: &Job,
        row: Row,
        work: durations::Work,
        usual: Option<Amount>,
        disagreement: &mut Option<String>,
    ) -> Result<Amount, Problem> {
        let counts = self.table.has(Role::Quantity) || self.order_quantities.is_some();
        let quantity = match self.quantities.read(row)?.or(usual) {
            None if counts && work.needs_quantity() => {
                return Err(self
                    .order(job)
                    .filter(|_| self.order_quantities.is_some())
                    .unwrap_or(row)
                    .missing(Role::Quantity));
            }
            quantity => quantity.unwrap_or(if counts { Amount::ZERO } else { Amount::ONE }),
        };
        let (time, disagrees) = self.tasks.duration(work, quantity);
        if !disagrees || disagreement.is_some() && time.is_some() {
            return Ok(time.unwrap_or_default());
        }
        let table = &self.table;
        let whole = table.column(Role::Duration).unwrap_or(0);
        let role = if table.has(Role::UnitTime) { Role::UnitTime } else { Role::Rate };
        let piece = table.column(role).unwrap_or(0);
        let cause = format!(
            "{} is not what the quantity and {} make: give {} or {} to choose one, or both to add them",
            table.quoted(whole),
            table.quoted(piece),
            reader.flag(Role::Duration, table, whole),
            reader.flag(role, table, piece),
        );
        *disagreement = Some(format!("{}: {cause}", row.place()));
        time.ok_or_else(|| {
            row.problem(cause).advising(Setting::column(role, &table.titles[piece].text))
        })
    }

    /// Gives each operation its family: from the column whose values the changeovers name.
    fn families(
        &mut self,
        reader: &mut Reader,
        changeovers: &Changeovers,
        operations: &mut [Vec<Operation>],
    ) -> Result<Names, Problem> {
        let mut families = Names::default();
        let Some(first) = changeovers.first() else { return Ok(families) };
        let named = changeovers.families();
        let mut tables: Vec<_> = [&mut self.table]
            .into_iter()
            .chain(self.orders.as_mut().map(|orders| &mut orders.table))
            .collect();
        if !tables.iter().any(|table| table.has(Role::Family)) {
            let mut sources = Vec::new();
            for (which, table) in tables.iter().enumerate() {
                let titled = table.candidates(FAMILY).into_iter().map(|(_, column)| (column, 0));
                let keys = [Role::Product, Role::Job]
                    .into_iter()
                    .filter_map(|role| Some((table.column(role)?, 1)));
                let others = table
                    .unused()
                    .filter(|&at| !table.filled(at).all(Cell::is_number))
                    .map(|at| (at, 2));
                for (column, rank) in titled.chain(keys).chain(others) {
                    let found: std::collections::HashSet<_> =
                        table.filled(column).filter_map(|cell| named.find(cell.text)).collect();
                    let fits =
                        !found.is_empty() || rank == 0 && table.filled(column).next().is_some();
                    sources.extend(fits.then_some((
                        found.is_empty(),
                        rank,
                        std::cmp::Reverse(found.len()),
                        which,
                        column,
                    )));
                }
            }
            let Some((.., which, column)) = sources.into_iter().min() else {
                let flag = reader.options.dialect.say("column", "family=TITLE");
                return Err(first.problem(format!("no column of the operations has these families: add one, or name it with {flag}")));
            };
            tables[which].assign(Role::Family, column);
        }
        for (job, operations) in self.jobs.iter().zip(operations) {
            let of_order = self.order(job).map(|row| row.get(Role::Family)).transpose()?.flatten();
            for operation in operations {
                let own = self.table.row(operation.options[0].2).get(Role::Family)?;
                operation.family = own
                    .or(of_order)
                    .filter(|cell| !cell.is_nothing())
                    .map(|cell| families.intern(cell.text));
            }
        }
        Ok(families)
    }

    /// Says how the columns were read, before what else has been said of them.
    fn describe(&self, reader: &mut Reader, earlier: Vec<String>) {
        let mut reading = self.table.reading();
        if !self.table.has(Role::Job)
            && self.orders.as_ref().is_none_or(|orders| !orders.makes_jobs)
        {
            reading = reading.replace("product = ", "job = ");
        }
        reader.notes.splice(0..0, [self.table.description.clone(), reading]);
        reader.notes.extend(self.table.not_using());
        reader.warnings.extend(job_names::commented_out(&self.routes.names));
        let names: Vec<_> = self.jobs.iter().map(|job| &*job.name).collect();
        unused_columns::of_jobs(reader, &self.table, &names, Some(&self.routes));
        if let Some(Orders { table, .. }) = &self.orders {
            let unused = table.not_using().map(|unused| format!("; {unused}")).unwrap_or_default();
            reader.notes.push(format!("orders from {}: {}{unused}", table.origin, table.reading()));
            let earlier = reader.warnings.len();
            unused_columns::of_jobs(reader, table, &names, None);
            let of_orders = reader.warnings[earlier..].iter_mut();
            of_orders.for_each(|warning| *warning = format!("in {}, {warning}", table.origin));
        }
        reader.notes.extend(earlier);
    }

    fn build(
        self,
        facts: &[Facts],
        after: &[Vec<usize>],
        operations: &[Vec<Operation>],
        (families, changeovers): (&Names, &Times),
    ) -> Result<Shop, Problem> {
        let times = operations
            .iter()
            .flatten()
            .flat_map(|step| step.options.iter().map(|option| option.1).chain([step.wait]));
        let moments = facts.iter().flat_map(|facts| [facts.release, facts.due]).flatten();
        let tick = Tick::WHOLE.fitting(times.chain(moments).chain(changeovers.values().copied()));
        let time = |amount| tick.in_parts(amount);
        let (mut builder, machines) = (ShopBuilder::new(), self.tasks.machines.all());
        let mut is_used = vec![false; machines.len()];
        operations
            .iter()
            .flatten()
            .flat_map(|step| &step.options)
            .for_each(|option| is_used[option.0 as usize] = true);
        let ids: Vec<_> = machines
            .iter()
            .zip(is_used)
            .map(|(name, is_used)| is_used.then(|| builder.machine(name)))
            .collect();
        let (mut rows, mut steps) = (Vec::new(), Vec::new());
        for (((job, facts), after), operations) in
            self.jobs.iter().zip(facts).zip(after).zip(operations)
        {
            let mut job = builder.job(&job.name);
            job.release(time(facts.release.unwrap_or_default()));
            facts.due.into_iter().for_each(|due| _ = job.due(time(due)));
            facts.weight.into_iter().for_each(|weight| _ = job.weight(weight.shown(4)));
            after.iter().for_each(|&other| _ = job.after(&self.jobs[other].name));
            for Operation { options, wait, step, family } in operations {
                let mut operation =
                    job.operation(options.iter().map(|&(machine, duration, _)| {
                        (&machines[machine as usize], time(duration))
                    }));
                operation.wait(time(*wait));
                family
                    .iter()
                    .for_each(|&family| _ = operation.family(&families.all()[family as usize]));
                let id = OperationId(steps.len() as u32);
                rows.extend(options.iter().filter_map(|&(machine, _, row)| {
                    Some(OptionRow { operation: id, machine: ids[machine as usize]?, row })
                }));
                steps.push(*step);
            }
        }
        for (&(machine, from, to), &length) in
            changeovers.iter().filter(|(key, _)| ids[key.0 as usize].is_some())
        {
            let [from, to] = [from, to].map(|family| &families.all()[family as usize]);
            builder.changeover(&machines[machine as usize], from, to, time(length));
        }
        let mut shop = builder.build().map_err(|error| {
            match error.job().map(|job| &self.jobs[job.index()]) {
                Some(job) => self
                    .order(job)
                    .unwrap_or(self.table.row(self.routes.steps[job.route][0].rows[0]))
                    .problem(error),
                None => Problem::new(error),
            }
        })?;
        shop.count_in_parts(tick.parts);
        shop.steps = steps.into_iter().flatten().collect();
        let orders = self.orders.as_ref().map(|orders| &orders.table);
        let order_rows = self.jobs.iter().map(|job| job.order).collect();
        let extra = extra_columns::collect(shop.instance(), &self.table, rows, orders, order_rows);
        shop.extra_columns = Some(extra.into());
        Ok(shop)
    }
}

/// Rounds times that no decimal and no simple fraction holds, and tells whether there were any.
fn tidy(jobs: &mut [Vec<Operation>]) -> bool {
    let times = jobs.iter_mut().flatten().flat_map(|step| {
        step.options.iter_mut().map(|option| &mut option.1).chain([&mut step.wait])
    });
    let mut times: Vec<_> = times.collect();
    let needs_it = times.iter().any(|time| !time.is_decimal())
        && times.iter().any(|time| time.tidied() != **time);
    if needs_it {
        times.iter_mut().for_each(|time| **time = time.tidied());
    }
    needs_it
}
