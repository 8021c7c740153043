//! The instances that a configuration trains on, if a learner can hold and send them.

use std::path::Path;

use jssp_common::formats::{read_shop, shop_files};
use jssp_common::{Instance, Rng, Stream, known_bounds};
use jssp_policy::internal::{Episode, View};
use jssp_proto::{Curriculum, MAX_LEARNER_MESSAGE, Source, wire};
use prost::Message;

use crate::{Config, Error};

/// The learner keeps every observation of the batches in flight, and at most this many bytes.
const MAX_BATCH_BYTES: f64 = 16e9;

pub fn load(config: &Config) -> Result<Curriculum, Error> {
    let source = match &config.instances {
        Some(directory) => Source::Given(read_instances(directory)?),
        None => {
            Source::Generated { sizes: config.sizes.clone(), families: config.families.clone() }
        }
    };
    let episodes_per_instance = config.ppo.episodes_per_instance;
    let curriculum = Curriculum { seed: config.seed, source, episodes_per_instance };
    if wire::Curriculum::from(&curriculum).encoded_len() + 16 > MAX_LEARNER_MESSAGE {
        let limit = MAX_LEARNER_MESSAGE >> 20;
        return Err(Error::Invalid(format!("instances: together they exceed {limit} MiB")));
    }
    let (operations, machines) = curriculum.largest();
    // The `focus` view shows at most 8 candidates, and makes no decision at a forced step.
    let nodes = if config.policy.view == View::Full { operations + machines } else { 8 };
    let episodes = f64::from(config.ppo.episodes) * (config.lag + 1) as f64;
    let bytes = episodes * (operations * nodes * (8 + 4 * config.policy.view.features())) as f64;
    if bytes > MAX_BATCH_BYTES {
        return Err(Error::Invalid(format!(
            "ppo.episodes = {} with up to {operations} operations each needs about {:.0} GB; \
             train on smaller instances, which transfer well, or on fewer episodes",
            config.ppo.episodes,
            bytes / 1e9
        )));
    }
    if !offers_a_choice(config, &curriculum.source) {
        return Err(Error::Invalid(
            "there is nothing to learn: no two jobs compete for a machine".into(),
        ));
    }
    Ok(curriculum)
}

pub(crate) fn checksum(curriculum: &Curriculum) -> u32 {
    crc32fast::hash(&wire::Curriculum::from(curriculum).encode_to_vec())
}

fn offers_a_choice(config: &Config, source: &Source) -> bool {
    const DRAWS: u64 = 32;
    let has_choice =
        |one: &Instance| one.job_count() > 1 && !Episode::new(one, &config.policy).is_complete();
    match source {
        Source::Generated { sizes, families } => (0..DRAWS).any(|draw| {
            let mut rng = Rng::new(Stream::Validation, &[draw]);
            let mut kinds = families.iter().flat_map(|mixed| sizes.iter().map(move |s| (mixed, s)));
            kinds.any(|(mixed, &size)| has_choice(&mixed.generate(size, &mut rng)))
        }),
        Source::Given(all) => all.iter().any(has_choice),
    }
}

fn read_instances(directory: &Path) -> Result<Vec<Instance>, Error> {
    let invalid = |cause: jssp_common::formats::ReadError| Error::Invalid(cause.to_string());
    let read = |path: &std::path::PathBuf| {
        let shop = read_shop(path, None).map_err(invalid)?;
        for warning in shop.warnings() {
            tracing::warn!("{}: {warning}", path.display());
        }
        // The wire has no place for these. Due dates and weights are no loss: no episode reads them.
        let stops = (!shop.instance().downtime().is_empty()).then(|| "stops".to_owned());
        match shop.instance().beyond_classic().or(stops) {
            Some(rules) => {
                Err(Error::Invalid(format!("{}: training cannot use {rules}", path.display())))
            }
            None => Ok(shop.into_instance()),
        }
    };
    let instances: Vec<_> =
        shop_files(directory).map_err(invalid)?.iter().map(read).collect::<Result<_, Error>>()?;
    if let Some(known) = instances.iter().find_map(known_bounds) {
        let (directory, name) = (directory.display(), known.name);
        tracing::warn!(
            "{directory} holds the benchmark {name}: this model's scores on it will mean nothing"
        );
    }
    Ok(instances)
}
