//! The instances that a configuration trains on, if a learner can hold and send them.

use std::borrow::Cow;
use std::path::Path;

use jssp_common::formats::{read_shop, shop_files};
use jssp_common::{Instance, Objective, Rng, Stream, known_bounds};
use jssp_policy::internal::{Episode, View};
use jssp_proto::{Curriculum, MAX_LEARNER_MESSAGE, Source, wire};
use prost::Message;

use crate::{Config, Error};

/// The learner keeps every observation of the batches in flight, and at most this many bytes.
const MAX_BATCH_BYTES: f64 = 16e9;

pub fn load(config: &Config) -> Result<Curriculum, Error> {
    let source = match &config.instances {
        Some(directory) => Source::Given(read_instances(directory, config.objective)?),
        None => {
            let mut families = config.families.clone();
            let objective = Some(config.objective).filter(|&one| one != Objective::Makespan);
            families
                .iter_mut()
                .for_each(|family| family.objective = family.objective.or(objective));
            Source::Generated { sizes: config.sizes.clone(), families }
        }
    };
    let episodes_per_instance = config.ppo.episodes_per_instance;
    let curriculum = Curriculum { seed: config.seed, source, episodes_per_instance };
    if wire::Curriculum::from(&curriculum).encoded_len() + 16 > MAX_LEARNER_MESSAGE {
        let limit = MAX_LEARNER_MESSAGE >> 20;
        return Err(Error::invalid(format!("instances: together they exceed {limit} MiB")));
    }
    let (operations, machines) = curriculum.largest();
    // The other views show about 8 candidates at most, and make no decision at a forced step.
    let nodes = if config.policy.view == View::Full { operations + machines } else { 8 };
    let episodes = f64::from(config.ppo.episodes) * (config.lag + 1) as f64;
    let bytes = episodes * (operations * nodes * (8 + 4 * config.policy.view.features())) as f64;
    if bytes > MAX_BATCH_BYTES {
        return Err(Error::invalid(format!(
            "ppo.episodes = {} with up to {operations} operations each needs about {:.0} GB; \
             train on smaller instances, which transfer well, or on fewer episodes",
            config.ppo.episodes,
            bytes / 1e9
        )));
    }
    if !samples(&curriculum.source).all(|one| config.policy.view.sees(&one)) {
        let cause = match config.init {
            Some(_) => "init: that model cannot see these real shops; start from `shop`",
            None => {
                "policy.view: only the `shop` view sees the rules and objectives of real shops; \
                 leave it unset, with the preset `default` or `cluster`"
            }
        };
        return Err(Error::invalid(cause));
    }
    let has_choice = |one: Cow<Instance>| {
        one.job_count() > 1 && !Episode::new(&one, &config.policy).is_complete()
    };
    if !samples(&curriculum.source).any(has_choice) {
        return Err(Error::invalid("there is nothing to learn: no two jobs compete for a machine"));
    }
    Ok(curriculum)
}

/// Due dates and weights count only under an objective that has a use for them. The first release
/// did not read them, and its runs on tables that have them must still resume.
pub(crate) fn checksum(curriculum: &Curriculum) -> u32 {
    let mut message = wire::Curriculum::from(curriculum);
    let for_makespan = message.instances.iter_mut().filter(|one| one.objective.is_none());
    for_makespan.flat_map(|one| &mut one.jobs).for_each(|job| (job.due, job.weight) = (None, None));
    crc32fast::hash(&message.encode_to_vec())
}

/// All the given instances, or a few of each generated kind.
fn samples(source: &Source) -> Box<dyn Iterator<Item = Cow<'_, Instance>> + '_> {
    const DRAWS: usize = 32;
    match source {
        Source::Generated { sizes, families } => {
            let kinds = families.iter().flat_map(|mixed| sizes.iter().map(move |s| (mixed, s)));
            let count = DRAWS.max(families.len() * sizes.len());
            let mut rng = Rng::new(Stream::Validation, &[]);
            Box::new(
                kinds
                    .cycle()
                    .take(count)
                    .map(move |(mixed, &size)| Cow::Owned(mixed.generate(size, &mut rng))),
            )
        }
        Source::Given(all) => Box::new(all.iter().map(Cow::Borrowed)),
    }
}

fn read_instances(directory: &Path, objective: Objective) -> Result<Vec<Instance>, Error> {
    let invalid = |cause: jssp_common::formats::ReadError| Error::invalid(cause.to_string());
    let read = |path: &std::path::PathBuf| {
        let shop = read_shop(path, None).map_err(invalid)?;
        for warning in shop.warnings() {
            tracing::warn!("{}: {warning}", path.display());
        }
        let instance = shop.into_instance().with_objective(objective);
        instance.map_err(|cause| Error::invalid(format!("{}: {cause}", path.display())))
    };
    let instances: Vec<_> =
        shop_files(directory).map_err(invalid)?.iter().map(read).collect::<Result<_, Error>>()?;
    if objective.needs_due_dates() && !instances.iter().any(Instance::has_due_dates) {
        let directory = directory.display();
        return Err(Error::invalid(format!(
            "objective = \"{objective}\": no job in {directory} has a due date"
        )));
    }
    if let Some(known) = instances.iter().find_map(known_bounds) {
        let (directory, name) = (directory.display(), known.name);
        tracing::warn!(
            "{directory} holds the benchmark {name}: this model's scores on it will mean nothing"
        );
    }
    Ok(instances)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn due_dates_change_the_checksum_only_where_they_count() {
        let of = |due: &str, objective| {
            let table = format!("job,machine,duration,due\nA,Saw,1,{due}\nB,Saw,2,\n");
            let shop = jssp_common::formats::parse_shop(table.as_bytes(), "", None).unwrap();
            let source =
                Source::Given(vec![shop.into_instance().with_objective(objective).unwrap()]);
            checksum(&Curriculum { seed: 0, source, episodes_per_instance: 1 })
        };
        assert_eq!(of("5", Objective::Makespan), of("", Objective::Makespan));
        assert_ne!(of("5", Objective::Tardiness), of("6", Objective::Tardiness));
    }
}
