//! Turns a checkpoint of the authors' PyTorch code into a model.

use std::collections::BTreeMap;
use std::path::Path;

use candle_core::{DType, Tensor};
use jssp_policy::Model;
use jssp_policy::internal::{Epsilon, Linear, Network, Spec};

use crate::error::Error;

/// Where the tensors' names begin to matter; what comes before depends on how they were wrapped.
const GIN: &str = "gnn.convs.";
const ACTOR: &str = "actor_policy_head.";

/// Reads the policy that the code of Hoss, Link and Klarmann saves, such as
/// `policy_module_final.pt`. Its depth and width come from its tensors.
///
/// Such a checkpoint has no critic, so the model gets an untrained one.
pub fn import(path: &Path) -> Result<Model, Error> {
    let model = read(path).and_then(convert);
    model.map_err(|cause| Error::invalid(format!("{}: {cause}", path.display())))
}

struct StoredTensor {
    shape: Vec<usize>,
    values: Vec<f32>,
}

/// By their names, from [`GIN`] or [`ACTOR`] on.
type Tensors = BTreeMap<String, StoredTensor>;

fn read(path: &Path) -> Result<Tensors, String> {
    verify_archive(path)?;
    let mut tensors = Tensors::new();
    for (full_name, tensor) in candle_core::pickle::read_all(path).map_err(damaged)? {
        let start = full_name.find(GIN).or(full_name.find(ACTOR)).unwrap_or(0);
        let name = &full_name[start..];
        let stored = StoredTensor {
            shape: tensor.dims().to_vec(),
            values: to_floats(&tensor).map_err(damaged)?,
        };
        if tensors.insert(name.to_owned(), stored).is_some() {
            return Err(another_architecture(format!("`{name}` is there twice")));
        }
    }
    Ok(tensors)
}

/// Reads every entry to its end, which checks the archive's checksums. Candle reads only as much
/// of an entry as it needs, and so skips them.
fn verify_archive(path: &Path) -> Result<(), String> {
    let file = std::fs::File::open(path).map_err(|cause| cause.to_string())?;
    let mut archive = zip::ZipArchive::new(file).map_err(damaged)?;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(damaged)?;
        std::io::copy(&mut entry, &mut std::io::sink()).map_err(damaged)?;
    }
    Ok(())
}

fn to_floats(tensor: &Tensor) -> candle_core::Result<Vec<f32>> {
    tensor.to_dtype(DType::F32)?.flatten_all()?.to_vec1()
}

fn damaged(cause: impl ToString) -> String {
    let cause = cause.to_string();
    format!("damaged, or not a PyTorch checkpoint ({})", cause.lines().next().unwrap_or(""))
}

fn another_architecture(cause: String) -> String {
    format!("not the unified-graph GIN policy of Hoss, Link and Klarmann: {cause}")
}

fn convert(mut tensors: Tensors) -> Result<Model, String> {
    let first_weight = |layer| tensors.get(&format!("{GIN}{layer}.nn.0.weight"));
    let layers = (0..).map_while(first_weight).count();
    let width = first_weight(0).and_then(|tensor| tensor.shape.first().copied());
    let width =
        width.ok_or_else(|| another_architecture(format!("it has no `{GIN}0.nn.0.weight`")))?;
    let spec = Spec { layers, width, ..Spec::PAPER };
    if let Some(problem) = spec.problems().pop() {
        return Err(problem);
    }
    let mut network = Network::initial(spec, 1.0, 0);
    let Network { layout, parameters, .. } = &mut network;
    for (k, layer) in layout.layers.iter().enumerate() {
        parameters[layer.epsilon] = take(&mut tensors, &format!("{GIN}{k}.eps"), &[1])?[0];
        copy_linear(&mut tensors, &format!("{GIN}{k}.nn.0"), &layer.first, parameters)?;
        copy_linear(&mut tensors, &format!("{GIN}{k}.nn.2"), &layer.second, parameters)?;
    }
    // PyTorch numbers the activations between the linear maps too.
    copy_linear(&mut tensors, &format!("{ACTOR}0"), &layout.actor.first, parameters)?;
    copy_linear(&mut tensors, &format!("{ACTOR}2"), &layout.actor.second, parameters)?;
    copy_linear(&mut tensors, &format!("{ACTOR}4"), &layout.actor.output, parameters)?;
    if let Some(name) = tensors.keys().next() {
        return Err(another_architecture(format!("it also has the tensor `{name}`")));
    }
    if layout.layers.iter().any(|layer| parameters[layer.epsilon] != 0.0) {
        network.spec.epsilon = Epsilon::Learned;
    }
    Ok(network.into())
}

/// Removes a tensor, which must have this shape and finite values.
fn take(tensors: &mut Tensors, name: &str, shape: &[usize]) -> Result<Vec<f32>, String> {
    let Some(StoredTensor { shape: found, values }) = tensors.remove(name) else {
        return Err(another_architecture(format!("it has no `{name}`")));
    };
    if found != shape {
        return Err(another_architecture(format!("`{name}` has shape {found:?}, not {shape:?}")));
    }
    if !values.iter().all(|value| value.is_finite()) {
        return Err(format!("`{name}` holds a number that is not finite"));
    }
    Ok(values)
}

/// Moves one linear map into `parameters`. PyTorch stores a weight as outputs by inputs, and jssp
/// as inputs by outputs.
fn copy_linear(
    tensors: &mut Tensors,
    name: &str,
    linear: &Linear,
    parameters: &mut [f32],
) -> Result<(), String> {
    let &Linear { inputs, outputs, .. } = linear;
    let weight = take(tensors, &format!("{name}.weight"), &[outputs, inputs])?;
    let transposed = &mut parameters[linear.weight.clone()];
    for input in 0..inputs {
        for output in 0..outputs {
            transposed[input * outputs + output] = weight[output * inputs + input];
        }
    }
    let bias = take(tensors, &format!("{name}.bias"), &[outputs])?;
    parameters[linear.bias.clone()].copy_from_slice(&bias);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One layer of width 3, in which each tensor counts up from 0.
    fn checkpoint() -> Tensors {
        let mut tensors = Tensors::new();
        let mut add = |name: String, shape: Vec<usize>| {
            let length: usize = shape.iter().product();
            let values = (0..length).map(|index| index as f32).collect();
            tensors.insert(name, StoredTensor { shape, values });
        };
        add("gnn.convs.0.eps".to_owned(), vec![1]);
        for (name, outputs, inputs) in [
            ("gnn.convs.0.nn.0", 3, 5),
            ("gnn.convs.0.nn.2", 3, 3),
            ("actor_policy_head.0", 3, 6),
            ("actor_policy_head.2", 3, 3),
            ("actor_policy_head.4", 1, 3),
        ] {
            add(format!("{name}.weight"), vec![outputs, inputs]);
            add(format!("{name}.bias"), vec![outputs]);
        }
        tensors
    }

    #[test]
    fn depth_and_width_come_from_the_tensors() {
        let model = convert(checkpoint()).unwrap();
        let Network { spec, layout, parameters } = model.network();
        assert_eq!(*spec, Spec { layers: 1, width: 3, ..Spec::PAPER });
        assert_eq!(parameters[layout.layers[0].first.weight.clone()][..4], [0.0, 5.0, 10.0, 1.0]);
    }

    #[test]
    fn a_missing_tensor_is_named() {
        assert!(convert(Tensors::new()).unwrap_err().contains("no `gnn.convs.0.nn.0.weight`"));
        let mut tensors = checkpoint();
        tensors.remove("actor_policy_head.4.bias");
        assert!(convert(tensors).unwrap_err().contains("no `actor_policy_head.4.bias`"));
    }

    #[test]
    fn a_misshapen_extra_or_infinite_tensor_is_refused_with_the_cause() {
        let cases = [
            ("gnn.convs.0.nn.0.weight", vec![3, 7], 0.0, "[3, 7], not [3, 5]"),
            ("norm.weight", vec![3], 0.0, "also has the tensor `norm.weight`"),
            ("gnn.convs.0.eps", vec![1], f32::NAN, "not finite"),
        ];
        for (name, shape, value, expected) in cases {
            let values = vec![value; shape.iter().product()];
            let mut tensors = checkpoint();
            tensors.insert(name.to_owned(), StoredTensor { shape, values });
            let cause = convert(tensors).unwrap_err();
            assert!(cause.contains(expected), "{cause}");
        }
    }
}
