//! A network as the bytes of a model file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::container::{Container, Format};
use crate::network::{Layout, Network};
use crate::spec::Spec;
use crate::views::ViewHandle;

/// Version 2 adds `policy.hide`.
const FORMAT: Format = Format { name: "model", version: 2 };
/// A model that hides nothing is written in this version, so that every release can read it.
const FORMAT_WITHOUT_HIDING: Format = Format { version: 1, ..FORMAT };

/// `Policy` is a [`Spec`], or its JSON while the view's name is yet to be checked.
#[derive(Debug, Serialize, Deserialize)]
struct Header<Policy> {
    view_version: u32,
    policy: Policy,
}

pub(super) fn encode(network: &Network) -> Vec<u8> {
    let mut tensors = BTreeMap::new();
    for (name, shape, place) in network.layout.tensors.iter().cloned() {
        tensors.insert(name, (shape, network.parameters[place].to_vec()));
    }
    let header = Header { view_version: network.spec.view.version(), policy: network.spec };
    let format = if network.spec.hide.is_empty() { FORMAT_WITHOUT_HIDING } else { FORMAT };
    Container { header, tensors }.encode(format)
}

pub(super) fn decode(bytes: &[u8]) -> Result<Network, String> {
    let mut file = Container::<Header<serde_json::Value>>::decode(bytes, FORMAT)?;
    let spec = runnable_spec(&file.header)?;
    let layout = Layout::new(&spec);
    let mut parameters = vec![0.0; layout.len];
    for (name, shape, place) in layout.tensors {
        parameters[place].copy_from_slice(&file.take(&name, &shape)?);
    }
    if let Some(name) = file.tensors.keys().next() {
        return Err(format!("tensor `{name}` is not part of its network"));
    }
    Ok(Network::new(spec, &parameters))
}

/// The header's policy, or the reason why this program cannot run it.
fn runnable_spec(header: &Header<serde_json::Value>) -> Result<Spec, String> {
    if let Some(name) = header.policy["view"].as_str()
        && let Err(unknown) = name.parse::<ViewHandle>()
    {
        return Err(format!("it needs a view that this program lacks: {unknown}"));
    }
    let spec = Spec::deserialize(&header.policy)
        .map_err(|cause| format!("its header is damaged ({cause})"))?;
    let needed = header.view_version;
    let known = spec.view.version();
    if needed != known {
        let remedy = if spec.view.is_built_in() {
            "upgrade jssp".to_owned()
        } else {
            format!("use a program that registers that version of `{}`", spec.view)
        };
        return Err(format!(
            "it needs version {needed} of its view, and this build has {known}: {remedy}"
        ));
    }
    match spec.problems().pop() {
        Some(problem) => Err(problem),
        None => Ok(spec),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::views::HiddenFeatures;

    fn tiny() -> Vec<u8> {
        encode(&Network::initial(Spec { width: 2, layers: 1, ..Spec::PAPER }, 1.0, 0))
    }

    fn tiny_container() -> Container<Header<serde_json::Value>> {
        Container::decode(&tiny(), FORMAT).unwrap()
    }

    fn refusal(bytes: &[u8]) -> String {
        decode(bytes).unwrap_err()
    }

    #[test]
    fn a_model_survives_its_file_byte_for_byte() {
        assert_eq!(encode(&decode(&tiny()).unwrap()), tiny());
    }

    #[test]
    fn every_truncation_and_every_damaged_byte_is_refused() {
        let sound = tiny();
        for at in 0..sound.len() {
            let mut damaged = sound.clone();
            damaged[at] ^= 0x11;
            assert!(decode(&damaged).is_err(), "byte {at}");
            assert!(decode(&sound[..at]).is_err(), "length {at}");
        }
        assert_eq!(refusal(&[]), "the file is empty");
    }

    #[test]
    fn newer_formats_and_views_ask_for_an_upgrade() {
        let mut file = tiny_container();
        let newer = file.encode(Format { version: 3, ..FORMAT });
        assert!(refusal(&newer).contains("version is 3"));
        let checkpoint = file.encode(Format { name: "checkpoint", ..FORMAT });
        assert!(refusal(&checkpoint).contains("not a model"));
        file.header.view_version = 9;
        assert!(refusal(&file.encode(FORMAT)).contains("version 9 of its view"));
    }

    #[test]
    fn only_a_model_that_hides_features_is_refused_by_a_reader_of_version_1() {
        let read_as_released =
            |bytes: &[u8]| Container::<Header<Spec>>::decode(bytes, FORMAT_WITHOUT_HIDING);
        assert!(read_as_released(&tiny()).is_ok());

        let spec = Spec { hide: HiddenFeatures::new(vec!["clb".to_owned()]), ..Spec::PAPER };
        let bytes = encode(&Network::initial(spec, 1.0, 0));
        assert_eq!(decode(&bytes).unwrap().spec, spec);
        assert!(read_as_released(&bytes).unwrap_err().contains("upgrade jssp"));
    }

    #[test]
    fn an_unknown_view_is_refused_with_its_name_and_the_choices() {
        let mut file = tiny_container();
        file.header.policy["view"] = "sideways".into();
        let refusal = refusal(&file.encode(FORMAT));
        assert!(refusal.contains("unknown view `sideways`; choose from focus, "), "{refusal}");
    }
}
