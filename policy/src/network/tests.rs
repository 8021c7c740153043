//! The network on the graphs of real episodes.

use jssp_core::{Family, Rng, Stream};

use super::forward::{Forward, Heads};
use super::kernel::Kernel;
use super::weights::Network;
use super::wiring::{EarlierRows, Wiring};
use crate::graphs::Graphs;
use crate::rollout::Episode;
use crate::spec::Spec;

#[test]
fn the_full_graph_has_n_minus_j_plus_2n_edges() {
    for &family in Family::ALL {
        let instance = family.test_instance("9x7".parse().unwrap(), 0, 0);
        let mut graphs = Graphs::default();
        let mut wiring = Wiring::default();
        Episode::new(&instance, &Spec::PAPER).observe(&mut graphs);
        wiring.rebuild(&Network::initial(Spec::PAPER, 1.0, 0), &graphs, EarlierRows::Discard);
        let n = instance.operations().len();
        assert_eq!(wiring.sharing.edges.rows(), n + 7);
        assert_eq!(wiring.sharing.edges.entries.len(), (n - 9) + 2 * n);
    }
}

#[test]
fn shared_rows_change_no_output_and_save_work() {
    let mut network = Network::initial(Spec { width: 9, layers: 2, ..Spec::PAPER }, 1.0, 0);
    network.parameters[network.layout.layers[1].epsilon] = 0.3;
    let mut graphs = Graphs::default();
    let mut rng = Rng::new(Stream::Test, &[]);
    for (index, family) in (0..).zip([Family::Uniform, Family::Uniform, Family::Reentrant]) {
        let instance = family.test_instance("8x8".parse().unwrap(), 0, index);
        let mut episode = Episode::new(&instance, &network.spec);
        while !episode.is_complete() {
            episode.observe(&mut graphs);
            episode.step(rng.below(episode.choices()));
        }
    }
    let mut together = Forward::new(Kernel::fastest());
    let mut alone = Forward::new(Kernel::fastest());
    let mut in_turn = Forward::new(Kernel::fastest());
    together.run(&network, &graphs, Heads::Both);
    assert!(together.layers[0].h.len() < graphs.nodes() * 9 * 2 / 3);
    let mut logits = Vec::new();
    let mut values = Vec::new();
    for graph in graphs.iter() {
        let mut one = Graphs::default();
        one.push(graph);
        alone.run(&network, &one, Heads::Both);
        in_turn.run_reusing_rows(&network, &one, Heads::Both);
        assert_eq!((in_turn.logits(), in_turn.values()), (alone.logits(), alone.values()));
        logits.extend_from_slice(alone.logits());
        values.extend_from_slice(alone.values());
    }
    assert_eq!((together.logits(), together.values()), (&logits[..], &values[..]));
}
