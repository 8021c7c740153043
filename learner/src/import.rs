//! Turns a checkpoint of the authors' PyTorch code into a model.

use std::collections::BTreeMap;
use std::path::Path;

use candle_core::{DType, Tensor};
use jssp_policy::Model;
use jssp_policy::internal::{Epsilon, Linear, Network, Spec};

use crate::Error;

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

type Tensors = BTreeMap<String, (Vec<usize>, Vec<f32>)>;

fn read(path: &Path) -> Result<Tensors, String> {
    let damaged = |cause: &dyn ToString| {
        let cause = cause.to_string();
        format!("damaged, or not a PyTorch checkpoint ({})", cause.lines().next().unwrap_or(""))
    };
    // Candle reads only as much of an entry as it needs, which skips the archive's checksums.
    let file = std::fs::File::open(path).map_err(|cause| cause.to_string())?;
    let mut archive = zip::ZipArchive::new(file).map_err(|cause| damaged(&cause))?;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(|cause| damaged(&cause))?;
        std::io::copy(&mut entry, &mut std::io::sink()).map_err(|cause| damaged(&cause))?;
    }
    let floats = |tensor: &Tensor| tensor.to_dtype(DType::F32)?.flatten_all()?.to_vec1();
    let mut tensors = Tensors::new();
    for (name, tensor) in candle_core::pickle::read_all(path).map_err(|cause| damaged(&cause))? {
        let start = name.find(GIN).or(name.find(ACTOR)).unwrap_or(0);
        let values = floats(&tensor).map_err(|cause| damaged(&cause))?;
        if tensors.insert(name[start..].to_owned(), (tensor.dims().to_vec(), values)).is_some() {
            return Err(another_architecture(format!("`{}` is there twice", &name[start..])));
        }
    }
    Ok(tensors)
}

fn another_architecture(cause: String) -> String {
    format!("not the unified-graph GIN policy of Hoss, Link and Klarmann: {cause}")
}

fn convert(mut tensors: Tensors) -> Result<Model, String> {
    let first_weight = |layer| tensors.get(&format!("{GIN}{layer}.nn.0.weight"));
    let layers = (0..).map_while(first_weight).count();
    let width = first_weight(0).and_then(|(shape, _)| shape.first().copied());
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
        copy(&mut tensors, &format!("{GIN}{k}.nn.0"), &layer.first, parameters)?;
        copy(&mut tensors, &format!("{GIN}{k}.nn.2"), &layer.second, parameters)?;
    }
    for (k, linear) in
        [(0, &layout.actor.first), (2, &layout.actor.second), (4, &layout.actor.output)]
    {
        copy(&mut tensors, &format!("{ACTOR}{k}"), linear, parameters)?;
    }
    if let Some(name) = tensors.keys().next() {
        return Err(another_architecture(format!("it also has the tensor `{name}`")));
    }
    if layout.layers.iter().any(|layer| parameters[layer.epsilon] != 0.0) {
        network.spec.epsilon = Epsilon::Learned;
    }
    Ok(network.into())
}

fn take(tensors: &mut Tensors, name: &str, shape: &[usize]) -> Result<Vec<f32>, String> {
    match tensors.remove(name) {
        None => Err(another_architecture(format!("it has no `{name}`"))),
        Some((found, _)) if found != shape => {
            Err(another_architecture(format!("`{name}` has shape {found:?}, not {shape:?}")))
        }
        Some((_, values)) if values.iter().all(|value| value.is_finite()) => Ok(values),
        Some(_) => Err(format!("`{name}` holds a number that is not finite")),
    }
}

/// PyTorch stores a weight as outputs x inputs.
fn copy(
    tensors: &mut Tensors,
    name: &str,
    linear: &Linear,
    parameters: &mut [f32],
) -> Result<(), String> {
    let &Linear { inputs, outputs, .. } = linear;
    let weight = take(tensors, &format!("{name}.weight"), &[outputs, inputs])?;
    for (at, parameter) in parameters[linear.weight.clone()].iter_mut().enumerate() {
        *parameter = weight[at % outputs * inputs + at / outputs];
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
        let linears = [("gnn.convs.0.nn.0", 3, 5), ("gnn.convs.0.nn.2", 3, 3)].into_iter().chain([
            ("actor_policy_head.0", 3, 6),
            ("actor_policy_head.2", 3, 3),
            ("actor_policy_head.4", 1, 3),
        ]);
        let shapes = linears.flat_map(|(name, outputs, inputs)| {
            [
                (format!("{name}.weight"), vec![outputs, inputs]),
                (format!("{name}.bias"), vec![outputs]),
            ]
        });
        let shapes = shapes.chain([("gnn.convs.0.eps".to_owned(), vec![1])]);
        let count_up =
            |shape: &[usize]| (0..shape.iter().product()).map(|i: usize| i as f32).collect();
        shapes.map(|(name, shape)| (name, (shape.clone(), count_up(&shape)))).collect()
    }

    #[test]
    fn depth_and_width_come_from_the_tensors() {
        let model = convert(checkpoint()).unwrap();
        let Network { spec, layout, parameters } = model.network();
        assert_eq!(*spec, Spec { layers: 1, width: 3, ..Spec::PAPER });
        assert_eq!(parameters[layout.layers[0].first.weight.clone()][..4], [0.0, 5.0, 10.0, 1.0]);
    }

    #[test]
    fn another_architecture_is_refused_with_the_cause() {
        let cause = |change: &dyn Fn(&mut Tensors)| {
            let mut tensors = checkpoint();
            change(&mut tensors);
            convert(tensors).unwrap_err()
        };
        let put = |name: &'static str, shape: Vec<usize>, value: f32| {
            move |t: &mut Tensors| {
                _ = t.insert(name.into(), (shape.clone(), vec![value; shape.iter().product()]))
            }
        };
        assert!(cause(&|t| t.clear()).contains("no `gnn.convs.0.nn.0.weight`"));
        assert!(
            cause(&|t| _ = t.remove("actor_policy_head.4.bias"))
                .contains("no `actor_policy_head.4.bias`")
        );
        assert!(
            cause(&put("gnn.convs.0.nn.0.weight", vec![3, 7], 0.0)).contains("[3, 7], not [3, 5]")
        );
        assert!(
            cause(&put("norm.weight", vec![3], 0.0)).contains("also has the tensor `norm.weight`")
        );
        assert!(cause(&put("gnn.convs.0.eps", vec![1], f32::NAN)).contains("not finite"));
    }
}
