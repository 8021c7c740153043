//! The envelope of models and checkpoints: safetensors with a versioned header and a checksum.
//!
//! The metadata has the one key `jssp`, since the order of several would vary from run to run.
//! Its value is a JSON object with `format`, `version` and the format's own fields. The tensor
//! `checksum` is the CRC-32 of that text, then of each other tensor's name and bytes, by name.

use std::collections::{BTreeMap, HashMap};

use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const KEY: &str = "jssp";
const CHECKSUM: &str = "checksum";

/// A kind of file, and the version of it that this build writes.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub name: &'static str,
    pub version: u32,
}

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

fn checksum<'a>(text: &str, tensors: impl Iterator<Item = (&'a str, &'a [u8])>) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(text.as_bytes());
    for (name, bytes) in tensors.collect::<BTreeMap<_, _>>() {
        hasher.update(name.as_bytes());
        hasher.update(bytes);
    }
    hasher.finalize().to_le_bytes()
}

impl<H: Serialize + DeserializeOwned> Container<H> {
    /// The file's bytes, which depend on nothing but the content.
    pub fn encode(&self, format: Format) -> Vec<u8> {
        let (format, version) = (format.name.to_owned(), format.version);
        let text = serde_json::to_string(&Tagged { format, version, header: &self.header })
            .expect("headers are plain structs");
        let bytes = |values: &[f32]| values.iter().flat_map(|v| v.to_le_bytes()).collect();
        let tensors = self.tensors.iter();
        let tensors: Vec<(&str, _, Vec<u8>)> =
            tensors.map(|(name, (shape, values))| (&**name, shape, bytes(values))).collect();
        let sum = checksum(&text, tensors.iter().map(|(name, _, bytes)| (*name, &bytes[..])));
        let view = |dtype, shape: &[usize], bytes| {
            TensorView::new(dtype, shape.to_vec(), bytes).expect("a tensor fills its shape")
        };
        let views =
            tensors.iter().map(|(name, shape, data)| (*name, view(Dtype::F32, shape, data)));
        let views = views.chain([(CHECKSUM, view(Dtype::U32, &[1], &sum))]);
        safetensors::serialize(views, Some(HashMap::from([(KEY.to_owned(), text)])))
            .expect("valid tensors serialise")
    }

    /// Reads a file of this `format`, or says why it is not one.
    pub fn decode(bytes: &[u8], format: Format) -> Result<Self, String> {
        let Format { name: kind, version: newest } = format;
        if bytes.is_empty() {
            return Err("the file is empty".to_owned());
        }
        if bytes.starts_with(b"PK") && bytes.get(8) != Some(&b'{') {
            return Err("this is a zip archive; `jssp import` converts a PyTorch checkpoint".into());
        }
        let unreadable = |cause| format!("truncated, damaged or not a safetensors file ({cause})");
        let (_, metadata) = SafeTensors::read_metadata(bytes).map_err(unreadable)?;
        let file = SafeTensors::deserialize(bytes).map_err(unreadable)?;
        let text = metadata.metadata().as_ref().and_then(|metadata| metadata.get(KEY));
        let text = text.ok_or_else(|| format!("not a jssp {kind}: it has no `{KEY}` metadata"))?;
        let bad_header = |cause| format!("its header is damaged ({cause})");
        let tag: Tagged<BTreeMap<String, serde::de::IgnoredAny>> =
            serde_json::from_str(text).map_err(bad_header)?;
        if tag.format != kind {
            return Err(format!("it holds a jssp {}, not a {kind}", tag.format));
        }
        if !(1..=newest).contains(&tag.version) {
            let found = tag.version;
            return Err(format!(
                "its format version is {found}, and this build reads up to {newest}: upgrade jssp"
            ));
        }
        let views: Vec<_> = file.iter().filter(|(name, _)| *name != CHECKSUM).collect();
        let sum = checksum(text, views.iter().map(|(name, view)| (*name, view.data())));
        if !file.tensor(CHECKSUM).is_ok_and(|stored| stored.shape() == [1] && stored.data() == sum)
        {
            return Err("it is damaged: its checksum does not match its content".to_owned());
        }
        let mut tensors = BTreeMap::new();
        for (name, view) in views {
            let words = view.data().as_chunks().0.iter();
            let values: Vec<f32> = words.map(|&word| f32::from_le_bytes(word)).collect();
            if view.dtype() != Dtype::F32 || !values.iter().all(|value| value.is_finite()) {
                return Err(format!("tensor `{name}` does not hold finite 32-bit floats"));
            }
            tensors.insert(name.to_owned(), (view.shape().to_vec(), values));
        }
        let Tagged { header, .. } = serde_json::from_str(text).map_err(bad_header)?;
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
