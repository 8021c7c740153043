//! The public handle on a trained policy, and the built-in models.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use jssp_core::{ActionSet, Instance};

use super::file;
use crate::network::Network;
use crate::spec::Spec;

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
            Model::from_bytes(include_bytes!(concat!("../../models/", $name, ".safetensors")))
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

    /// The built-in model `shop`, for every constraint of a real shop and every objective.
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
        let Some(text) = path.to_str() else { return Self::load(path) };
        if (text == "default" || !path.is_file())
            && let Some(model) = Self::built_in(text)
        {
            return Ok(model);
        }
        let looks_like_a_name = !text.contains(['.', '/']) && !path.exists();
        match Self::load(path) {
            Err(cause) if looks_like_a_name => Err(ModelError(format!(
                "{cause}; the built-in models are `default`, `shop` and `paper`"
            ))),
            outcome => outcome,
        }
    }

    /// Reads a model file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        let path = path.as_ref();
        let decoded = match std::fs::read(path) {
            Ok(bytes) => file::decode(&bytes),
            Err(cause) if cause.kind() == std::io::ErrorKind::IsADirectory => {
                Err("this is a directory; a run's model is its model.safetensors".to_owned())
            }
            Err(cause) => Err(cause.to_string()),
        };
        decoded.map(Self::from).map_err(|cause| ModelError(format!("{}: {cause}", path.display())))
    }

    /// Reads the content of a model file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ModelError> {
        file::decode(bytes).map(Self::from).map_err(ModelError)
    }

    /// The content of this model's file. Equal models give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::encode(&self.0)
    }

    /// The action set that it dispatches with: the one that it was trained with, at first.
    pub fn actions(&self) -> ActionSet {
        self.0.spec.actions
    }

    /// Whether its view shows every constraint of `instance`, and its objective.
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
