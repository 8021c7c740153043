//! What the built-in views show.

use std::fmt::Write;

use jssp_core::internal::{Parts, tiny_shop};
use jssp_core::{
    Constraint, Family, Instance, Job, MachineId, Objective, Operation, Rng, Stream, Time,
};

use super::features::{FeatureGroup, squash};
use super::hidden::HiddenFeatures;
use super::registry::ViewHandle;
use crate::graphs::Graphs;
use crate::rollout::Episode;
use crate::spec::Spec;

/// Every observation of an episode whose choices take turns.
fn features(instance: &Instance, spec: Spec) -> Vec<f32> {
    let mut episode = Episode::new(instance, &spec);
    let mut graphs = Graphs::default();
    while !episode.is_complete() {
        episode.observe(&mut graphs);
        episode.step(episode.simulator().steps() % episode.choices());
    }
    graphs.features
}

/// Stored models depend on every feature and on which candidates are shown. If this fails,
/// keep the old view for them, and give the new one the next version.
#[test]
fn version_1_of_each_view_keeps_its_meaning() {
    let checksum = |spec: Spec, instance: Instance| {
        let bytes: Vec<_> =
            features(&instance, spec).into_iter().flat_map(f32::to_le_bytes).collect();
        crc32fast::hash(&bytes)
    };
    let classic = |family: Family, size: &str| family.test_instance(size.parse().unwrap(), 0, 0);
    let real = |size: &str, objective| {
        let shop = Family::Uniform.test_shop(size.parse().unwrap(), Constraint::ALL, 0, 0);
        shop.with_objective(objective).unwrap()
    };
    let checksums = [
        checksum(Spec::FOCUS, classic(Family::Packed, "60x6")),
        checksum(Spec::FOCUS, classic(Family::Uniform, "600x30")),
        checksum(Spec::PAPER, classic(Family::Reentrant, "8x6")),
        checksum(Spec::SHOP, real("60x5", Objective::Makespan)),
        checksum(Spec::SHOP, real("80x12", Objective::Tardiness)),
    ];
    assert_eq!(
        checksums,
        [2_369_021_201, 2_278_329_110, 3_539_764_861, 1_890_441_914, 156_875_825]
    );
}

#[test]
fn a_hidden_feature_reads_as_zero_and_the_others_stay() {
    let instance = Family::Uniform.test_instance("6x4".parse().unwrap(), 0, 0);
    for spec in [Spec::FOCUS, Spec::SHOP, Spec::PAPER] {
        let names = spec.view.feature_names();
        let hide = HiddenFeatures::new(vec![names[0].clone()]);
        let shown = features(&instance, spec);
        let mut expected = shown.clone();
        for row in expected.chunks_mut(names.len()) {
            row[0] = 0.0;
        }
        assert_ne!(expected, shown);
        assert_eq!(features(&instance, Spec { hide, ..spec }), expected);
    }
}

#[test]
fn the_shop_view_stays_in_range_on_awkward_shops() {
    let mut rng = Rng::new(Stream::Test, &[]);
    for round in 0..600 {
        let objective = Objective::ALL[round % Objective::ALL.len()];
        let instance = tiny_shop(&mut rng, 12).with_objective(objective).unwrap();
        let names = ViewHandle::SHOP.feature_names();
        for (name, feature) in names.iter().cycle().zip(features(&instance, Spec::SHOP)) {
            assert!(feature.abs() <= 4.0, "{name} = {feature} in {:?}", Parts::of(&instance));
        }
    }
}

#[test]
fn the_first_decision_of_a_small_shop_is_as_worked_by_hand() {
    let job = |steps: [(u32, Time); 2]| {
        let step = |(machine, duration)| Operation { machine: MachineId(machine), duration };
        Job { release: 0, operations: steps.map(step).to_vec() }
    };
    // p = 3. Machine 0 has head 0, load 6, tail 1, so bound 7; machine 1 has head 2, load 6,
    // tail 0, so bound 8. That makes LB = H = 8.
    let instance = Instance::new(2, [job([(0, 2), (1, 5)]), job([(0, 4), (1, 1)])]).unwrap();
    let mut graphs = Graphs::default();
    Episode::new(&instance, &Spec::FOCUS).observe(&mut graphs);
    let names = ViewHandle::FOCUS.feature_names();
    let rows: Vec<&[f32]> = graphs.features.chunks(names.len()).collect();
    let [_, second_job, machine] = rows[..] else { panic!("{} nodes", rows.len()) };
    // Every feature that is not named must be zero.
    let assert_row = |row: &[f32], expected: &[(&str, f32)]| {
        assert!(expected.iter().all(|(name, _)| names.iter().any(|known| known == name)));
        for (name, found) in names.iter().zip(row) {
            let value =
                expected.iter().find(|(named, _)| named == name).map_or(0.0, |&(_, value)| value);
            assert!((found - value).abs() < 1e-6, "{name} is {found}, not {value}");
        }
    };
    assert_row(
        machine,
        &[
            ("is.machine", 1.0),
            ("machine.slack", 2.0 * squash(0.1) - 1.0),
            ("machine.load", 0.5),
            ("machine.queue", squash(0.6)),
            ("machine.horizon", 2.0 * squash(0.8 / 3.0) - 1.0),
            ("machine.job_work", 0.5),
        ],
    );
    assert_row(
        second_job,
        &[
            ("is.candidate", 1.0),
            ("candidate.duration", 1.0 / 3.0),
            ("candidate.work", 0.25),
            ("candidate.steps", 1.0),
            ("candidate.slack", 2.0 * squash(0.25) - 1.0),
            ("candidate.above_mean", 2.0 * squash(-0.1)),
            ("candidate.of_most", 3.0 / 7.0),
            ("later.heavy_work", squash(0.1)),
            ("later.slack", -1.0),
            ("next1.exists", 1.0),
            ("next1.duration", -2.0 / 3.0),
            ("next1.busy", 2.0 * squash(-2.0 / 3.0)),
            ("next1.queue", 2.0 * squash(-1.0 / 3.0)),
            ("next1.coming", 2.0 * squash(1.0) - 0.5),
            ("next1.slack", -1.0),
            ("next1.load", 0.5),
            ("next1.starved", 2.0 * squash(-2.0 / 3.0)),
        ],
    );
}

/// `JSSP_BLESS=1` writes the page.
#[test]
fn the_manual_lists_every_feature() {
    let mut tables = String::new();
    for view in [ViewHandle::FOCUS, ViewHandle::SHOP, ViewHandle::FULL] {
        let count = view.features();
        write!(
            tables,
            "\n## The `{view}` view\n\n{count} features.\n\n| Feature | Meaning |\n| --- | --- |\n"
        )
        .unwrap();
        for FeatureGroup { name: group, features, repeats } in view.feature_groups() {
            let number = if *repeats > 1 { "N" } else { "" };
            for (feature, meaning) in *features {
                writeln!(tables, "| `{group}{number}.{feature}` | {meaning} |").unwrap();
            }
        }
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/features.md");
    let page = std::fs::read_to_string(path).unwrap().replace('\r', "");
    let (introduction, found) = page.split_at(page.find("\n## ").unwrap_or(page.len()));
    match std::env::var_os("JSSP_BLESS") {
        Some(_) => std::fs::write(path, introduction.to_owned() + &tables).unwrap(),
        None => assert!(found == tables, "docs/reference/features.md is out of date"),
    }
}
