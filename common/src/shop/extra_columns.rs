//! The columns of a shop's tables that are carried into its plans, such as a customer's name.

use jssp_core::{JobId, MachineId, OperationId};

use super::field::Field;

/// One column of a table of operations or of orders.
#[derive(Clone, Debug, PartialEq)]
pub struct ExtraColumn {
    pub title: String,
    /// Whether it is a column of the orders that the table of operations has too.
    pub is_repeated: bool,
    /// The value of each distinct cell, so that a long text in many rows is stored once.
    pub values: Vec<Field<'static>>,
    /// Each row that is not blank, with the position of its cell in `values`. Sorted by row.
    pub cells: Vec<(u32, u32)>,
}

/// No value is NaN, so every column equals itself.
impl Eq for ExtraColumn {}

impl ExtraColumn {
    /// The position of a row's cell in `values`, unless it is blank. Equal cells have one position.
    pub fn value_index(&self, row: usize) -> Option<usize> {
        let found = self.cells.binary_search_by_key(&row, |&(row, _)| row as usize).ok()?;
        let (_, value) = self.cells[found];
        Some(value as usize)
    }

    /// The value in a row, which is blank if there is no row.
    pub fn field(&self, row: Option<usize>) -> Field<'_> {
        match row.and_then(|row| self.value_index(row)).map(|index| &self.values[index]) {
            Some(Field::Text(text)) => Field::Text(text.as_ref().into()),
            Some(other) => other.clone(),
            None => Field::Blank,
        }
    }
}

/// The row of the table of operations which says that an operation can run on a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct OptionRow {
    pub operation: OperationId,
    pub machine: MachineId,
    pub row: usize,
}

/// The extra columns of a shop, and the rows of them that belong to each operation and job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtraColumns {
    pub of_operations: Vec<ExtraColumn>,
    /// None if the shop has no table of orders.
    pub of_orders: Option<Vec<ExtraColumn>>,
    /// Sorted.
    pub option_rows: Vec<OptionRow>,
    /// Each job's row among the orders.
    pub order_rows: Vec<Option<usize>>,
}

impl ExtraColumns {
    /// The row of an operation that runs on this machine.
    pub fn operation_row(&self, operation: OperationId, machine: MachineId) -> Option<usize> {
        let wanted = (operation, machine);
        let key = |option: &OptionRow| (option.operation, option.machine);
        let first = self.option_rows.partition_point(|option| key(option) < wanted);
        let option = self.option_rows.get(first)?;
        (key(option) == wanted).then_some(option.row)
    }

    pub fn order_row(&self, job: JobId) -> Option<usize> {
        self.order_rows[job.index()]
    }
}
