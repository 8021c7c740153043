//! The changes to a [`Graph`]: moving operations without making a cycle, and taking moves back.

use jssp_common::{MachineId, Operation};

use super::structure::{Graph, Insertion, Snapshot};
use crate::search::node::Node;

impl Graph<'_> {
    /// Gives each operation one of its `options`, and runs them in `order`, which must respect
    /// the jobs. It updates the heads.
    pub fn load(&mut self, order: &[Node], options: &[Operation]) {
        self.options.copy_from_slice(options);
        self.reorder(order);
    }

    /// [`Self::load`] with the present options.
    pub fn reorder(&mut self, order: &[Node]) {
        self.order.copy_from_slice(order);
        for machine in self.instance.machines() {
            self.join(machine, self.terminal(machine), self.terminal(machine));
        }
        for (position, &node) in order.iter().enumerate() {
            self.positions[node as usize] = position as u32;
            let option = self.option(node);
            let last_so_far = self.previous(self.terminal(option.machine));
            self.insert(Insertion { node, option, behind: last_so_far });
        }
        self.stale_heads = 0;
        self.stale_tails = order.len();
        self.commit();
        self.update_heads();
    }

    pub fn save(&self, snapshot: &mut Snapshot) {
        snapshot.order.clone_from(&self.order);
        snapshot.options.clone_from(&self.options);
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.load(&snapshot.order, &snapshot.options);
    }

    /// Moves an operation, unless that would make a cycle. Heads and tails go stale.
    pub fn relocate(&mut self, insertion: Insertion) -> bool {
        let Insertion { node, behind, .. } = insertion;
        debug_assert_ne!(node, behind);
        let old = Insertion { node, option: self.option(node), behind: self.previous(node) };
        self.splice(insertion);
        // In the order, it has to come after `behind` and before its new successor. A terminal has
        // no position, and asks for nothing.
        let own = self.position(node);
        let position =
            |other: Node| self.positions.get(other as usize).map_or(own, |&p| p as usize);
        let first = own.min(position(self.next(node)));
        let last = own.max(position(behind));
        let is_acyclic = if first < own {
            self.repair_order::<false>(first, last)
        } else if last > own {
            self.repair_order::<true>(first, last)
        } else {
            true
        };
        if is_acyclic {
            self.stale_heads = self.stale_heads.min(first);
            self.stale_tails = self.stale_tails.max(last + 1);
            self.undo_log.push(old);
        } else {
            self.splice(old);
        }
        is_acyclic
    }

    /// [`Self::relocate`] on the operation's own machine.
    pub fn shift(&mut self, node: Node, behind: Node) -> bool {
        self.relocate(Insertion { node, option: self.option(node), behind })
    }

    /// Lets two segments that follow each other on a machine change places. After a failure, some
    /// operations may have moved.
    pub fn swap(&mut self, earlier: &[Node], later: &[Node]) -> bool {
        if earlier.len() <= later.len() {
            let behind = later[later.len() - 1];
            earlier.iter().rev().all(|&node| self.shift(node, behind))
        } else {
            later.iter().all(|&node| self.shift(node, self.previous(earlier[0])))
        }
    }

    /// Whether [`Self::swap`] is sure to succeed, by fresh heads and tails.
    ///
    /// A cycle needs a path between the far end of one segment and a job neighbour that the other
    /// pushes ahead of itself.
    #[inline]
    pub fn is_safe_swap(&self, earlier: &[Node], later: &[Node]) -> bool {
        // As in `swap`, it is the shorter segment that moves.
        if earlier.len() <= later.len() {
            let end = later[later.len() - 1];
            let is_safe =
                |node| self.after.all_job_neighbours(node, |next| self.has_no_path(next, end));
            earlier.iter().copied().all(is_safe)
        } else {
            let start = earlier[0];
            let is_safe =
                |node| self.before.all_job_neighbours(node, |last| self.has_no_path(start, last));
            later.iter().copied().all(is_safe)
        }
    }

    /// Whether the heads, the tails or the order prove that no path leads from one node to the
    /// other.
    #[inline]
    fn has_no_path(&self, from: Node, to: Node) -> bool {
        // Terminals are numbered above all operations, and no path between operations passes one.
        if !self.is_operation(from.max(to)) {
            return true;
        }
        from != to
            && (self.after.rules_out_path(from, to)
                || self.before.rules_out_path(to, from)
                || self.position(from) > self.position(to))
    }

    /// Makes the moves so far final.
    #[inline]
    pub fn commit(&mut self) {
        self.undo_log.clear();
    }

    /// Takes back the moves since the last commit. Heads and tails go stale.
    pub fn undo(&mut self) {
        while let Some(insertion) = self.undo_log.pop() {
            let is_back = self.relocate(insertion);
            assert!(is_back, "an earlier graph has no cycle");
            // Moving back has logged a move of its own.
            self.undo_log.pop();
        }
    }

    /// Takes the operation at one end of the positions `first..=last` past the one at the other
    /// end, and carries along all that depends on it. If that includes the other one, there is a
    /// cycle: the result is false, and the order is unchanged.
    fn repair_order<const LATER: bool>(&mut self, first: usize, last: usize) -> bool {
        let behind = if LATER { &self.before } else { &self.after };
        let position = |step: usize| if LATER { first + step } else { last - step };
        let order = &mut self.order[..];
        let is_carried = &mut self.is_carried[..];
        let carried = &mut self.carried[..];
        let passed = &mut self.passed[..];
        carried[0] = order[position(0)];
        is_carried[carried[0] as usize] = true;
        let mut carried_count = 1;
        let mut passed_count = 0;
        let mut goes = false;
        // Each operation is written to both lists and counted in one, as a branch here would be
        // unpredictable.
        for step in 1..=last - first {
            let other = order[position(step)];
            goes = behind.has_marked_neighbour(other, is_carried);
            is_carried[other as usize] = goes;
            carried[carried_count] = other;
            passed[passed_count] = other;
            carried_count += usize::from(goes);
            passed_count += usize::from(!goes);
        }
        for &other in &carried[..carried_count] {
            is_carried[other as usize] = false;
        }
        // The last operation looked at is the one that had to be passed.
        if goes {
            return false;
        }
        let mut step = 0;
        for list in [&passed[..passed_count], &carried[..carried_count]] {
            for &other in list {
                order[position(step)] = other;
                self.positions[other as usize] = position(step) as u32;
                step += 1;
            }
        }
        true
    }

    /// Takes an operation out of its sequence, and links it in elsewhere. The order is not
    /// repaired.
    #[inline]
    fn splice(&mut self, insertion: Insertion) {
        let node = insertion.node;
        self.join(self.option(node).machine, self.previous(node), self.next(node));
        self.insert(insertion);
    }

    /// Links an operation that is in no sequence into one.
    #[inline]
    fn insert(&mut self, Insertion { node, option, behind }: Insertion) {
        self.options[node as usize] = option;
        self.before.set_duration(node, option.duration);
        self.after.set_duration(node, option.duration);
        self.join(option.machine, node, self.next(behind));
        self.join(option.machine, behind, node);
    }

    /// Makes `later` follow `earlier` on a machine.
    #[inline]
    fn join(&mut self, machine: MachineId, earlier: Node, later: Node) {
        let changeover = self.changeover(machine, earlier, later);
        self.after.link_machine(earlier, later, changeover);
        self.before.link_machine(later, earlier, changeover);
    }
}
