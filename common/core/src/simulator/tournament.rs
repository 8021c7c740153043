//! A winner tree: the smallest of a fixed number of keys, kept current in logarithmic time.

#[derive(Clone, Debug)]
pub(crate) struct Tournament<K> {
    /// A binary heap layout from index 1, with the slots as its second half.
    nodes: Vec<K>,
}

impl<K: Ord + Copy> Tournament<K> {
    pub(crate) fn new(slots: usize, empty: K) -> Self {
        let nodes = vec![empty; 2 * slots.next_power_of_two()];
        Self { nodes }
    }

    pub(crate) fn fill(&mut self, key: K) {
        self.nodes.fill(key);
    }

    fn first_slot(&self) -> usize {
        self.nodes.len() / 2
    }

    pub(crate) fn smallest(&self) -> K {
        self.nodes[1]
    }

    pub(crate) fn get(&self, slot: usize) -> K {
        self.nodes[self.first_slot() + slot]
    }

    pub(crate) fn set(&mut self, slot: usize, key: K) {
        let mut node = self.first_slot() + slot;
        self.nodes[node] = key;
        while node > 1 {
            self.nodes[node / 2] = self.nodes[node].min(self.nodes[node ^ 1]);
            node /= 2;
        }
    }

    /// Visits every slot whose key is at most `limit`.
    pub(crate) fn each_up_to(&self, limit: K, visit: &mut impl FnMut(usize)) {
        self.descend(1, limit, visit);
    }

    fn descend(&self, node: usize, limit: K, visit: &mut impl FnMut(usize)) {
        if self.nodes[node] > limit {
            return;
        }
        if node >= self.first_slot() {
            return visit(node - self.first_slot());
        }
        self.descend(2 * node, limit, visit);
        self.descend(2 * node + 1, limit, visit);
    }
}
