//! Views and rewards from outside the crate, sound ones and faulty ones.

use jssp_core::{Family, Instance, Simulator};
use jssp_policy::extension::{
    Decision, FeatureGroup, GraphWriter, Nodes, Observer, Progress, Reward, View, register_reward,
    register_view,
};
use jssp_policy::internal::{
    Episode, EpisodeRunner, Graphs, Heads, HiddenFeatures, Network, RewardHandle, RewardRecorder,
    RewardSettings, Spec, Terminal, ViewHandle, greedy,
};

const ONE_FEATURE: &[FeatureGroup] = &[FeatureGroup::new("node", &[("duration", "Its duration")])];

/// A view that is its own observer, and whose parts a test can swap.
#[derive(Clone, Copy)]
struct TestView {
    name: &'static str,
    groups: &'static [FeatureGroup],
    observe: fn(&Decision, &mut GraphWriter),
    prepare: fn(&mut Vec<u32>),
}

impl TestView {
    fn named(name: &'static str) -> Self {
        let observe = |decision: &Decision, graph: &mut GraphWriter| {
            sound_graph(decision, graph);
        };
        Self { name, groups: ONE_FEATURE, observe, prepare: |_| {} }
    }

    /// Registers the view, and returns a policy that uses it.
    fn spec(self) -> Spec {
        register_view(self).unwrap();
        Spec { view: self.name.parse().unwrap(), ..Spec::FOCUS }
    }
}

impl View for TestView {
    fn name(&self) -> &'static str {
        self.name
    }

    fn feature_groups(&self) -> &'static [FeatureGroup] {
        self.groups
    }

    fn observer(&self, _simulator: &Simulator) -> Box<dyn Observer> {
        Box::new(*self)
    }
}

impl Observer for TestView {
    fn observe(&self, decision: &Decision, graph: &mut GraphWriter) {
        (self.observe)(decision, graph);
    }

    fn prepare(&mut self, _simulator: &Simulator, positions: &mut Vec<u32>) {
        (self.prepare)(positions);
    }
}

fn sound_graph<'a>(decision: &Decision, graph: &'a mut GraphWriter) -> Nodes<'a, 1> {
    let nodes = graph.nodes(decision.candidates().len(), 1);
    for (row, candidate) in nodes.operations.iter_mut().zip(decision.candidates()) {
        *row = [candidate.duration as f32 / 100.0];
    }
    nodes
}

struct Makespan;

impl Reward for Makespan {
    fn name(&self) -> &'static str {
        "makespan-so-far"
    }

    fn cost(&self, progress: &Progress) -> f64 {
        progress.simulator().makespan() as f64
    }
}

fn instance() -> Instance {
    Family::Uniform.test_instance("6x4".parse().unwrap(), 0, 0)
}

/// The message of the panic that `view` causes at its first decision.
fn complaint_about(view: TestView) -> String {
    let spec = view.spec();
    let observe = || Episode::new(&instance(), &spec).observe(&mut Graphs::default());
    *std::panic::catch_unwind(observe).unwrap_err().downcast::<String>().unwrap()
}

#[test]
fn a_registered_view_schedules_and_its_default_estimate_ends_as_the_makespan() {
    let spec = TestView::named("sound").spec();
    assert!(!spec.view.is_built_in());
    assert!(ViewHandle::all().contains(&spec.view));
    let instance = instance();
    let mut episodes = [Episode::new(&instance, &spec)];
    let network = Network::initial(spec, 1.0, 0);
    let mut runner = EpisodeRunner::new(&network, Heads::Actor);
    runner.play(&mut episodes, |_, logits, _| greedy(logits)).unwrap();
    let makespan = episodes[0].simulator().schedule().unwrap().makespan();
    let mean_duration = instance.total_work() as f64 / instance.operations().len() as f64;
    assert_eq!(episodes[0].estimate(), makespan as f64 / mean_duration);
}

#[test]
fn a_feature_of_a_registered_view_can_be_hidden() {
    let spec = TestView::named("ablated").spec();
    let first_features = |spec: Spec| {
        let mut graphs = Graphs::default();
        Episode::new(&instance(), &spec).observe(&mut graphs);
        graphs.get(0).features.to_vec()
    };
    let hide = HiddenFeatures::new(spec.view.feature_names());
    assert!(first_features(spec).iter().any(|&feature| feature != 0.0));
    assert!(first_features(Spec { hide, ..spec }).iter().all(|&feature| feature == 0.0));
}

#[test]
fn the_rewards_of_a_registered_cost_add_up_to_its_fall() {
    register_reward(Makespan).unwrap();
    let shaping: RewardHandle = "makespan-so-far".parse().unwrap();
    assert!(!shaping.is_built_in());
    let settings = RewardSettings { shaping, shaping_weight: 2.0, terminal: Terminal::None };
    let instance = instance();
    let mut episode = Episode::new(&instance, &Spec::PAPER);
    let mut recorder = RewardRecorder::new(settings, &episode);
    while !episode.is_complete() {
        episode.step(0);
        recorder.record(&episode);
    }
    let makespan = episode.simulator().makespan() as f32;
    assert_eq!(recorder.rewards.iter().sum::<f32>(), -2.0 * makespan);
}

#[test]
fn a_built_in_name_cannot_be_taken() {
    let refusal = register_view(TestView::named("focus")).unwrap_err();
    assert_eq!(refusal.to_string(), "there is already a view named `focus`");
}

#[test]
fn a_view_without_features_is_refused() {
    let problems = TestView { groups: &[], ..TestView::named("blind") }.spec().problems();
    let expected = "policy.view = \"blind\": it has 0 features, and must have from 1 to 512";
    assert_eq!(problems, [expected]);
}

#[test]
fn a_wrong_graph_is_named_with_its_view_and_its_fault() {
    let check = |name, observe: fn(&Decision, &mut GraphWriter), fault| {
        let complaint = complaint_about(TestView { observe, ..TestView::named(name) });
        assert!(complaint.starts_with(&format!("the view `{name}` wrote a wrong graph")));
        assert!(complaint.contains(fault), "{complaint}");
    };
    check("silent", |_, _| {}, "called 0 times");
    check("wide", |_, graph| _ = graph.nodes::<2>(6, 1), "its rows have 2 features");
    check("empty", |_, graph| _ = graph.nodes::<1>(0, 0), "candidate 0 is operation node 0");
    check("stray", |at, graph| sound_graph(at, graph).links[1].machine = 7, "machine node 7");
    check("headless", |at, graph| sound_graph(at, graph).links[0].follows = true, "none comes");
    check("twice", |at, graph| sound_graph(at, graph).candidates[1] = 0, "a candidate twice");
    check("nan", |at, graph| sound_graph(at, graph).machines[0] = [f32::NAN], "is NaN");
}

#[test]
fn a_wrong_shortlist_is_named_with_its_view() {
    let check = |name, prepare: fn(&mut Vec<u32>)| {
        let complaint = complaint_about(TestView { prepare, ..TestView::named(name) });
        assert!(complaint.starts_with(&format!("the view `{name}` kept the positions")));
    };
    check("none-kept", Vec::clear);
    check("reversed", |positions| positions.reverse());
    check("invented", |positions| positions[1] = 99);
}
