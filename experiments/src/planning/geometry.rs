//! The training sizes of a sweep: listed, or from job-to-machine ratios.

use jssp_common::Size;
use serde::{Deserialize, Serialize};
use toml::Value;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Geometry {
    sizes: Vec<Size>,
    /// Jobs per machine, as numbers or as fractions such as "1/4".
    ratios: Vec<Value>,
    /// A count or a list of counts, each of which is crossed with the ratios.
    machines: Option<Value>,
    /// The same, for the number of operations.
    operations: Option<Value>,
}

impl Geometry {
    pub fn sizes(&self) -> Result<Vec<Size>, String> {
        let has_sizes = !self.sizes.is_empty();
        let has_ratios = !self.ratios.is_empty();
        let scales = match (&self.machines, &self.operations) {
            (None, None) if has_sizes && !has_ratios => return Ok(self.sizes.clone()),
            (Some(counts), None) if has_ratios && !has_sizes => {
                scales("machines", counts, Scale::Machines)?
            }
            (None, Some(counts)) if has_ratios && !has_sizes => {
                scales("operations", counts, Scale::Operations)?
            }
            _ => {
                return Err("geometry: give either `sizes`, or `ratios` with one of `machines` \
                            and `operations`"
                    .to_owned());
            }
        };
        let mut sizes = Vec::new();
        for scale in scales {
            for ratio in &self.ratios {
                let size = scale.size_with_ratio(ratio);
                sizes.push(size.map_err(|cause| format!("geometry.ratios: {ratio}: {cause}"))?);
            }
        }
        Ok(sizes)
    }
}

/// A scale for each count that `geometry.KEY` has, as one number or as a list.
fn scales(key: &str, written: &Value, scale: fn(f64) -> Scale) -> Result<Vec<Scale>, String> {
    let problem =
        || format!("geometry.{key} = {written}: write a whole number above 0, or a list of them");
    let counts = written.as_array().map_or(std::slice::from_ref(written), Vec::as_slice);
    let mut scales = Vec::new();
    for count in counts {
        let count = count.as_integer().filter(|&count| count > 0).ok_or_else(problem)?;
        scales.push(scale(count as f64));
    }
    if scales.is_empty() { Err(problem()) } else { Ok(scales) }
}

/// What stays the same while the ratio varies.
#[derive(Clone, Copy)]
enum Scale {
    Machines(f64),
    Operations(f64),
}

impl Scale {
    fn size_with_ratio(self, written: &Value) -> Result<Size, String> {
        let Some(ratio) = parse_ratio(written) else {
            return Err("write a number above 0, or a fraction like \"1/4\"".to_owned());
        };
        // The shorter side is rounded first, which keeps a whole ratio or its inverse exact.
        let (jobs, machines) = match self {
            Self::Machines(machines) => (machines * ratio, machines),
            Self::Operations(operations) if ratio < 1.0 => {
                let jobs = (operations * ratio).sqrt().round();
                (jobs, jobs / ratio)
            }
            Self::Operations(operations) => {
                let machines = (operations / ratio).sqrt().round();
                (machines * ratio, machines)
            }
        };
        Size::new(jobs.round() as usize, machines.round() as usize)
            .map_err(|cause| cause.to_string())
    }
}

fn parse_ratio(written: &Value) -> Option<f64> {
    let ratio = match written {
        Value::Integer(ratio) => *ratio as f64,
        Value::Float(ratio) => *ratio,
        Value::String(text) => {
            let (jobs, machines) = text.split_once('/').unwrap_or((text, "1"));
            jobs.trim().parse::<f64>().ok()? / machines.trim().parse::<f64>().ok()?
        }
        _ => return None,
    };
    (ratio.is_finite() && ratio > 0.0).then_some(ratio)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sizes(text: &str) -> Result<String, String> {
        let sizes = toml::from_str::<Geometry>(text).unwrap().sizes()?;
        Ok(sizes.iter().map(Size::to_string).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn ratios_stay_exact_near_the_operation_count() {
        let sizes = sizes("ratios = ['1/4', 0.5, 1, 2, 4, 8]\noperations = 300");
        assert_eq!(sizes.unwrap(), "9x36 12x24 17x17 24x12 36x9 48x6");
    }

    #[test]
    fn ratios_multiply_a_machine_count() {
        assert_eq!(sizes("ratios = ['1/3', '3/2']\nmachines = 10").unwrap(), "3x10 15x10");
    }

    #[test]
    fn each_count_of_a_list_is_crossed_with_the_ratios() {
        assert_eq!(sizes("ratios = [1, 2]\nmachines = [3, 5]").unwrap(), "3x3 6x3 5x5 10x5");
        assert_eq!(sizes("ratios = [4]\noperations = [16, 100]").unwrap(), "8x2 20x5");
        for counts in ["[]", "[4, 0]", "'4'"] {
            let message = sizes(&format!("ratios = [1]\nmachines = {counts}")).unwrap_err();
            assert!(message.contains("write a whole number above 0"), "{message}");
        }
    }

    #[test]
    fn ratios_that_give_no_size_are_refused() {
        for (ratios, expected) in [
            ("'1/0'", "above 0"),
            ("nan", "above 0"),
            ("0.01", "`0x4` is not a size"),
            ("1e300", "is not a size"),
        ] {
            let message = sizes(&format!("ratios = [{ratios}]\nmachines = 4")).unwrap_err();
            assert!(message.contains(expected), "{message}");
        }
    }
}
