//! Graphs end to end on a device, with a row for each node and no padding.
//!
//! Candle adds by index serially on a GPU, but selects by index in parallel. So the host lists the
//! edges in both directions, and each sum over them selects rows, backwards as well as forwards.

use candle_core::{DType, Device, Result, Tensor, bail};
use jssp_policy::internal::{Edge, EdgeKind, Graph, Pooling, Spec};

/// The index that selects a row of zeros.
const NOTHING: u32 = u32::MAX;

/// Disjoint groups of rows, as a table with a column for each group. Short columns end in
/// [`NOTHING`].
struct GroupTable {
    cells: Vec<u32>,
    /// The number of rows in each group.
    sizes: Vec<usize>,
}

impl GroupTable {
    fn new(groups: usize) -> Self {
        Self { cells: Vec::new(), sizes: vec![0; groups] }
    }

    fn add(&mut self, group: usize, row: u32) {
        let groups = self.sizes.len();
        let cell = self.sizes[group] * groups + group;
        if cell >= self.cells.len() {
            self.cells.resize(self.cells.len() + groups, NOTHING);
        }
        self.cells[cell] = row;
        self.sizes[group] += 1;
    }

    /// The table on the device that its `cells` have been uploaded to.
    fn on_device(&self, cells: Tensor, pooling: Pooling) -> Result<Groups> {
        let count = self.sizes.len();
        let mut weights = None;
        if pooling == Pooling::Mean {
            let on_host = self.sizes.iter().map(|&size| pooling.weight(size)).collect();
            weights = Some(Tensor::from_vec(on_host, (count, 1), cells.device())?);
        }
        Ok(Groups { count, cells, weights })
    }
}

/// A [`GroupTable`] on the device.
struct Groups {
    count: usize,
    cells: Tensor,
    /// What turns each group's sum into its mean, if the groups are pooled by their means.
    weights: Option<Tensor>,
}

impl Groups {
    /// Multiplies a row for each group by that group's weight.
    fn weigh(&self, rows: Tensor) -> Result<Tensor> {
        match &self.weights {
            Some(weights) => rows.broadcast_mul(weights),
            None => Ok(rows),
        }
    }
}

/// The index lists of a [`Packed`], while the host builds them. Its fields of the same names say
/// what they hold.
struct Indices {
    machine_nodes: Vec<u32>,
    operations_by_machine: GroupTable,
    message_of_node: Vec<u32>,
    predecessors: Vec<u32>,
    successors: Vec<u32>,
    nodes_by_graph: GroupTable,
    candidates_by_graph: GroupTable,
    node_of_candidate: Vec<u32>,
    graph_of_candidate: Vec<u32>,
    read_out_of_node: Vec<u32>,
}

impl Indices {
    fn of(graphs: &[Graph]) -> Result<Self> {
        let nodes = graphs.iter().map(Graph::nodes).sum();
        let machines = graphs.iter().map(|graph| graph.machines).sum();
        let mut indices = Self {
            machine_nodes: Vec::new(),
            operations_by_machine: GroupTable::new(machines),
            message_of_node: vec![NOTHING; nodes],
            predecessors: vec![NOTHING; nodes],
            successors: vec![NOTHING; nodes],
            nodes_by_graph: GroupTable::new(graphs.len()),
            candidates_by_graph: GroupTable::new(graphs.len()),
            node_of_candidate: Vec::new(),
            graph_of_candidate: Vec::new(),
            read_out_of_node: Vec::new(),
        };
        let mut first_node = 0;
        for (index, graph) in graphs.iter().enumerate() {
            indices.add_edges(graph, first_node);
            indices.add_read_out(index, graph, first_node)?;
            first_node += graph.nodes() as u32;
        }
        Ok(indices)
    }

    fn add_edges(&mut self, graph: &Graph, first_node: u32) {
        let all_machines = self.operations_by_machine.sizes.len() as u32;
        let earlier_machines = self.machine_nodes.len() as u32;
        let first_machine_node = first_node + graph.links.len() as u32;
        let machine_of = |node: u32| earlier_machines + (node - first_machine_node);
        for node in first_machine_node..first_node + graph.nodes() as u32 {
            self.machine_nodes.push(node);
            self.message_of_node[node as usize] = all_machines + machine_of(node);
        }
        graph.visit_edges(|Edge { from, to, kind }| {
            let from = first_node + from;
            let to = first_node + to;
            match kind {
                EdgeKind::JobOrder => {
                    self.predecessors[to as usize] = from;
                    self.successors[from as usize] = to;
                }
                EdgeKind::MachineToOperation => {
                    self.message_of_node[to as usize] = machine_of(from)
                }
                EdgeKind::OperationToMachine => {
                    self.operations_by_machine.add(machine_of(to) as usize, from);
                }
            }
        });
    }

    fn add_read_out(&mut self, index: usize, graph: &Graph, first_node: u32) -> Result<()> {
        let all_graphs = self.nodes_by_graph.sizes.len() as u32;
        for node in first_node..first_node + graph.nodes() as u32 {
            self.nodes_by_graph.add(index, node);
            self.read_out_of_node.push(index as u32);
        }
        for &node_in_graph in graph.candidates {
            let node = first_node + node_in_graph;
            let candidate = self.node_of_candidate.len() as u32;
            if self.read_out_of_node[node as usize] != index as u32 {
                bail!("a node is a candidate twice");
            }
            self.read_out_of_node[node as usize] = all_graphs + candidate;
            self.candidates_by_graph.add(index, candidate);
            self.node_of_candidate.push(node);
            self.graph_of_candidate.push(index as u32);
        }
        Ok(())
    }
}

/// Sends several lists to the device in one upload, and returns a tensor for each.
fn upload_together<const N: usize>(lists: [&[u32]; N], device: &Device) -> Result<[Tensor; N]> {
    let all = Tensor::new(lists.concat(), device)?;
    let mut tensors = Vec::with_capacity(N);
    let mut start = 0;
    for list in lists {
        tensors.push(all.narrow(0, start, list.len())?);
        start += list.len();
    }
    Ok(tensors.try_into().expect("there is a tensor for each list"))
}

/// Whether values go along the edges, or slopes come back against them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// Some graphs on a device. Nodes, machines and candidates are numbered across all of them.
pub(super) struct Packed {
    pub(super) features: Tensor,
    /// A one for each node.
    ones: Tensor,
    /// The node of each machine.
    machine_nodes: Tensor,
    operations_by_machine: Groups,
    /// What each node receives over the edges between operations and machines. It indexes a table
    /// of each machine's own row, followed by each machine's sum over its operations.
    message_of_node: Tensor,
    /// The node before each node in its job, and the node after it.
    predecessors: Tensor,
    successors: Tensor,
    has_job_edges: bool,
    nodes_by_graph: Groups,
    candidates_by_graph: Groups,
    node_of_candidate: Tensor,
    graph_of_candidate: Tensor,
    /// Where each node's slopes come from. It indexes a table of the graphs followed by the
    /// candidates: a candidate takes its own row, and any other node takes its graph's.
    read_out_of_node: Tensor,
}

impl Packed {
    pub(super) fn new(spec: &Spec, graphs: &[Graph], device: &Device) -> Result<Self> {
        let host = Indices::of(graphs)?;
        let node_count = host.message_of_node.len();
        let mut features = Vec::with_capacity(node_count * spec.view.features());
        for graph in graphs {
            features.extend_from_slice(graph.features);
        }
        let lists: [&[u32]; 10] = [
            &host.operations_by_machine.cells,
            &host.nodes_by_graph.cells,
            &host.candidates_by_graph.cells,
            &host.machine_nodes,
            &host.message_of_node,
            &host.node_of_candidate,
            &host.graph_of_candidate,
            &host.read_out_of_node,
            &host.predecessors,
            &host.successors,
        ];
        let [
            operations,
            nodes,
            candidates,
            machine_nodes,
            message_of_node,
            node_of_candidate,
            graph_of_candidate,
            read_out_of_node,
            predecessors,
            successors,
        ] = upload_together(lists, device)?;
        let machine_pooling = spec.view.machine_pooling();
        Ok(Self {
            features: Tensor::from_vec(features, (node_count, spec.view.features()), device)?,
            ones: Tensor::ones(node_count, DType::F32, device)?,
            machine_nodes,
            operations_by_machine: host
                .operations_by_machine
                .on_device(operations, machine_pooling)?,
            message_of_node,
            predecessors,
            successors,
            has_job_edges: host.predecessors.iter().any(|&node| node != NOTHING),
            nodes_by_graph: host.nodes_by_graph.on_device(nodes, spec.pooling)?,
            candidates_by_graph: host.candidates_by_graph.on_device(candidates, Pooling::Sum)?,
            node_of_candidate,
            graph_of_candidate,
            read_out_of_node,
        })
    }

    /// The sum of the rows, as one row. It is a product, since a reduction would upload strides.
    pub(super) fn total(&self, rows: &Tensor) -> Result<Tensor> {
        self.ones.narrow(0, 0, rows.dim(0)?)?.reshape((1, ()))?.matmul(rows)
    }

    /// The sum of each group's rows.
    fn sums(&self, groups: &Groups, rows: &Tensor) -> Result<Tensor> {
        let width = rows.dim(1)?;
        let table = rows.index_select(&groups.cells, 0)?.reshape(((), groups.count * width))?;
        self.total(&table)?.reshape((groups.count, width))
    }

    /// The GIN's aggregation `(1 + epsilon) h + neighbours`, or backwards the transpose of it.
    pub(super) fn aggregate(
        &self,
        h: &Tensor,
        epsilon: f32,
        direction: Direction,
    ) -> Result<Tensor> {
        let by_machine = &self.operations_by_machine;
        let machines = h.index_select(&self.machine_nodes, 0)?;
        let sums = self.sums(by_machine, h)?;
        let messages = match direction {
            Direction::Forward => [machines, by_machine.weigh(sums)?],
            Direction::Backward => [by_machine.weigh(machines)?, sums],
        };
        let received = Tensor::cat(&messages, 0)?.index_select(&self.message_of_node, 0)?;
        let own = if epsilon == 0.0 { h.clone() } else { (h * f64::from(1.0 + epsilon))? };
        let aggregated = (own + received)?;
        if !self.has_job_edges {
            return Ok(aggregated);
        }
        let job_neighbours = match direction {
            Direction::Forward => &self.predecessors,
            Direction::Backward => &self.successors,
        };
        aggregated + h.index_select(job_neighbours, 0)?
    }

    /// What the heads read: `[h_v, h_G]` of each candidate, and `h_G` of each graph.
    pub(super) fn read_out(&self, h: &Tensor) -> Result<(Tensor, Tensor)> {
        let pooled = self.nodes_by_graph.weigh(self.sums(&self.nodes_by_graph, h)?)?;
        let own = h.index_select(&self.node_of_candidate, 0)?;
        let of_graph = pooled.index_select(&self.graph_of_candidate, 0)?;
        Ok((Tensor::cat(&[own, of_graph], 1)?, pooled))
    }

    /// The transpose of [`Self::read_out`], which gives the slopes at each node.
    pub(super) fn read_out_backward(
        &self,
        d_candidates: &Tensor,
        d_pooled: &Tensor,
    ) -> Result<Tensor> {
        let width = d_pooled.dim(1)?;
        let d_own = d_candidates.narrow(1, 0, width)?.contiguous()?;
        let d_of_graph = d_candidates.narrow(1, width, width)?.contiguous()?;
        let d_graph = (d_pooled + self.sums(&self.candidates_by_graph, &d_of_graph)?)?;
        let d_any_node = self.nodes_by_graph.weigh(d_graph)?;
        let d_candidate = (d_own + d_any_node.index_select(&self.graph_of_candidate, 0)?)?;
        Tensor::cat(&[d_any_node, d_candidate], 0)?.index_select(&self.read_out_of_node, 0)
    }
}
