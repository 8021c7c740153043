//! A curriculum as the wire has it.

use std::fmt::Display;
use std::str::FromStr;

use jssp_proto::wire;

use super::instance::{decode_instance, encode_instance};
use crate::curriculum::{Curriculum, Mix, Source};

/// Why a message is not a curriculum that this build can play.
#[derive(Clone, Debug, thiserror::Error)]
#[error("invalid curriculum: {0}")]
pub struct InvalidCurriculum(String);

fn invalid(cause: impl ToString) -> InvalidCurriculum {
    InvalidCurriculum(cause.to_string())
}

pub fn encode_curriculum(curriculum: &Curriculum) -> wire::Curriculum {
    let mut message = wire::Curriculum {
        seed: curriculum.seed,
        episodes_per_instance: curriculum.episodes_per_instance,
        ..wire::Curriculum::default()
    };
    match &curriculum.source {
        Source::Generated(mix) => {
            message.sizes = mix.sizes.iter().map(ToString::to_string).collect();
            message.families = mix.generators.iter().map(ToString::to_string).collect();
        }
        Source::Given(instances) => {
            message.instances = instances.iter().map(encode_instance).collect();
        }
    }
    message
}

pub fn decode_curriculum(message: wire::Curriculum) -> Result<Curriculum, InvalidCurriculum> {
    let wire::Curriculum { seed, sizes, families, episodes_per_instance, instances, .. } = message;
    if episodes_per_instance == 0 {
        return Err(invalid("episodes_per_instance is 0"));
    }
    let source = if instances.is_empty() {
        Source::Generated(Mix { sizes: parse_all(&sizes)?, generators: parse_all(&families)? })
    } else {
        let decoded: Result<_, _> = instances.into_iter().map(decode_instance).collect();
        Source::Given(decoded.map_err(invalid)?)
    };
    Ok(Curriculum { seed, source, episodes_per_instance })
}

fn parse_all<T: FromStr<Err: Display>>(texts: &[String]) -> Result<Vec<T>, InvalidCurriculum> {
    if texts.is_empty() {
        return Err(invalid("it needs instances, or both sizes and families"));
    }
    texts.iter().map(|text| text.parse().map_err(invalid)).collect()
}

#[cfg(test)]
mod tests {
    use jssp_core::Family;

    use super::*;

    #[test]
    fn given_and_generated_instances_survive_the_wire() {
        let sizes = vec!["4x3".parse().unwrap(), "2x5".parse().unwrap()];
        let given = Source::Given(vec![Family::Uneven.test_instance(sizes[0], 0, 0)]);
        let generators = vec!["uniform".parse().unwrap(), "flow:9x2".parse().unwrap()];
        for source in [given, Source::Generated(Mix { sizes, generators })] {
            let sent = Curriculum { seed: 7, source, episodes_per_instance: 2 };
            assert_eq!(decode_curriculum(encode_curriculum(&sent)).unwrap(), sent);
        }
    }

    #[test]
    fn a_curriculum_without_instances_or_generators_is_refused() {
        let empty = wire::Curriculum { episodes_per_instance: 1, ..Default::default() };
        assert!(decode_curriculum(empty).unwrap_err().to_string().contains("it needs instances"));
    }
}
