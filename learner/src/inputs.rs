//! The weights that a run starts from, and the check of all that a run reads.

use jssp_policy::Model;
use jssp_policy::internal::Network;

use crate::config::Config;
use crate::curriculum;
use crate::error::Error;

/// Checks that a run of `config` can start. Returns a checksum of what it reads from files, if
/// it reads any: its `instances` and its `init`.
pub fn check_inputs(config: &Config) -> Result<Option<u32>, Error> {
    let curriculum = curriculum::load(config)?;
    if config.instances.is_none() && config.init.is_none() {
        return Ok(None);
    }
    let mut checksum = 0;
    if config.instances.is_some() {
        checksum ^= curriculum::checksum(&curriculum);
    }
    if config.init.is_some() {
        checksum ^= crc32fast::hash(&first_model(config)?.to_bytes());
    }
    Ok(Some(checksum))
}

/// Fresh weights, or those of the model that `init` names.
pub(crate) fn first_model(config: &Config) -> Result<Model, Error> {
    let spec = config.policy;
    let Some(name) = &config.init else {
        return Ok(Network::initial(spec, config.actor_gain as f32, config.seed).into());
    };
    let model = Model::named(name).map_err(Error::invalid)?;
    let Network { spec: theirs, parameters, .. } = model.network();
    if theirs.view != spec.view || theirs.layers != spec.layers || theirs.width != spec.width {
        return Err(Error::invalid(format!(
            "init: the model has the {} view and {} layers of width {}; leave policy.view, \
             policy.layers and policy.width unset to keep them",
            theirs.view, theirs.layers, theirs.width
        )));
    }
    Ok(Network::new(spec, parameters).into())
}
