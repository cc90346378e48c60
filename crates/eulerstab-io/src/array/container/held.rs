//! An array in a program's memory, as a container of one variable.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{ArrayD, ArrayViewD};
use num_complex::Complex64;

use super::store::{Contents, Store, Variable, damaged};
use crate::array::error::ArrayError;
use crate::npy::header::{DataType, Header, Kind};

/// An array as NumPy holds one, for a [`Binding`](crate::Binding). Clones share its entries.
#[derive(Clone)]
pub struct HeldArray {
    pub(in crate::array) header: Header,
    entries: Arc<dyn AsRef<[u8]> + Send + Sync>,
    /// The name of each dimension and its coordinates, or nothing.
    labels: Vec<(String, Option<Vec<f64>>)>,
}

impl HeldArray {
    /// The array with these `entries`, in C order, of a type that NumPy calls `descriptor`, as in `<f8`.
    ///
    /// # Errors
    /// If the type is not supported, or the entries are none or do not fill the shape.
    pub fn new(
        descriptor: &str,
        shape: Vec<usize>,
        entries: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Result<Self, ArrayError> {
        let data_type =
            DataType::parse(descriptor).ok_or_else(|| ArrayError::DataType(descriptor.into()))?;
        let header = Header { data_type, fortran_order: false, lengths: shape, offset: 0 };
        let (promised, found) = (header.data_size(), entries.as_ref().len() as u64);
        if promised == 0 {
            return Err(ArrayError::Shape(header.lengths));
        } else if promised != found {
            return Err(ArrayError::CutOff { promised, found });
        }
        Ok(Self { header, entries: Arc::new(entries), labels: Vec::new() })
    }

    /// Gives each dimension a name, and coordinates if it has any. They mean what they do in NetCDF.
    ///
    /// # Errors
    /// If they do not fit the shape.
    pub fn labelled(self, labels: Vec<(String, Option<Vec<f64>>)>) -> Result<Self, ArrayError> {
        let shape = &self.header.lengths;
        let fits = labels.len() == shape.len()
            && labels.iter().zip(shape).all(|(label, &n)| label.1.iter().all(|x| x.len() == n));
        if fits { Ok(Self { labels, ..self }) } else { Err(ArrayError::Shape(shape.clone())) }
    }

    pub(in crate::array) fn entries(&self) -> &[u8] {
        (*self.entries).as_ref()
    }

    pub(in crate::array) fn is_labelled(&self) -> bool {
        !self.labels.is_empty()
    }

    pub(super) fn contents(&self) -> Contents<'_> {
        let lengths = self.header.lengths.iter().map(|&length| length as u64);
        let mut variables =
            vec![Variable::new("values".into(), lengths, Ok(self.header.data_type))];
        let mut scales = Vec::new();
        for (axis, (name, points)) in self.labels.iter().enumerate() {
            let dimension = &mut variables[0].dimensions[axis];
            dimension.name.clone_from(name);
            let Some(points) = points else { continue };
            scales.push(&points[..]);
            dimension.scale = Some(scales.len());
            let double = DataType::new(Kind::Float, 8, false).ok_or(ArrayError::Empty);
            variables.push(Variable::new(name.clone(), [points.len() as u64], double));
        }
        let store = Box::new(Labelled { array: self, scales, variables });
        Contents { store, bytes: self.header.data_size() }
    }
}

/// The first variable is the array, and the others are its `scales`.
struct Labelled<'a> {
    array: &'a HeldArray,
    scales: Vec<&'a [f64]>,
    variables: Vec<Variable>,
}

impl Store for Labelled<'_> {
    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn block(
        &self,
        variable: usize,
        ranges: &[Range<usize>],
    ) -> Result<ArrayD<Complex64>, ArrayError> {
        let Header { data_type, lengths, .. } = &self.array.header;
        let values = if let Some(scale) = variable.checked_sub(1) {
            self.scales[scale][ranges[0].clone()].iter().map(Complex64::from).collect()
        } else {
            // A last axis runs over the bytes of an entry.
            let shape = [&lengths[..], &[data_type.bytes]].concat();
            let mut bytes = ArrayViewD::from_shape(shape, self.array.entries()).map_err(damaged)?;
            bytes.slice_each_axis_inplace(|of| {
                ranges.get(of.axis.index()).map_or(0..of.len, Range::clone).into()
            });
            let bytes = bytes.as_standard_layout();
            let entries = bytes.as_slice().unwrap_or_default().chunks_exact(data_type.bytes);
            entries.map(|entry| data_type.decode(entry)).collect()
        };
        ArrayD::from_shape_vec(Vec::from_iter(ranges.iter().map(Range::len)), values)
            .map_err(damaged)
    }
}
