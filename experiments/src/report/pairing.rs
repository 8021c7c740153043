//! Finds the instances that several sweeps share. An instance is known by its content, not its name.

use std::collections::{BTreeMap, BTreeSet};

use jssp_api::text::count;

use super::reference::Reference;
use super::scoreboard::Contribution;
use super::stored_sweep::StoredSweep;
use crate::error::Error;
use crate::store::Checksum;

/// Each sweep on the shared instances, in the order of the first sweep. There is at least one sweep.
pub fn pair(sweeps: &[StoredSweep]) -> Result<Vec<Contribution<'_>>, Error> {
    check_objectives(sweeps)?;
    let mut indexes = Vec::new();
    let mut contributions = Vec::new();
    for sweep in sweeps {
        indexes.push(positions_by_checksum(sweep)?);
        contributions.push(Contribution { sweep, positions: Vec::new() });
    }
    for (position, instance) in sweeps[0].results.tests.instances.iter().enumerate() {
        let Some(checksum) = &instance.checksum else { continue };
        if indexes.iter().all(|index| index.contains_key(checksum)) {
            contributions[0].positions.push(position);
            for (contribution, index) in contributions.iter_mut().zip(&indexes).skip(1) {
                contribution.positions.push(index[checksum]);
            }
        }
    }
    if contributions[0].positions.is_empty() {
        return Err(Error::cannot_report(format!(
            "the sweeps share no test instance; give their files the same [test] and run them \
             again, which trains nothing\n{}",
            remarks(&contributions).join("\n")
        )));
    }
    Ok(contributions)
}

fn check_objectives(sweeps: &[StoredSweep]) -> Result<(), Error> {
    let first = &sweeps[0];
    match sweeps.iter().find(|other| other.objective() != first.objective()) {
        None => Ok(()),
        Some(other) => Err(Error::cannot_report(format!(
            "the objectives differ: {} is tested for {}, and {} for {}; give their files the same \
             test.objective and run them again",
            first.directory.path().display(),
            first.objective(),
            other.directory.path().display(),
            other.objective()
        ))),
    }
}

fn positions_by_checksum(sweep: &StoredSweep) -> Result<BTreeMap<&Checksum, usize>, Error> {
    let mut positions = BTreeMap::new();
    for (position, instance) in sweep.results.tests.instances.iter().enumerate() {
        let Some(checksum) = &instance.checksum else {
            let cause = "an earlier release stored it, without its instances' checksums; run its \
                         sweep again, which adds them and trains nothing";
            return Err(Error::unreadable(sweep.directory.path(), cause));
        };
        positions.entry(checksum).or_insert(position);
    }
    Ok(positions)
}

/// Lines that say what the pairing left out of each sweep, and whose references it did not use.
pub fn remarks(contributions: &[Contribution]) -> Vec<String> {
    let mut lines = Vec::new();
    for contribution in contributions {
        lines.extend(left_out(contribution));
    }
    for other in &contributions[1..] {
        lines.extend(namesakes(&contributions[0], other));
        lines.extend(other_references(&contributions[0], other));
    }
    lines
}

fn left_out(contribution: &Contribution) -> Option<String> {
    let shared: BTreeSet<_> = contribution.instances().map(|instance| &instance.checksum).collect();
    let instances = &contribution.sweep.results.tests.instances;
    let mut counts = BTreeMap::<_, usize>::new();
    for instance in instances.iter().filter(|instance| !shared.contains(&instance.checksum)) {
        *counts.entry((&instance.suite, instance.size)).or_default() += 1;
    }
    if counts.is_empty() {
        return None;
    }
    let mut groups = Vec::new();
    for ((suite, size), number) in &counts {
        groups.push(format!("{number} of {suite} {size}"));
    }
    Some(contribution.sweep.labelled(&format!(
        "Left out, as not every sweep has them: {} of its {} ({}).",
        counts.values().sum::<usize>(),
        count(instances.len(), "instance"),
        groups.join(", ")
    )))
}

/// Says so if instances only seem to be shared.
fn namesakes(first: &Contribution, other: &Contribution) -> Option<String> {
    let mut checksums = BTreeMap::new();
    for instance in &first.sweep.results.tests.instances {
        checksums.insert((&instance.suite, &instance.name), &instance.checksum);
    }
    let mut names = Vec::new();
    for instance in &other.sweep.results.tests.instances {
        let namesake = checksums.get(&(&instance.suite, &instance.name));
        if namesake.is_some_and(|&checksum| *checksum != instance.checksum) {
            names.push(&instance.name);
        }
    }
    let example = names.first()?;
    Some(other.sweep.labelled(&format!(
        "The same name as in the first sweep, but other content: {}, such as {example}.",
        count(names.len(), "instance")
    )))
}

fn other_references(first: &Contribution, other: &Contribution) -> Option<String> {
    let mut differing = 0;
    for (used, own) in first.instances().zip(other.instances()) {
        if used.reference != own.reference || Reference::of(used) != Reference::of(own) {
            differing += 1;
        }
    }
    let line = format!(
        "Its own references differ for {}. Every gap here is to the first sweep's.",
        count(differing, "instance")
    );
    (differing > 0).then(|| other.sweep.labelled(&line))
}
