//! The candidates and the graph that a view shows at a decision. Episodes and running shops both
//! reach a view through here, so this is where an extension's work is checked.

use std::fmt;

use jssp_core::{Candidate, Simulator};

use crate::graphs::Graphs;
use crate::spec::Spec;
use crate::views::{ClbScale, Decision, GraphWriter, Observer, ViewHandle};

/// A view's observer, and the choices of the decision in hand.
pub(super) struct Choices {
    view: ViewHandle,
    observer: Box<dyn Observer>,
    clb_scale: ClbScale,
    shows_all_machines: bool,
    /// The places in a node's row of the features that read as zero.
    hidden_columns: Vec<usize>,
    /// Whether the view's work is checked. The built-in views' is checked only in tests.
    is_checked: bool,
    /// The choices, as positions among the simulator's candidates, in order.
    positions: Vec<u32>,
}

impl Choices {
    pub(super) fn new(spec: &Spec, simulator: &Simulator) -> Self {
        Self {
            view: spec.view,
            observer: spec.view.observer(simulator),
            clb_scale: spec.clb_scale,
            shows_all_machines: spec.view.shows_all_machines(),
            hidden_columns: spec.hide.columns(spec.view).expect("the policy has no problems"),
            is_checked: cfg!(test) || !spec.view.is_built_in(),
            positions: Vec::with_capacity(simulator.instance().job_count()),
        }
    }

    #[inline]
    pub(super) fn positions(&self) -> &[u32] {
        &self.positions
    }

    pub(super) fn observer(&self) -> &dyn Observer {
        &*self.observer
    }

    /// Lists all the candidates, or those on the first one's machine. In the second case, under
    /// `non-delay`, the other machines have their turns next.
    #[inline]
    pub(super) fn list(&mut self, simulator: &Simulator) {
        let candidates = simulator.candidates();
        self.positions.clear();
        for (position, candidate) in candidates.iter().enumerate() {
            if self.shows_all_machines || candidate.machine == candidates[0].machine {
                self.positions.push(position as u32);
            }
        }
    }

    #[inline]
    pub(super) fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        self.observer.record(simulator, chosen);
    }

    /// Lets the view get ready for the listed choices, and drop some of them.
    #[inline]
    pub(super) fn prepare(&mut self, simulator: &Simulator) {
        self.observer.prepare(simulator, &mut self.positions);
        self.check_positions(simulator);
    }

    /// The same, in a running shop.
    pub(super) fn prepare_online(&mut self, simulator: &Simulator) {
        self.observer.prepare_online(simulator, &mut self.positions);
        self.check_positions(simulator);
    }

    /// Appends the graph of the prepared decision.
    #[inline]
    pub(super) fn observe(&self, simulator: &Simulator, graphs: &mut Graphs) {
        let positions = &self.positions;
        let decision = Decision { simulator, positions, clb_scale: self.clb_scale };
        let first_feature = graphs.features.len();
        let mut writer = GraphWriter::new(graphs, positions.len());
        self.observer.observe(&decision, &mut writer);
        if self.is_checked
            && let Err(fault) = writer.check(self.view.features())
        {
            panic!("the view `{}` wrote a wrong graph: {fault}", self.view);
        }
        if !self.hidden_columns.is_empty() {
            self.hide_features(&mut graphs.features[first_feature..]);
        }
    }

    /// Every observation passes through here, so no device and no solver sees a hidden feature.
    fn hide_features(&self, rows: &mut [f32]) {
        for row in rows.chunks_exact_mut(self.view.features()) {
            for &column in &self.hidden_columns {
                row[column] = 0.0;
            }
        }
    }

    #[inline]
    fn check_positions(&self, simulator: &Simulator) {
        if !self.is_checked {
            return;
        }
        let Self { view, positions, .. } = self;
        let count = simulator.candidates().len();
        let most = view.most_choices().unwrap_or(count).min(count);
        let is_valid = (count.min(1)..=most).contains(&positions.len())
            && positions.is_sorted_by(|earlier, later| earlier < later)
            && positions.iter().all(|&position| (position as usize) < count);
        assert!(
            is_valid,
            "the view `{view}` kept the positions {positions:?} of {count} candidates: \
             it must keep from 1 to {most} of those that it is given, in order"
        );
    }
}

impl fmt::Debug for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Choices")
            .field("view", &self.view)
            .field("positions", &self.positions)
            .finish_non_exhaustive()
    }
}
