//! HDF5, with the conventions of NetCDF-4, of dimension scales and of MATLAB's version 7.3.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::reference::resolve_object_reference;
use hdf5_reader::{
    ByteOrder, Dataset, Datatype, H5Type, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem,
    dtype_element_size,
};
use ndarray::ArrayD;
use num_complex::Complex64;

use super::store::{Dimension, Origin, Packing, Store, Variable, damaged};
use crate::array::error::ArrayError;
use crate::npy::header::{DataType, Kind};

/// The `NAME` that NetCDF-4 gives a dimension that has no coordinates begins so.
const NO_VARIABLE: &str = "This is a netCDF dimension but not";

pub(super) struct Hdf5 {
    datasets: Vec<Option<Dataset>>,
    variables: Vec<Variable>,
}

impl Hdf5 {
    pub(super) fn open(origin: Origin) -> Result<Self, ArrayError> {
        // A chunk is allocated at the size that the file claims for it.
        let most = origin.size()?.saturating_mul(1100).min(u32::MAX.into()) as usize;
        let options = OpenOptions::default().with_max_chunk_bytes(most);
        let file = match origin {
            Origin::File(path) => Hdf5File::open_with_options(path, options),
            Origin::Bytes(bytes) => Hdf5File::from_bytes_with_options(bytes, options),
        };
        let file = file.map_err(explain)?;

        // Links may lead in a circle.
        let (mut pending, mut seen) =
            (vec![(String::new(), file.root_group().map_err(explain)?)], BTreeSet::new());
        let mut found = BTreeMap::new();
        while let Some((prefix, group)) = pending.pop() {
            if !seen.insert(group.address()) {
                continue;
            }
            let (groups, datasets) = group.member_names().map_err(explain)?;
            // MATLAB keeps the contents of cells and objects in groups such as `#refs#`.
            for name in groups.into_iter().filter(|name| !name.starts_with('#')) {
                pending.push((format!("{prefix}{name}/"), group.group(&name).map_err(explain)?));
            }
            found.extend(
                datasets.into_iter().map(|name| (format!("{prefix}{name}"), group.dataset(&name))),
            );
        }

        let addresses = found
            .values()
            .enumerate()
            .filter_map(|(index, dataset)| Some((dataset.as_ref().ok()?.address(), index)));
        let addresses = BTreeMap::from_iter(addresses);
        let (mut datasets, mut variables) = (Vec::new(), Vec::new());
        for (name, dataset) in found {
            let dataset = dataset.map_err(explain);
            variables.push(match &dataset {
                Ok(dataset) => describe(name, dataset),
                Err(cause) => Variable::new(name, [], Err(cause.clone())),
            });
            datasets.push(dataset.ok());
        }
        let mut opened = Self { datasets, variables };
        for index in 0..opened.variables.len() {
            opened.attach_scales(index, &addresses, file.superblock().offset_size);
        }
        Ok(opened)
    }

    /// Gives each dimension the first scale of its `DIMENSION_LIST`, and that one's name unless it has a label.
    fn attach_scales(&mut self, index: usize, addresses: &BTreeMap<u64, usize>, address_size: u8) {
        let Some(dataset) = &self.datasets[index] else { return };
        let Ok(list) = dataset.attribute("DIMENSION_LIST") else { return };
        for (axis, entry) in
            list.raw_data.chunks(dataset.vlen_reference_size()).take(dataset.ndim()).enumerate()
        {
            let references = dataset.resolve_vlen_reference_bytes(entry, address_size.into());
            let address =
                references.and_then(|bytes| resolve_object_reference(&bytes, address_size));
            let Some(&scale) = address.ok().and_then(|address| addresses.get(&address)) else {
                continue;
            };
            let own = self.datasets[scale].as_ref().and_then(|scale| text(scale, "NAME"));
            let is_variable = !own.as_ref().is_some_and(|own| own.starts_with(NO_VARIABLE));
            let leaf = self.variables[scale].name.rsplit('/').next().map(String::from);
            let name =
                own.filter(|own| is_variable && !own.is_empty()).or(leaf).unwrap_or_default();
            let Dimension { name: label, scale: place, .. } =
                &mut self.variables[index].dimensions[axis];
            *place = is_variable.then_some(scale);
            if label.is_empty() {
                *label = name;
            }
        }
    }
}

fn text(dataset: &Dataset, attribute: &str) -> Option<String> {
    dataset.attribute(attribute).and_then(|attribute| attribute.read_string()).ok()
}

fn describe(name: String, dataset: &Dataset) -> Variable {
    let class = text(dataset, "MATLAB_class");
    let is_numeric = |class: &str| ["double", "single"].contains(&class) || class.contains("int");
    let other = match (&class, text(dataset, "NAME")) {
        (Some(class), _) if !is_numeric(class) => Some(class.clone()),
        (_, Some(name)) if name.starts_with(NO_VARIABLE) => Some("dimension".into()),
        _ => None,
    };
    let stored = || data_type(dataset.dtype()).ok_or_else(|| type_name(dataset.dtype()));
    let stored = other.map_or_else(stored, Err).map_err(ArrayError::DataType);
    let mut variable = Variable::new(name, dataset.shape().iter().copied(), stored);
    let labels = dataset.attribute("DIMENSION_LABELS").and_then(|labels| labels.read_strings());
    for (dimension, label) in variable.dimensions.iter_mut().zip(labels.unwrap_or_default()) {
        dimension.name = label;
    }
    variable.packing = Packing::new(|name| {
        let Ok(attribute) = dataset.attribute(name) else { return Vec::new() };
        let Some(stored) = data_type(&attribute.datatype) else { return Vec::new() };
        attribute.raw_data.chunks_exact(stored.bytes).map(|entry| stored.decode(entry).re).collect()
    });
    variable.is_column_major = class.is_some();
    if variable.is_column_major {
        variable.dimensions.reverse();
    }
    variable
}

fn data_type(stored: &Datatype) -> Option<DataType> {
    let (kind, size, order) = match stored {
        Datatype::FloatingPoint { size, byte_order } => (Kind::Float, *size, byte_order),
        Datatype::FixedPoint { size, signed: true, byte_order } => {
            (Kind::Signed, *size, byte_order)
        }
        Datatype::FixedPoint { size, byte_order, .. } => (Kind::Unsigned, *size, byte_order),
        // h5py, NetCDF and MATLAB store a complex number as a record of two.
        Datatype::Compound { size: whole, fields } => match &fields[..] {
            [re, im]
                if re.datatype == im.datatype
                    && re.name.starts_with('r')
                    && im.name.starts_with('i')
                    && 2 * im.byte_offset == *whole =>
            {
                let Datatype::FloatingPoint { size, byte_order } = &re.datatype else {
                    return None;
                };
                (
                    Kind::Complex,
                    size.checked_mul(2).filter(|&size| u32::from(size) == *whole)?,
                    byte_order,
                )
            }
            _ => return None,
        },
        _ => return None,
    };
    DataType::new(kind, size.into(), *order == ByteOrder::BigEndian)
}

/// Such as `String` or `Compound`.
fn type_name(stored: &Datatype) -> String {
    match stored {
        Datatype::FloatingPoint { size, .. } => format!("f{size}"),
        other => format!("{other:?}").split(' ').next().unwrap_or_default().into(),
    }
}

/// Tells what this reader lacks from what is wrong with the file.
fn explain(error: Hdf5Error) -> ArrayError {
    match error {
        Hdf5Error::Context { source, .. } => explain(*source),
        Hdf5Error::UnsupportedLayoutClass(3) => ArrayError::Unsupported("a virtual dataset".into()),
        Hdf5Error::UnsupportedFilter(filter) => {
            ArrayError::Unsupported(format!("an unknown compression ({filter})"))
        }
        other => damaged(other),
    }
}

/// An entry of any numeric type.
#[derive(Clone)]
struct Entry(Complex64);

impl H5Type for Entry {
    fn hdf5_type() -> Datatype {
        f64::hdf5_type()
    }
    fn from_bytes(bytes: &[u8], stored: &Datatype) -> Result<Self, Hdf5Error> {
        let entry =
            data_type(stored).and_then(|stored| Some(stored.decode(bytes.get(..stored.bytes)?)));
        entry.map(Self).ok_or_else(|| Hdf5Error::InvalidData("an entry is cut off".into()))
    }
    fn element_size(stored: &Datatype) -> usize {
        dtype_element_size(stored).unwrap_or(1)
    }
}

impl Store for Hdf5 {
    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn block(
        &self,
        index: usize,
        ranges: &[Range<usize>],
    ) -> Result<ArrayD<Complex64>, ArrayError> {
        let slice = |range: &Range<usize>| SliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        };
        let (mut selections, is_reversed) =
            (Vec::from_iter(ranges.iter().map(slice)), self.variables[index].is_column_major);
        if is_reversed {
            selections.reverse();
        }
        let dataset = self.datasets[index].as_ref().ok_or(ArrayError::Empty)?;
        let block = dataset
            .read_slice(&SliceInfo { selections })
            .map_err(explain)?
            .map(|Entry(entry)| *entry);
        Ok(if is_reversed { block.reversed_axes() } else { block })
    }
}
