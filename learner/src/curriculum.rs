//! The instances that a configuration trains on, and the checks that a run can use them.

use std::borrow::Cow;
use std::path::Path;

use jssp_actor::messages::encode_curriculum;
use jssp_actor::{Curriculum, GeneratorSpec, Mix, Source};
use jssp_common::formats::{read_shop, shop_files};
use jssp_core::{Instance, Objective, Rng, Size, Stream, known_bounds};
use jssp_policy::internal::{Episode, Link, ViewHandle};
use jssp_proto::MAX_LEARNER_MESSAGE;
use prost::Message;

use crate::config::Config;
use crate::error::Error;

/// The learner keeps every observation of the batches in flight, and at most this many bytes.
const MAX_BATCH_BYTES: f64 = 16e9;
/// A view other than `full` shows about this many candidates at most, and makes no decision at
/// a forced step.
const NODES_OF_A_SMALL_VIEW: usize = 8;
/// The message around a curriculum adds no more bytes than this.
const MESSAGE_OVERHEAD: usize = 16;
/// The checks look at this many generated instances, or at one of each kind if that is more.
const LEAST_SAMPLES: usize = 32;

/// The curriculum of `config`, unless a run could not hold it, send it or learn from it.
pub fn load(config: &Config) -> Result<Curriculum, Error> {
    let source = match &config.instances {
        Some(directory) => Source::Given(read_instances(directory, config.objective)?),
        None => Source::Generated(mix_of(config)),
    };
    let episodes_per_instance = config.ppo.episodes_per_instance;
    let curriculum = Curriculum { seed: config.seed, source, episodes_per_instance };
    check_message_size(&curriculum)?;
    check_batch_memory(config, &curriculum.source)?;
    check_samples(config, &curriculum.source)?;
    Ok(curriculum)
}

/// A checksum that shows whether a run's instances have changed.
///
/// Due dates and weights do not count under the makespan, which has no use for them. Stored
/// checkpoints rely on that.
pub(crate) fn checksum(curriculum: &Curriculum) -> u32 {
    let mut message = encode_curriculum(curriculum);
    for instance in &mut message.instances {
        let is_for_makespan = instance.objective.is_none();
        if is_for_makespan {
            for job in &mut instance.jobs {
                job.due = None;
                job.weight = None;
            }
        }
    }
    crc32fast::hash(&message.encode_to_vec())
}

/// Generators that name no objective get the run's. The makespan is the default, and stays unnamed.
fn mix_of(config: &Config) -> Mix {
    let mut generators = config.families.clone();
    if config.objective != Objective::Makespan {
        for generator in &mut generators {
            generator.objective.get_or_insert(config.objective);
        }
    }
    Mix { sizes: config.sizes.clone(), generators }
}

fn read_instances(directory: &Path, objective: Objective) -> Result<Vec<Instance>, Error> {
    let mut instances = Vec::new();
    for path in shop_files(directory).map_err(Error::invalid)? {
        let shop = read_shop(&path, None).map_err(Error::invalid)?;
        for warning in shop.warnings() {
            tracing::warn!("{}: {warning}", path.display());
        }
        match shop.into_instance().with_objective(objective) {
            Ok(instance) => instances.push(instance),
            Err(cause) => return Err(Error::invalid(format!("{}: {cause}", path.display()))),
        }
    }
    let directory = directory.display();
    if objective.needs_due_dates() && !instances.iter().any(Instance::has_due_dates) {
        return Err(Error::invalid(format!(
            "objective = \"{objective}\": no job in {directory} has a due date"
        )));
    }
    if let Some(benchmark) = instances.iter().find_map(known_bounds) {
        let name = benchmark.name;
        tracing::warn!(
            "{directory} holds the benchmark {name}: this model's scores on it will mean nothing"
        );
    }
    Ok(instances)
}

fn check_message_size(curriculum: &Curriculum) -> Result<(), Error> {
    if encode_curriculum(curriculum).encoded_len() + MESSAGE_OVERHEAD > MAX_LEARNER_MESSAGE {
        let mebibytes = MAX_LEARNER_MESSAGE >> 20;
        return Err(Error::invalid(format!("instances: together they exceed {mebibytes} MiB")));
    }
    Ok(())
}

fn check_batch_memory(config: &Config, source: &Source) -> Result<(), Error> {
    let view = config.policy.view;
    let operations = source.most_operations();
    let nodes_per_decision = if view == ViewHandle::FULL {
        operations + source.most_machines()
    } else {
        NODES_OF_A_SMALL_VIEW
    };
    let bytes_per_node = size_of::<Link>() + size_of::<f32>() * view.features();
    let episodes_in_flight = f64::from(config.ppo.episodes) * (config.lag + 1) as f64;
    let bytes = episodes_in_flight * (operations * nodes_per_decision * bytes_per_node) as f64;
    if bytes > MAX_BATCH_BYTES {
        return Err(Error::invalid(format!(
            "ppo.episodes = {} with up to {operations} operations each needs about {:.0} GB; \
             train on smaller instances, which transfer well, or on fewer episodes",
            config.ppo.episodes,
            bytes / 1e9
        )));
    }
    Ok(())
}

/// Checks that every sample keeps to its size, that the view sees it, and that some sample has a
/// decision to learn from.
fn check_samples(config: &Config, source: &Source) -> Result<(), Error> {
    let mut has_decision = false;
    for sample in samples(source) {
        let Sample { instance, generator } = sample?;
        if !config.policy.view.sees(&instance) {
            return Err(Error::invalid(unseen_shop_message(config, generator)));
        }
        let shaping = config.reward.shaping;
        if !instance.is_classic() && !shaping.sees_real_shops() {
            return Err(Error::invalid(format!(
                "reward.shaping = \"{shaping}\": that reward knows only classic shops"
            )));
        }
        has_decision = has_decision
            || (instance.job_count() > 1 && !Episode::new(&instance, &config.policy).is_complete());
    }
    if !has_decision {
        return Err(Error::invalid("there is nothing to learn: no two jobs compete for a machine"));
    }
    Ok(())
}

/// What to do about a real shop that the run's view does not see.
fn unseen_shop_message(config: &Config, generator: Option<&GeneratorSpec>) -> String {
    if config.init.is_some() {
        return "init: that model cannot see these real shops; start from `shop`".to_owned();
    }
    // The settings choose the `shop` view by themselves, but cannot tell what a generator makes.
    if let Some(spec) = generator.filter(|spec| spec.adds_nothing()) {
        return format!(
            "policy.view: the generator `{}` makes real shops, whose constraints and objectives \
             the view `{}` does not see; set policy.view = \"shop\"",
            spec.generator, config.policy.view
        );
    }
    "policy.view: only the `shop` view sees the constraints and objectives of real shops; leave it \
     unset, with the preset `default` or `cluster`"
        .to_owned()
}

/// An instance that the run may train on.
struct Sample<'a> {
    instance: Cow<'a, Instance>,
    /// `None` for one of the user's instances.
    generator: Option<&'a GeneratorSpec>,
}

/// All the given instances, or a few of each generator at each size.
fn samples(source: &Source) -> Box<dyn Iterator<Item = Result<Sample<'_>, Error>> + '_> {
    let Mix { sizes, generators } = match source {
        Source::Given(instances) => {
            let sample = |one| Ok(Sample { instance: Cow::Borrowed(one), generator: None });
            return Box::new(instances.iter().map(sample));
        }
        Source::Generated(mix) => mix,
    };
    let count = LEAST_SAMPLES.max(generators.len() * sizes.len());
    let mut rng = Rng::new(Stream::Validation, &[]);
    Box::new((0..count).map(move |index| {
        let generator = &generators[index / sizes.len() % generators.len()];
        generate_sample(generator, sizes[index % sizes.len()], &mut rng)
    }))
}

/// Refuses an instance that is larger than its size, on which the limits of memory and of messages
/// rest.
fn generate_sample<'a>(
    spec: &'a GeneratorSpec,
    size: Size,
    rng: &mut Rng,
) -> Result<Sample<'a>, Error> {
    let size = spec.size.unwrap_or(size);
    let instance = spec.generate(size, rng);
    let operations = instance.operations().len();
    if operations > size.operations() {
        return Err(Error::invalid(format!(
            "families: the generator `{}` made an instance of {operations} operations for the size \
             {size}, which allows {}",
            spec.generator,
            size.operations()
        )));
    }
    Ok(Sample { instance: Cow::Owned(instance), generator: Some(spec) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checksum_with(due: &str, objective: Objective) -> u32 {
        let table = format!("job,machine,duration,due\nA,Saw,1,{due}\nB,Saw,2,\n");
        let shop = jssp_common::formats::parse_shop(table.as_bytes(), "", None).unwrap();
        let source = Source::Given(vec![shop.into_instance().with_objective(objective).unwrap()]);
        checksum(&Curriculum { seed: 0, source, episodes_per_instance: 1 })
    }

    #[test]
    fn due_dates_change_the_checksum_only_where_they_count() {
        assert_eq!(checksum_with("5", Objective::Makespan), checksum_with("", Objective::Makespan));
        assert_ne!(
            checksum_with("5", Objective::Tardiness),
            checksum_with("6", Objective::Tardiness)
        );
    }
}
