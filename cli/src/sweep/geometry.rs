//! The training sizes of a sweep: listed, or from job-to-machine ratios.

use jssp_common::Size;
use serde::{Deserialize, Serialize};
use toml::Value;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Geometry {
    sizes: Vec<Size>,
    /// Numbers, or fractions such as "1/4".
    ratios: Vec<Value>,
    machines: Option<u32>,
    operations: Option<u32>,
}

impl Geometry {
    pub fn sizes(&self) -> Result<Vec<Size>, String> {
        let fixed = usize::from(self.machines.is_some()) + usize::from(self.operations.is_some());
        match (self.sizes.is_empty(), self.ratios.is_empty(), fixed) {
            (false, true, 0) => Ok(self.sizes.clone()),
            (true, false, 1) => self.ratios.iter().map(|ratio| self.size(ratio)).collect(),
            _ => Err("geometry: give either `sizes`, or `ratios` with one of `machines` and \
                      `operations`"
                .to_owned()),
        }
    }

    fn size(&self, written: &Value) -> Result<Size, String> {
        let invalid = |cause: String| format!("geometry.ratios: {written}: {cause}");
        let ratio = parse_ratio(written)
            .ok_or_else(|| invalid("write a number above 0, or a fraction like \"1/4\"".into()))?;
        let operations = f64::from(self.operations.unwrap_or_default());
        // The shorter side is rounded first, which keeps a whole ratio or its inverse exact.
        let (jobs, machines) = match self.machines.map(f64::from) {
            Some(machines) => (machines * ratio, machines),
            None if ratio < 1.0 => {
                let jobs = (operations * ratio).sqrt().round();
                (jobs, jobs / ratio)
            }
            None => {
                let machines = (operations / ratio).sqrt().round();
                (machines * ratio, machines)
            }
        };
        Size::new(jobs.round() as usize, machines.round() as usize)
            .map_err(|cause| invalid(cause.to_string()))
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
