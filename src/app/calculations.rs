//! Gathering a calculation's inputs.

use serde_json::{Map, Value};

use crate::engineering::Calculation;
use crate::message::Result;

/// Where inputs come from; each overrides those before it.
pub struct Layers {
    /// What the bench file states.
    pub constants: Map<String, Value>,
    pub example: bool,
    pub file: Option<Value>,
    pub variant: Option<usize>,
}

impl Layers {
    pub fn merged(self, calculation: &Calculation) -> Result<Map<String, Value>> {
        let example = self.example.then(|| calculation.example());
        let variant = self.variant.map(|number| calculation.variant(number));
        let mut inputs = self.constants;
        for layer in [example, self.file, variant.transpose()?]
            .into_iter()
            .flatten()
        {
            let Value::Object(fields) = layer else {
                return Err(fault!("form.not_group"));
            };
            inputs.extend(fields);
        }
        Ok(inputs)
    }
}
