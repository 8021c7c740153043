//! Dispatching under a counting allocator.

use jssp_core::Family;
use jssp_policy::internal::{Episode, EpisodeRunner, Heads, Network, Spec, greedy};

#[test]
fn a_warm_runner_allocates_nothing() {
    // The large shop has more candidates than `focus` shows, and spreads its sweeps out.
    for (spec, size) in [(Spec::FOCUS, "8x6"), (Spec::FOCUS, "220x5"), (Spec::PAPER, "8x6")] {
        let network = Network::initial(spec, 1.0, 0);
        let size = size.parse().unwrap();
        let instances: Vec<_> =
            Family::ALL.iter().map(|family| family.test_instance(size, 0, 0)).collect();
        let mut runner = EpisodeRunner::new(&network, Heads::Both);
        let mut count_allocations = || {
            let mut episodes: Vec<_> = instances.iter().map(|i| Episode::new(i, &spec)).collect();
            let play = || runner.play(&mut episodes, |_, logits, _| greedy(logits)).unwrap();
            let allocations = allocation_counter::measure(play).count_total;
            assert!(episodes.iter().all(Episode::is_complete));
            allocations
        };
        let cold = count_allocations();
        let warm = count_allocations();
        assert!(cold > 0, "the allocator does not count");
        assert_eq!(warm, 0, "{:?} at {size}", spec.view);
    }
}
