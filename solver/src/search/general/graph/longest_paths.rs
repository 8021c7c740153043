//! A graph as seen from one end of time: each node's neighbours towards that end, and the longest
//! path from there. A graph has two of these, which mirror each other.

use jssp_common::Time;

use crate::search::node::Node;

/// The length of a path that leads to no deadline. Any sum of times can be added to it.
pub const NEVER: Time = -(1 << 60);
/// A job link from this number on is no node, but this number plus the index of a junction.
const JUNCTIONS: Node = 1 << 31;

/// A node's neighbours on one side, and the times between. A sweep reads this one record.
#[derive(Clone, Copy, Default)]
pub struct Links {
    pub job: Node,
    pub machine: Node,
    pub wait: Time,
    pub changeover: Time,
    pub duration: Time,
}

/// A neighbour along a job or an assembly, and the wait on the way to it.
#[derive(Clone, Copy)]
pub struct JobLink {
    pub node: Node,
    pub wait: Time,
}

pub struct LongestPaths {
    links: Vec<Links>,
    lengths: Vec<Time>,
    /// The job neighbours of the nodes that have several, where components meet an assembly.
    junctions: Vec<Vec<JobLink>>,
}

impl LongestPaths {
    pub fn new(nodes: usize) -> Self {
        Self {
            links: vec![Links::default(); nodes],
            lengths: vec![0; nodes],
            junctions: Vec::new(),
        }
    }

    /// Gives a node its neighbour in its `own` job and those in `other` jobs, each with its wait.
    pub fn link_job(&mut self, node: Node, own: JobLink, other: impl IntoIterator<Item = JobLink>) {
        let links = &mut self.links[node as usize];
        links.job = own.node;
        links.wait = own.wait;
        let mut junction = Vec::from_iter(other);
        if !junction.is_empty() {
            junction.push(own);
            links.job = JUNCTIONS + self.junctions.len() as Node;
            self.junctions.push(junction);
        }
    }

    #[inline]
    pub fn link_machine(&mut self, node: Node, neighbour: Node, changeover: Time) {
        let links = &mut self.links[node as usize];
        links.machine = neighbour;
        links.changeover = changeover;
    }

    #[inline]
    pub fn set_duration(&mut self, node: Node, duration: Time) {
        self.links[node as usize].duration = duration;
    }

    pub fn set_length(&mut self, node: Node, length: Time) {
        self.lengths[node as usize] = length;
    }

    pub fn set_lengths(&mut self, lengths: &[Time]) {
        self.lengths.copy_from_slice(lengths);
    }

    #[inline]
    pub fn links(&self, node: Node) -> &Links {
        &self.links[node as usize]
    }

    /// The longest path from this end of time through `node`, its duration included.
    #[inline]
    pub fn length(&self, node: Node) -> Time {
        self.lengths[node as usize]
    }

    #[inline]
    pub fn lengths(&self) -> &[Time] {
        &self.lengths
    }

    /// The job neighbour with the longest path, and that path's length with the wait.
    #[inline]
    pub fn job_path(&self, node: Node) -> (Node, Time) {
        job_path(self.links(node), &self.lengths, &self.junctions)
    }

    #[inline]
    pub fn job_length(&self, node: Node) -> Time {
        self.job_path(node).1
    }

    #[inline]
    pub fn each_job_neighbour(&self, node: Node, mut visit: impl FnMut(Node)) {
        self.all_job_neighbours(node, |neighbour| {
            visit(neighbour);
            true
        });
    }

    /// Whether all of a node's job neighbours pass a test.
    #[inline]
    pub fn all_job_neighbours(&self, node: Node, mut test: impl FnMut(Node) -> bool) -> bool {
        let job = self.links(node).job;
        match job.checked_sub(JUNCTIONS) {
            None => test(job),
            Some(junction) => self.junctions[junction as usize].iter().all(|link| test(link.node)),
        }
    }

    #[inline]
    pub fn has_marked_neighbour(&self, node: Node, marks: &[bool]) -> bool {
        !self.all_job_neighbours(node, |other| !marks[other as usize])
            | marks[self.links(node).machine as usize]
    }

    /// Whether the lengths rule out that a path runs from `node` on to `other`, towards this end.
    /// The comparison is strict, so it holds for zero durations too.
    #[inline]
    pub fn rules_out_path(&self, node: Node, other: Node) -> bool {
        self.length(node) - self.links(node).duration < self.length(other)
    }

    /// Recomputes the lengths of `nodes`, each from those of its job's path and of its neighbour on
    /// the machine. Most of the search's time is spent here.
    #[inline]
    pub fn sweep<'a>(
        &mut self,
        nodes: impl Iterator<Item = &'a Node>,
        length: impl Fn(usize, Time, Time, &Links) -> Time,
    ) {
        let lengths = &mut self.lengths[..];
        let all_links = &self.links[..lengths.len()];
        for &node in nodes {
            let links = &all_links[node as usize];
            let (_, job) = job_path(links, lengths, &self.junctions);
            lengths[node as usize] =
                length(node as usize, job, lengths[links.machine as usize], links);
        }
    }

    /// [`Self::sweep`] for machines without breaks and stops.
    pub fn sweep_open<'a>(&mut self, nodes: impl Iterator<Item = &'a Node>) {
        self.sweep(nodes, |_, job, machine, links| {
            job.max(machine + links.changeover) + links.duration
        });
    }
}

#[inline]
fn job_path(links: &Links, lengths: &[Time], junctions: &[Vec<JobLink>]) -> (Node, Time) {
    // One bounds check both guards the read and tells a node from a junction.
    match lengths.get(links.job as usize) {
        Some(length) => (links.job, length + links.wait),
        None => longest(&junctions[(links.job - JUNCTIONS) as usize], lengths),
    }
}

#[cold]
fn longest(junction: &[JobLink], lengths: &[Time]) -> (Node, Time) {
    let paths =
        junction.iter().map(|&JobLink { node, wait }| (node, lengths[node as usize] + wait));
    paths.max_by_key(|&(_, length)| length).expect("a junction has neighbours")
}
