use std::fmt::Write;

use jssp_core::internal::{Parts, tiny_shop};
use jssp_core::{Constraint, Family, Objective, Rng, Stream};

use super::*;

/// Every observation of an episode whose choices take turns.
fn features(instance: &Instance, spec: Spec) -> Vec<f32> {
    let (mut episode, mut graphs) = (Episode::new(instance, &spec), Graphs::default());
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
fn the_shop_view_stays_in_range_on_awkward_shops() {
    let mut rng = Rng::new(Stream::Test, &[]);
    for round in 0..600 {
        let objective = Objective::ALL[round % Objective::ALL.len()];
        let instance = tiny_shop(&mut rng, 12).with_objective(objective).unwrap();
        let names = View::Shop.feature_names();
        for (name, feature) in names.iter().cycle().zip(features(&instance, Spec::SHOP)) {
            assert!(feature.abs() <= 4.0, "{name} = {feature} in {:?}", Parts::of(&instance));
        }
    }
}

/// `JSSP_BLESS=1` writes the page.
#[test]
fn the_manual_lists_every_feature() {
    let mut tables = String::new();
    for (name, view) in [("focus", View::Focus), ("shop", View::Shop), ("full", View::Full)] {
        let count = view.features();
        write!(
            tables,
            "\n## The `{name}` view\n\n{count} features.\n\n| Feature | Meaning |\n| --- | --- |\n"
        )
        .unwrap();
        for Group { name: group, features, repeats } in view.table() {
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
