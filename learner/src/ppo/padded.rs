//! Graphs in a padded layout, so that message passing is a shift and two batched matrix products.
//!
//! An edge list would need `index_add`, which Candle runs serially on a GPU. Everything travels in
//! one array with a row for each graph, so a minibatch is one upload.

use candle_core::{D, DType, Device, Result, Tensor};
use jssp_policy::internal::Graph;

/// The most operation nodes, machine nodes and candidates of any graph, and the row that follows.
#[derive(Clone, Copy, Debug)]
struct Extent {
    operations: usize,
    machines: usize,
    candidates: usize,
    features: usize,
    extras: usize,
}

impl Extent {
    /// A row holds: the features of operations and of machines; each operation's machine and
    /// whether it follows the one before; the number of machines; the candidates; the extras.
    fn fields(&self) -> [usize; 7] {
        let &Self { operations, machines, candidates, features, extras } = self;
        [operations * features, machines * features, operations, operations, 1, candidates, extras]
    }
}

/// Graphs on a device. Indices are stored as floats, which are exact up to 2^24, and pad with -1.
pub(super) struct Uploaded {
    rows: Tensor,
    extent: Extent,
}

/// `B` graphs of at most `P` operation nodes, `M` machine nodes and `C` candidates.
pub(super) struct Padded {
    /// `[B, P + M, features]`.
    pub(super) features: Tensor,
    /// `[B, P, M]`: 1 where an operation is on a machine.
    pub(super) incidence: Tensor,
    /// `[B, P, 1]`: 1 where an operation follows the one before.
    pub(super) follows: Tensor,
    /// `[B, 1, P + M]`: 1 for a node that is not padding.
    pub(super) nodes: Tensor,
    /// `[B, C, P + M]`: 1 at each candidate's node.
    pub(super) picks: Tensor,
    /// `[B, C]`: 1 for a candidate that is not padding.
    pub(super) candidates: Tensor,
    /// `[B, extras]`: the numbers that were uploaded with each graph.
    pub(super) extras: Tensor,
}

impl Uploaded {
    pub(super) fn new<const EXTRAS: usize>(
        graphs: &[(Graph, [f32; EXTRAS])],
        features: usize,
        device: &Device,
    ) -> Result<Self> {
        let most =
            |count: fn(&Graph) -> usize| graphs.iter().map(|g| count(&g.0)).max().unwrap_or(0);
        let extent = Extent {
            operations: most(|graph| graph.links.len()),
            machines: most(|graph| graph.machines),
            candidates: most(|graph| graph.candidates.len()),
            features,
            extras: EXTRAS,
        };
        let (fields, mut rows) = (extent.fields(), Vec::new());
        rows.reserve(graphs.len() * fields.iter().sum::<usize>());
        for (graph, extras) in graphs {
            let (operations, machines) = graph.features.split_at(graph.links.len() * features);
            let links = graph.links.iter();
            pad(&mut rows, operations.iter().copied(), fields[0], 0.0);
            pad(&mut rows, machines.iter().copied(), fields[1], 0.0);
            pad(&mut rows, links.clone().map(|link| link.machine as f32), fields[2], -1.0);
            pad(&mut rows, links.map(|link| f32::from(link.follows)), fields[3], 0.0);
            rows.push(graph.machines as f32);
            pad(&mut rows, graph.candidates.iter().map(|&node| node as f32), fields[5], -1.0);
            rows.extend(extras);
        }
        let shape = (graphs.len(), fields.iter().sum::<usize>());
        Ok(Self { rows: Tensor::from_vec(rows, shape, device)?, extent })
    }

    /// The number of nodes of each graph, with its padding.
    pub(super) fn nodes(&self) -> usize {
        self.extent.operations + self.extent.machines
    }

    /// Unpacks `count` graphs from `first` on, on the device.
    pub(super) fn unpack(&self, first: usize, count: usize) -> Result<Padded> {
        let (rows, fields) = (self.rows.narrow(0, first, count)?, self.extent.fields());
        let field = |k: usize| rows.narrow(1, fields[..k].iter().sum(), fields[k])?.contiguous();
        let (machine_of, candidates) = (field(2)?, field(5)?);
        let machines = count_up(self.extent.machines, &rows)?.broadcast_lt(&field(4)?)?;
        let nodes = Tensor::cat(&[machine_of.ge(0.0)?, machines], 1)?;
        let features = rows.narrow(1, 0, fields[0] + fields[1])?;
        Ok(Padded {
            features: features.reshape((count, self.nodes(), self.extent.features))?,
            incidence: one_hot(&machine_of, self.extent.machines)?,
            follows: field(3)?.unsqueeze(2)?,
            nodes: nodes.to_dtype(DType::F32)?.unsqueeze(1)?,
            picks: one_hot(&candidates, self.nodes())?,
            candidates: candidates.ge(0.0)?.to_dtype(DType::F32)?,
            extras: field(6)?,
        })
    }
}

fn pad(row: &mut Vec<f32>, values: impl Iterator<Item = f32>, len: usize, filler: f32) {
    row.extend(values.chain(std::iter::repeat(filler)).take(len));
}

/// `0, 1, .., len - 1`, made on the device of `beside` by doubling, so that nothing is uploaded.
fn count_up(len: usize, beside: &Tensor) -> Result<Tensor> {
    let mut numbers = Tensor::zeros(1, DType::F32, beside.device())?;
    while numbers.elem_count() < len {
        numbers = Tensor::cat(&[&numbers, &(&numbers + numbers.elem_count() as f64)?], 0)?;
    }
    numbers.narrow(0, 0, len)
}

/// Adds a last dimension of `classes`, which is all zero for an index of -1.
pub(super) fn one_hot(indices: &Tensor, classes: usize) -> Result<Tensor> {
    indices.unsqueeze(D::Minus1)?.broadcast_eq(&count_up(classes, indices)?)?.to_dtype(DType::F32)
}
