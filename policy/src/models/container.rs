//! The envelope of models and checkpoints: safetensors with a versioned header and a checksum.
//!
//! The metadata has the one key `jssp`, since the order of several would vary from run to run.
//! Its value is a JSON object with `format`, `version` and the format's own fields. The tensor
//! `checksum` is the CRC-32 of that text, then of each other tensor's name and bytes, by name.

use std::collections::{BTreeMap, HashMap};

use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

const KEY: &str = "jssp";
const CHECKSUM: &str = "checksum";

/// A kind of file, and the version of it that this build writes.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub name: &'static str,
    pub version: u32,
}

/// The JSON of the metadata: a format's own header, with the format's name and version.
#[derive(Serialize, Deserialize)]
struct Tagged<H> {
    format: String,
    version: u32,
    #[serde(flatten)]
    header: H,
}

/// A header and named `f32` tensors with their shapes.
#[derive(Debug)]
pub struct Container<H> {
    pub header: H,
    pub tensors: BTreeMap<String, (Vec<usize>, Vec<f32>)>,
}

/// The checksum of the header's `text` and of each tensor's bytes, which are keyed by its name.
fn checksum(text: &str, tensors: &BTreeMap<&str, impl AsRef<[u8]>>) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(text.as_bytes());
    for (name, bytes) in tensors {
        hasher.update(name.as_bytes());
        hasher.update(bytes.as_ref());
    }
    hasher.finalize().to_le_bytes()
}

fn damaged_header(cause: serde_json::Error) -> String {
    format!("its header is damaged ({cause})")
}

/// Checks that a header's `text` names this `format`, in a version that this build reads.
fn check_format(text: &str, format: Format) -> Result<(), String> {
    let found: Tagged<BTreeMap<String, IgnoredAny>> =
        serde_json::from_str(text).map_err(damaged_header)?;
    if found.format != format.name {
        return Err(format!("it holds a jssp {}, not a {}", found.format, format.name));
    }
    if !(1..=format.version).contains(&found.version) {
        return Err(format!(
            "its format version is {}, and this build reads up to {}: upgrade jssp",
            found.version, format.version
        ));
    }
    Ok(())
}

fn check_checksum(text: &str, file: &SafeTensors) -> Result<(), String> {
    let mut contents = BTreeMap::new();
    for (name, tensor) in file.iter() {
        if name != CHECKSUM {
            contents.insert(name, tensor.data());
        }
    }
    match file.tensor(CHECKSUM) {
        Ok(stored) if stored.shape() == [1] && stored.data() == checksum(text, &contents) => Ok(()),
        _ => Err("it is damaged: its checksum does not match its content".to_owned()),
    }
}

fn finite_floats(name: &str, tensor: &TensorView) -> Result<Vec<f32>, String> {
    let (words, _) = tensor.data().as_chunks();
    let values: Vec<f32> = words.iter().map(|&word| f32::from_le_bytes(word)).collect();
    if tensor.dtype() != Dtype::F32 || !values.iter().all(|value| value.is_finite()) {
        return Err(format!("tensor `{name}` does not hold finite 32-bit floats"));
    }
    Ok(values)
}

impl<H: Serialize + DeserializeOwned> Container<H> {
    /// The file's bytes, which depend on nothing but the content.
    pub fn encode(&self, format: Format) -> Vec<u8> {
        let tagged = Tagged {
            format: format.name.to_owned(),
            version: format.version,
            header: &self.header,
        };
        let text = serde_json::to_string(&tagged).expect("headers are plain structs");
        let mut contents = BTreeMap::new();
        for (name, (_, values)) in &self.tensors {
            let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
            contents.insert(name.as_str(), bytes);
        }
        let sum = checksum(&text, &contents);

        let tensor = |dtype, shape: &[usize], bytes| {
            TensorView::new(dtype, shape.to_vec(), bytes).expect("a tensor fills its shape")
        };
        let mut tensors = Vec::new();
        for (name, (shape, _)) in &self.tensors {
            tensors.push((name.as_str(), tensor(Dtype::F32, shape, &contents[name.as_str()])));
        }
        tensors.push((CHECKSUM, tensor(Dtype::U32, &[1], &sum)));
        let metadata = HashMap::from([(KEY.to_owned(), text)]);
        safetensors::serialize(tensors, Some(metadata)).expect("valid tensors serialise")
    }

    /// Reads a file of this `format`, or says why it is not one.
    pub fn decode(bytes: &[u8], format: Format) -> Result<Self, String> {
        if bytes.is_empty() {
            return Err("the file is empty".to_owned());
        }
        // Safetensors start with 8 bytes of length, which may spell "PK" too, and then with JSON.
        if bytes.starts_with(b"PK") && bytes.get(8) != Some(&b'{') {
            return Err("this is a zip archive; `jssp import` converts a PyTorch checkpoint".into());
        }
        let unreadable = |cause| format!("truncated, damaged or not a safetensors file ({cause})");
        let (_, metadata) = SafeTensors::read_metadata(bytes).map_err(unreadable)?;
        let file = SafeTensors::deserialize(bytes).map_err(unreadable)?;
        let Some(text) = metadata.metadata().as_ref().and_then(|metadata| metadata.get(KEY)) else {
            return Err(format!("not a jssp {}: it has no `{KEY}` metadata", format.name));
        };
        check_format(text, format)?;
        check_checksum(text, &file)?;
        let mut tensors = BTreeMap::new();
        for (name, tensor) in file.iter() {
            if name != CHECKSUM {
                let values = finite_floats(name, &tensor)?;
                tensors.insert(name.to_owned(), (tensor.shape().to_vec(), values));
            }
        }
        let Tagged { header, .. } = serde_json::from_str(text).map_err(damaged_header)?;
        Ok(Self { header, tensors })
    }

    /// Removes a tensor that must be there, with this shape.
    pub fn take(&mut self, name: &str, shape: &[usize]) -> Result<Vec<f32>, String> {
        match self.tensors.remove(name) {
            Some((found, values)) if found == shape => Ok(values),
            Some((found, _)) => Err(format!("tensor `{name}` has shape {found:?}, not {shape:?}")),
            None => Err(format!("tensor `{name}` is missing")),
        }
    }
}
