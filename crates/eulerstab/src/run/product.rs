//! What a file of a run would hold, for a program that wants it in memory.

use ndarray::Array2;
use serde_json::Value;

/// The contents of one file, from [`Outcome::product`](super::Outcome::product).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Product {
    /// Those of a `.npy` file, with the labels of its NetCDF twin.
    #[non_exhaustive]
    Array {
        /// The names of the variables.
        variables: Vec<String>,
        /// The name and the coordinates of each axis of a variable.
        axes: Vec<(String, Vec<f64>)>,
        /// The variables one after another, in C order.
        values: Vec<f64>,
        /// Whether each real part in `values` is followed by an imaginary one.
        is_complex: bool,
    },
    /// Those of a `.csv` file.
    #[non_exhaustive]
    Table {
        /// The names of the columns.
        columns: Vec<String>,
        /// The cells of each row.
        rows: Vec<Vec<Value>>,
    },
    /// Those of a `.png` file.
    Figure(Vec<u8>),
}

impl Product {
    pub(super) fn array<T: bytemuck::Pod>(
        variables: &[&str],
        axes: &[(&str, &[f64])],
        values: &Array2<T>,
    ) -> Self {
        let values = values.as_standard_layout();
        Self::Array {
            variables: variables.iter().map(|&name| name.into()).collect(),
            axes: axes.iter().map(|&(name, points)| (name.into(), points.into())).collect(),
            values: bytemuck::cast_slice(values.as_slice().unwrap_or_default()).into(),
            is_complex: size_of::<T>() > size_of::<f64>(),
        }
    }

    /// A row may be a struct, whose fields are named as the `columns` are, or nested tuples.
    pub(super) fn table(columns: &[&str], rows: impl Iterator<Item = Value>) -> Self {
        fn cells(value: Value, columns: &[&str]) -> Vec<Value> {
            match value {
                Value::Array(parts) => {
                    parts.into_iter().flat_map(|part| cells(part, columns)).collect()
                }
                Value::Object(mut fields) => {
                    columns.iter().map(|&name| fields.remove(name).unwrap_or_default()).collect()
                }
                cell => vec![cell],
            }
        }
        let rows = rows.map(|row| cells(row, columns)).collect();
        Self::Table { columns: columns.iter().map(|&name| name.into()).collect(), rows }
    }
}

/// Stands in for a folder: it lists the files that are offered, and keeps one.
#[derive(Debug, Default)]
pub(super) struct Picker {
    pub(super) sought: Option<String>,
    pub(super) names: Vec<String>,
    pub(super) found: Option<Product>,
}

impl Picker {
    pub(super) fn wants(&mut self, name: &str) -> bool {
        if !self.names.iter().any(|known| known == name) {
            self.names.push(name.into());
        }
        self.sought.as_deref() == Some(name)
    }
}
