//! A policy with its weights, and the model file.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use jssp_core::{ActionSet, Instance, Rng, Stream};
use serde::{Deserialize, Serialize};

use crate::container::{Container, Format};
use crate::kernel::Buffer;
use crate::layout::Layout;
use crate::spec::Spec;

const FORMAT: Format = Format { name: "model", version: 1 };

#[derive(Serialize, Deserialize)]
struct Header {
    view_version: u32,
    policy: Spec,
}

/// A trained dispatching policy. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Model(Arc<Network>);

/// Why a model cannot be read or used.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct ModelError(String);

/// A model of the `models` folder, which is decoded once.
macro_rules! built_in {
    ($name:literal) => {{
        static MODEL: LazyLock<Model> = LazyLock::new(|| {
            Model::from_bytes(include_bytes!(concat!("../models/", $name, ".safetensors")))
                .expect("a built-in model is valid")
        });
        MODEL.clone()
    }};
}

impl Model {
    /// The built-in model `default`, for classic shops. `docs/results/models.md` describes it.
    pub fn shipped() -> Self {
        built_in!("default")
    }

    /// The built-in model `shop`, for every rule of a real shop and every objective.
    pub fn for_real_shops() -> Self {
        built_in!("shop")
    }

    /// The built-in model of this name: `default`, `shop` or `paper`.
    pub fn built_in(name: &str) -> Option<Self> {
        match name {
            "default" => Some(Self::shipped()),
            "shop" => Some(Self::for_real_shops()),
            "paper" => Some(built_in!("paper")),
            _ => None,
        }
    }

    /// The built-in model of this name, or else the model file at this path. Only `default` is
    /// built in even where a file has its name, so that a new built-in model hides nobody's file.
    pub fn named(name: impl AsRef<Path>) -> Result<Self, ModelError> {
        let path = name.as_ref();
        let name = path.to_str().filter(|&name| name == "default" || !path.is_file());
        if let Some(model) = name.and_then(Self::built_in) {
            return Ok(model);
        }
        let is_word = name.is_some_and(|name| !name.contains(['.', '/'])) && !path.exists();
        let hint =
            if is_word { "; the built-in models are `default`, `shop` and `paper`" } else { "" };
        Self::load(path).map_err(|ModelError(cause)| ModelError(cause + hint))
    }

    /// Reads a model file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|cause| match cause.kind() {
            std::io::ErrorKind::IsADirectory => {
                ModelError("this is a directory; a run's model is its model.safetensors".to_owned())
            }
            _ => ModelError(cause.to_string()),
        });
        let model = bytes.and_then(|bytes| Self::from_bytes(&bytes));
        model.map_err(|cause| ModelError(format!("{}: {cause}", path.display())))
    }

    /// Reads the content of a model file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ModelError> {
        Network::decode(bytes).map(Self::from).map_err(ModelError)
    }

    /// The content of this model's file. Equal models give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.encode()
    }

    /// The action set that it dispatches with: the one that it was trained with, at first.
    pub fn actions(&self) -> ActionSet {
        self.0.spec.actions
    }

    /// Whether its view shows every rule of `instance`, and its objective.
    pub fn sees(&self, instance: &Instance) -> bool {
        self.0.spec.view.sees(instance)
    }

    /// The same weights, choosing from another action set, if its view can show that set.
    pub fn with_actions(&self, actions: ActionSet) -> Result<Self, ModelError> {
        let spec = Spec { actions, ..self.0.spec };
        match spec.problems().pop() {
            Some(problem) => Err(ModelError(problem)),
            None => Ok(Network::new(spec, &self.0.parameters).into()),
        }
    }

    #[doc(hidden)]
    pub fn network(&self) -> &Network {
        &self.0
    }
}

impl From<Network> for Model {
    fn from(network: Network) -> Self {
        Self(Arc::new(network))
    }
}

/// The inside of a [`Model`].
#[derive(Debug)]
pub struct Network {
    pub spec: Spec,
    pub layout: Layout,
    pub parameters: Buffer,
}

impl Network {
    /// # Panics
    /// If `parameters` is not as long as the layout of `spec`.
    pub fn new(spec: Spec, parameters: &[f32]) -> Self {
        let (layout, mut buffer) = (Layout::new(&spec), Buffer::default());
        buffer.resize(layout.len).copy_from_slice(parameters);
        Self { spec, layout, parameters: buffer }
    }

    /// Xavier-uniform weights and zero biases. The actor's last weights are `actor_gain` times
    /// as large: a small gain starts the policy near uniform.
    pub fn initial(spec: Spec, actor_gain: f32, seed: u64) -> Self {
        let (layout, mut rng) = (Layout::new(&spec), Rng::new(Stream::Weights, &[seed]));
        let mut parameters = vec![0.0; layout.len];
        for linear in layout.linears() {
            let limit = (6.0 / (linear.inputs + linear.outputs) as f64).sqrt();
            parameters[linear.weight.clone()]
                .fill_with(|| ((2.0 * rng.unit() - 1.0) * limit) as f32);
        }
        parameters[layout.actor.output.weight].iter_mut().for_each(|weight| *weight *= actor_gain);
        Self::new(spec, &parameters)
    }

    fn encode(&self) -> Vec<u8> {
        let tensors = self.layout.tensors.iter().cloned();
        let tensors =
            tensors.map(|(name, shape, at)| (name, (shape, self.parameters[at].to_vec())));
        let header = Header { view_version: self.spec.view.version(), policy: self.spec };
        Container { header, tensors: tensors.collect() }.encode(FORMAT)
    }

    fn decode(bytes: &[u8]) -> Result<Self, String> {
        let mut file = Container::<Header>::decode(bytes, FORMAT)?;
        let Header { view_version, policy: spec } = file.header;
        if view_version != spec.view.version() {
            let known = spec.view.version();
            return Err(format!(
                "it needs version {view_version} of its view, and this build has {known}: \
                 upgrade jssp"
            ));
        }
        if let Some(problem) = spec.problems().pop() {
            return Err(problem);
        }
        let layout = Layout::new(&spec);
        let mut parameters = vec![0.0; layout.len];
        for (name, shape, place) in layout.tensors {
            parameters[place].copy_from_slice(&file.take(&name, &shape)?);
        }
        match file.tensors.keys().next() {
            Some(name) => Err(format!("tensor `{name}` is not part of its network")),
            None => Ok(Self::new(spec, &parameters)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tiny() -> Vec<u8> {
        Network::initial(Spec { width: 2, layers: 1, ..Spec::PAPER }, 1.0, 0).encode()
    }

    fn cause(bytes: &[u8]) -> String {
        Model::from_bytes(bytes).unwrap_err().to_string()
    }

    #[test]
    fn a_model_survives_its_file_byte_for_byte() {
        assert_eq!(Model::from_bytes(&tiny()).unwrap().to_bytes(), tiny());
    }

    #[test]
    fn every_truncation_and_every_damaged_byte_is_refused() {
        let sound = tiny();
        for at in 0..sound.len() {
            let mut damaged = sound.clone();
            damaged[at] ^= 0x11;
            assert!(Model::from_bytes(&damaged).is_err(), "byte {at}");
            assert!(Model::from_bytes(&sound[..at]).is_err(), "length {at}");
        }
        assert_eq!(cause(&[]), "the file is empty");
    }

    #[test]
    fn newer_formats_and_views_ask_for_an_upgrade() {
        let mut file = Container::<Header>::decode(&tiny(), FORMAT).unwrap();
        assert!(cause(&file.encode(Format { version: 2, ..FORMAT })).contains("version is 2"));
        assert!(
            cause(&file.encode(Format { name: "checkpoint", ..FORMAT })).contains("not a model")
        );
        file.header.view_version = 9;
        assert!(cause(&file.encode(FORMAT)).contains("version 9 of its view"));
    }
}
