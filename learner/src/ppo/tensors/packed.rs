//! Graphs end to end on a device, with a row for each node and no padding.
//!
//! Candle adds by index serially on a GPU, but selects by index in parallel. So the host lists the
//! edges in both directions, and each sum over them selects rows, backwards as well as forwards.

use candle_core::{DType, Device, Result, Tensor, bail};
use jssp_policy::internal::{Graph, Pooling, Spec};

/// The index that selects a row of zeros.
const NOTHING: u32 = u32::MAX;

/// Disjoint groups of rows, as a table with a column for each group.
struct Table {
    groups: usize,
    cells: Vec<u32>,
    sizes: Vec<usize>,
}

impl Table {
    fn new(groups: usize) -> Self {
        Self { groups, cells: Vec::new(), sizes: vec![0; groups] }
    }

    fn add(&mut self, group: usize, row: u32) {
        let cell = self.sizes[group] * self.groups + group;
        if cell >= self.cells.len() {
            self.cells.resize(self.cells.len() + self.groups, NOTHING);
        }
        self.cells[cell] = row;
        self.sizes[group] += 1;
    }

    /// What turns each group's sum into its mean, if that is wanted.
    fn weights(&self, pooling: Pooling, device: &Device) -> Result<Option<Tensor>> {
        let weights = self.sizes.iter().map(|&size| pooling.weight(size));
        let upload = || Tensor::from_vec(weights.collect(), (self.groups, 1), device);
        (pooling == Pooling::Mean).then(upload).transpose()
    }
}

/// A [`Table`] on the device.
struct Groups {
    count: usize,
    cells: Tensor,
    weights: Option<Tensor>,
}

impl Groups {
    fn weigh(&self, rows: Tensor) -> Result<Tensor> {
        self.weights.as_ref().map_or(Ok(rows.clone()), |weights| rows.broadcast_mul(weights))
    }
}

/// Whether values go along the edges, or slopes come back against them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

pub(super) struct Packed {
    pub(super) features: Tensor,
    /// As many as there are nodes.
    ones: Tensor,
    /// Each machine's node.
    machines: Tensor,
    /// Each machine's operations.
    operations: Groups,
    /// For each node, what it gets across the edges between operations and machines: an index
    /// among the machines' own rows, followed by the sums of their operations.
    across: Tensor,
    /// Each node's predecessor and successor in its job, unless no node has one.
    chains: Option<(Tensor, Tensor)>,
    /// Each graph's nodes.
    nodes: Groups,
    /// Each graph's candidates.
    candidates: Groups,
    /// Each candidate's node, and its graph.
    picks: Tensor,
    owners: Tensor,
    /// For each node, an index among the graphs followed by the candidates: its own if it is a
    /// candidate, and otherwise its graph's.
    readers: Tensor,
}

impl Packed {
    pub(super) fn new(spec: &Spec, graphs: &[Graph], device: &Device) -> Result<Self> {
        let node_count = graphs.iter().map(Graph::nodes).sum();
        let machine_count = graphs.iter().map(|graph| graph.machines).sum();
        let [mut operations, mut nodes, mut candidates] =
            [machine_count, graphs.len(), graphs.len()].map(Table::new);
        let [mut machines, mut across, mut picks, mut owners, mut readers] =
            [const { Vec::new() }; 5];
        let (mut before, mut after) = (vec![NOTHING; node_count], vec![NOTHING; node_count]);
        let mut features = Vec::with_capacity(node_count * spec.view.features());
        for (index, graph) in graphs.iter().enumerate() {
            let (first, first_machine) = (across.len() as u32, machines.len() as u32);
            features.extend_from_slice(graph.features);
            for (node, link) in (first..).zip(graph.links) {
                operations.add((first_machine + link.machine) as usize, node);
                across.push(first_machine + link.machine);
                if link.follows {
                    (before[node as usize], after[node as usize - 1]) = (node - 1, node);
                }
            }
            for _ in 0..graph.machines {
                across.push((machine_count + machines.len()) as u32);
                machines.push(across.len() as u32 - 1);
            }
            (first..across.len() as u32).for_each(|node| nodes.add(index, node));
            readers.resize(across.len(), index as u32);
            for node in graph.candidates.iter().map(|node| first + node) {
                let reader = (graphs.len() + picks.len()) as u32;
                if std::mem::replace(&mut readers[node as usize], reader) != index as u32 {
                    bail!("a node is a candidate twice");
                }
                candidates.add(index, picks.len() as u32);
                picks.push(node);
                owners.push(index as u32);
            }
        }

        let lists = [&operations.cells, &nodes.cells, &candidates.cells];
        let lists = lists.into_iter().chain([&machines, &across, &picks, &owners, &readers]);
        let is_chained = before.iter().any(|&node| node != NOTHING);
        let lists: Vec<&[u32]> = lists.chain([&before, &after]).map(Vec::as_slice).collect();
        // One upload, which is then cut up in the order of `lists`.
        let (all, mut start) = (Tensor::new(lists.concat(), device)?, 0);
        let mut next = |list: &[u32]| {
            start += list.len();
            all.narrow(0, start - list.len(), list.len())
        };
        let mut groups = |table: &Table, pooling| -> Result<_> {
            let weights = table.weights(pooling, device)?;
            Ok(Groups { count: table.groups, cells: next(&table.cells)?, weights })
        };
        Ok(Self {
            operations: groups(&operations, spec.view.machine_pooling())?,
            nodes: groups(&nodes, spec.pooling)?,
            candidates: groups(&candidates, Pooling::Sum)?,
            machines: next(&machines)?,
            across: next(&across)?,
            picks: next(&picks)?,
            owners: next(&owners)?,
            readers: next(&readers)?,
            chains: Some((next(&before)?, next(&after)?)).filter(|_| is_chained),
            features: Tensor::from_vec(features, (node_count, spec.view.features()), device)?,
            ones: Tensor::ones(node_count, DType::F32, device)?,
        })
    }

    /// The sum of the rows, as one row. A product needs no strides uploaded, as a reduction does.
    pub(super) fn total(&self, rows: &Tensor) -> Result<Tensor> {
        self.ones.narrow(0, 0, rows.dim(0)?)?.reshape((1, ()))?.matmul(rows)
    }

    fn sums(&self, groups: &Groups, rows: &Tensor) -> Result<Tensor> {
        let width = rows.dim(1)?;
        let table = rows.index_select(&groups.cells, 0)?.reshape(((), groups.count * width))?;
        self.total(&table)?.reshape((groups.count, width))
    }

    /// `(1 + epsilon) h + neighbours`, or the transpose of that map.
    pub(super) fn gather(&self, h: &Tensor, epsilon: f32, direction: Direction) -> Result<Tensor> {
        let machines = h.index_select(&self.machines, 0)?;
        let sums = self.sums(&self.operations, h)?;
        let messages = match direction {
            Direction::Forward => [machines, self.operations.weigh(sums)?],
            Direction::Backward => [self.operations.weigh(machines)?, sums],
        };
        let own = if epsilon == 0.0 { h.clone() } else { (h * f64::from(1.0 + epsilon))? };
        let gathered = (own + Tensor::cat(&messages, 0)?.index_select(&self.across, 0)?)?;
        match (&self.chains, direction) {
            (Some((along, _)), Direction::Forward) | (Some((_, along)), Direction::Backward) => {
                gathered + h.index_select(along, 0)?
            }
            (None, _) => Ok(gathered),
        }
    }

    /// What the heads read: `[h_v, h_G]` of each candidate, and `h_G` of each graph.
    pub(super) fn read_out(&self, h: &Tensor) -> Result<(Tensor, Tensor)> {
        let pooled = self.nodes.weigh(self.sums(&self.nodes, h)?)?;
        let halves = [h.index_select(&self.picks, 0)?, pooled.index_select(&self.owners, 0)?];
        Ok((Tensor::cat(&halves, 1)?, pooled))
    }

    /// The transpose of [`Self::read_out`].
    pub(super) fn write_back(&self, d_candidates: &Tensor, d_pooled: &Tensor) -> Result<Tensor> {
        let width = d_pooled.dim(1)?;
        let half = |first| d_candidates.narrow(1, first, width)?.contiguous();
        let d_node = self.nodes.weigh((d_pooled + self.sums(&self.candidates, &half(width)?)?)?)?;
        let d_candidate = (half(0)? + d_node.index_select(&self.owners, 0)?)?;
        Tensor::cat(&[d_node, d_candidate], 0)?.index_select(&self.readers, 0)
    }
}
