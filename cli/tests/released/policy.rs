//! The released items of `jssp_policy`.

use crate::*;

fn model() {
    implements!(Model: Clone + Debug + Shareable);
    calls! {
        Model::shipped() -> Model;
        Model::for_real_shops() -> Model;
        Model::built_in(&str) -> Option<Model>;
        Model::named(&str) -> Result<Model, ModelError>;
        Model::load(&str) -> Result<Model, ModelError>;
        Model::from_bytes(&[u8]) -> Result<Model, ModelError>;
        Model::to_bytes(&Model) -> Vec<u8>;
        Model::actions(&Model) -> ActionSet;
        Model::sees(&Model, &Instance) -> bool;
        Model::with_actions(&Model, ActionSet) -> Result<Model, ModelError>;
    }
}

fn model_error() {
    implements!(ModelError: Clone + Debug + Error + Display + Shareable);
}
