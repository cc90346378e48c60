//! The classic formats of NetCDF.

use std::ops::Range;

use ndarray::ArrayD;
use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};
use num_complex::Complex64;

use super::store::{Origin, Packing, Store, Variable, damaged};
use crate::array::error::ArrayError;
use crate::npy::header::{DataType, Kind};

pub(super) struct Classic {
    file: NcFile,
    variables: Vec<Variable>,
}

impl Classic {
    pub(super) fn open(origin: Origin) -> Result<Self, ArrayError> {
        let file = match origin {
            Origin::File(path) => NcFile::open(path),
            Origin::Bytes(bytes) => NcFile::from_bytes(bytes),
        };
        let file = file.map_err(damaged)?;
        let stored = file.variables().map_err(damaged)?;
        let variables = stored.iter().map(|variable| describe(variable, stored)).collect();
        Ok(Self { file, variables })
    }
}

fn describe(stored: &NcVariable, all: &[NcVariable]) -> Variable {
    let attribute =
        |name: &str| stored.attributes.iter().find(|one| one.name == name).map(|one| &one.value);
    // The oldest format has only signed integers, and marks those that are not meant so.
    let is_unsigned = attribute("_Unsigned")
        .and_then(|value| value.as_string())
        .is_some_and(|text| text == "true");
    let signed = if is_unsigned { Kind::Unsigned } else { Kind::Signed };
    let kind = match stored.dtype {
        NcType::Float | NcType::Double => Some(Kind::Float),
        NcType::Byte | NcType::Short | NcType::Int | NcType::Int64 => Some(signed),
        NcType::UByte | NcType::UShort | NcType::UInt | NcType::UInt64 => Some(Kind::Unsigned),
        _ => None,
    };
    let data_type = kind
        .zip(stored.dtype.size().ok())
        .and_then(|(kind, bytes)| DataType::new(kind, bytes, true));
    let data_type = data_type.ok_or_else(|| ArrayError::DataType("text".into()));
    let mut variable =
        Variable::new(stored.name.clone(), stored.dimensions.iter().map(|one| one.size), data_type);
    for (dimension, own) in variable.dimensions.iter_mut().zip(&stored.dimensions) {
        dimension.name.clone_from(&own.name);
        dimension.scale = all.iter().position(|other| other.name == own.name);
    }
    variable.packing = Packing::new(|name| {
        let numbers = attribute(name).and_then(|value| value.as_f64_vec()).unwrap_or_default();
        let is_stored = ["_FillValue", "missing_value"].contains(&name);
        numbers
            .into_iter()
            .map(|number| if is_stored { wrapped(number, &variable) } else { number })
            .collect()
    });
    variable
}

/// A signed integer as the unsigned one with its bits, if the variable is of those.
fn wrapped(number: f64, variable: &Variable) -> f64 {
    match variable.data_type {
        Ok(DataType { kind: Kind::Unsigned, bytes, .. }) if number < 0.0 => {
            number + 256_f64.powi(bytes as i32)
        }
        _ => number,
    }
}

impl Store for Classic {
    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn block(
        &self,
        index: usize,
        ranges: &[Range<usize>],
    ) -> Result<ArrayD<Complex64>, ArrayError> {
        let slice = |range: &Range<usize>| NcSliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        };
        let (variable, selections) = (&self.variables[index], ranges.iter().map(slice).collect());
        let block =
            self.file.read_variable_slice_as_f64(&variable.name, &NcSliceInfo { selections });
        Ok(block.map_err(damaged)?.mapv(|number| wrapped(number, variable).into()))
    }
}
