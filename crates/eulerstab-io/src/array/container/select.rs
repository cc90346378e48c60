//! Which array of a container is the field, and what each of its dimensions means.

use std::ops::Range;

use ndarray::{Array2, Axis};
use num_complex::Complex64;

use super::store::{Contents, Dimension, Variable, damaged};
use crate::array::decoded::Decoded;
use crate::array::error::ArrayError;
use crate::array::request::{Axes, Request, bare, direction, is_coordinate};

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// x, y or z, from 0.
    Space(usize),
    Time,
    /// The real and the imaginary part.
    Complex,
    Wavenumber,
    Unknown,
}

impl Meaning {
    /// Names such as Oceananigans' `xC` and `y_afa` are known by their first letter.
    fn of(Dimension { name, length, .. }: &Dimension) -> Self {
        let name = bare(name);
        let stem = name.split('_').next().filter(|stem| stem.len() <= 3).unwrap_or_default();
        match (name.as_str(), stem.as_bytes()) {
            ("t" | "step" | "iteration", _) => Self::Time,
            _ if name.contains("time") => Self::Time,
            ("complex" | "ri" | "reim", _) if *length == 2 => Self::Complex,
            ("kx" | "ky" | "kz", _) => Self::Wavenumber,
            ("x2" | "ny" | "lat" | "latitude", _) | (_, [b'y', ..]) => Self::Space(1),
            ("nx" | "lon" | "longitude", _) | (_, [b'x', ..]) => Self::Space(0),
            (_, [b'z', ..]) => Self::Space(2),
            _ => Self::Unknown,
        }
    }
}

/// A variable, or one component of it, that may be what was asked for.
struct Candidate {
    name: String,
    index: usize,
    ranges: Vec<Range<usize>>,
    /// The dimensions that have several entries, but for those of time, components and complex parts.
    spans: Vec<usize>,
    time: Option<usize>,
    complex: Option<usize>,
}

impl Candidate {
    /// Each component of a variable that has this many dimensions of space, or else the variable.
    fn all(index: usize, variable: &Variable, rank: usize) -> Vec<Self> {
        let dimensions = &variable.dimensions;
        let (meaning, length) =
            (|axis: usize| Meaning::of(&dimensions[axis]), |axis: usize| dimensions[axis].length);
        let find = |wanted| (0..dimensions.len()).find(|&axis| meaning(axis) == wanted);
        let (mut time, complex) = (find(Meaning::Time), find(Meaning::Complex));
        let is_free = |&axis: &usize| length(axis) != 1 && ![time, complex].contains(&Some(axis));
        let (mut spans, mut component) =
            (Vec::from_iter((0..dimensions.len()).filter(is_free)), None);

        let mut unknown = spans.clone();
        unknown.retain(|&axis| meaning(axis) == Meaning::Unknown);
        if variable.is_column_major {
            unknown.reverse();
        }
        // The far end is taken only if it is too short to be a direction of space.
        let is_short = |&&end: &&usize| {
            length(end) < 8 && spans.iter().all(|&axis| axis == end || length(axis) > length(end))
        };
        let extra = unknown.last().filter(is_short).or(unknown.first()).copied();
        if let Some(extra) = extra.filter(|&extra| {
            rank == 2 && spans.len() == 3 && (time.is_none() || length(extra) <= 3)
        }) {
            spans.retain(|&axis| axis != extra);
            *(if time.is_none() { &mut time } else { &mut component }) = Some(extra);
        }

        let candidate = |part: Option<usize>| {
            let range = |axis| {
                part.filter(|_| component == Some(axis))
                    .map_or(0..length(axis), |part| part..part + 1)
            };
            let name =
                variable.name.clone() + &part.map(|part| format!("[{part}]")).unwrap_or_default();
            Self {
                name,
                index,
                ranges: (0..dimensions.len()).map(range).collect(),
                spans: spans.clone(),
                time,
                complex,
            }
        };
        component.map_or_else(
            || vec![candidate(None)],
            |axis| (0..length(axis)).map(Some).map(candidate).collect(),
        )
    }

    /// The name without its groups.
    fn leaf(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or_default()
    }

    fn group(&self) -> &str {
        &self.name[..self.name.len() - self.leaf().len()]
    }

    /// `NAME` may leave out the groups, and may join them with dots.
    fn is_called(&self, name: &str) -> bool {
        [self.name.as_str(), self.leaf(), &self.name.replace('/', ".")].contains(&name)
    }
}

impl Contents<'_> {
    pub(super) fn field(&self, request: &Request) -> Result<Decoded, ArrayError> {
        let all = self.candidates(2);
        let is_field = |one: &&Candidate| {
            one.spans.len() >= 2
                && self.is_numeric(one)
                && !self.is_scale(one, |name| direction(name).is_some())
        };
        let field = choose(&all, all.iter().filter(is_field).collect(), request)?;
        let dimensions = &self.store.variables()[field.index].dimensions;
        let meanings =
            Vec::from_iter(field.spans.iter().map(|&axis| Meaning::of(&dimensions[axis])));
        if meanings.contains(&Meaning::Wavenumber) {
            return Err(ArrayError::Unsupported("Fourier coefficients in place of samples".into()));
        }
        let mut decoded = self.snapshot(field, 2, request)?;
        let [rows, columns] = [0, 1].map(|span| self.coordinates(&dimensions[field.spans[span]]));
        decoded.coordinates = [rows?, columns?];
        let order = |meaning: &Meaning| match meaning {
            Meaning::Space(axis) => 2 * axis,
            _ => 1,
        };
        let [first, second] = [0, 1].map(|span| order(&meanings[span]));
        decoded.axes =
            (first != second).then_some(if first > second { Axes::Yx } else { Axes::Xy });
        if decoded.coordinates != [None, None] {
            return Ok(decoded);
        }

        // As in an archive of NumPy's, arrays called x and y are coordinates: those of the field's
        // own group, or else any.
        let mut points = [None, None];
        for (axis, points) in points.iter_mut().enumerate() {
            let is_line = |one: &&Candidate| {
                direction(one.leaf()) == Some(axis) && (1..=2).contains(&one.spans.len())
            };
            if let Some(scale) =
                all.iter().filter(is_line).min_by_key(|one| one.group() != field.group())
            {
                let rank = scale.spans.len();
                let mesh =
                    self.snapshot(scale, rank, &Request { snapshot: None, ..*request })?.values;
                *points = Some(decoded.line_of(&mesh, axis));
            }
        }
        decoded.place(points, request.axes).map(|()| decoded)
    }

    /// A vector with its coordinate, or else a matrix of two columns.
    pub(super) fn profile(&self, request: &Request) -> Result<Decoded, ArrayError> {
        let (all, variables) = (self.candidates(1), self.store.variables());
        let vectors = all.iter().filter(|one| one.spans.len() == 1 && self.is_numeric(one));
        let (scales, values): (Vec<_>, Vec<_>) =
            vectors.partition(|one| self.is_scale(one, |name| is_coordinate(&name)));
        if values.is_empty() {
            return self.field(request)?.split_pair();
        }
        let values = choose(&all, values, request)?;
        let decoded = self.snapshot(values, 1, request)?;
        let fits = |scale: &&&Candidate| scale.ranges[scale.spans[0]].len() == decoded.values.len();
        let points = match self.coordinates(&variables[values.index].dimensions[values.spans[0]])? {
            Some(points) => points,
            None => {
                let scale = scales.iter().find(fits).ok_or(ArrayError::NoCoordinate)?;
                self.snapshot(scale, 1, request)?.values.into_iter().collect()
            }
        };
        Ok(Decoded { coordinates: [Some(points), None], ..decoded })
    }

    fn candidates(&self, rank: usize) -> Vec<Candidate> {
        let variables = self.store.variables().iter().enumerate();
        variables.flat_map(|(index, variable)| Candidate::all(index, variable, rank)).collect()
    }

    /// Whether it holds coordinates: those of a dimension, or by its name.
    fn is_scale(&self, candidate: &Candidate, by_name: fn(&str) -> bool) -> bool {
        let mut dimensions =
            self.store.variables().iter().flat_map(|variable| &variable.dimensions);
        by_name(candidate.leaf()) || dimensions.any(|one| one.scale == Some(candidate.index))
    }

    fn is_numeric(&self, candidate: &Candidate) -> bool {
        !matches!(self.store.variables()[candidate.index].data_type, Err(ArrayError::DataType(_)))
    }

    /// The matrix, or for `rank` 1 the column, at the time that was asked for.
    fn snapshot(
        &self,
        candidate: &Candidate,
        rank: usize,
        request: &Request,
    ) -> Result<Decoded, ArrayError> {
        let (Candidate { index, spans, time, complex, .. }, mut ranges) =
            (candidate, candidate.ranges.clone());
        let Variable { data_type, packing, .. } = &self.store.variables()[*index];
        let (data_type, mut notes) = (data_type.clone()?, Vec::new());
        if spans.len() != rank {
            return Err(ArrayError::Shape(ranges.iter().map(Range::len).collect()));
        } else if ranges.iter().any(Range::is_empty) {
            return Err(ArrayError::Empty);
        }
        let count = time.map(|axis| ranges[axis].len()).or((ranges.len() > 2).then_some(1));
        let snapshot = request.pick(count, &mut notes)?;
        time.iter().for_each(|&axis| ranges[axis] = snapshot..snapshot + 1);

        let mut block = self.read(*index, &ranges)?;
        if let Some(axis) = *complex {
            block = block.map_axis(Axis(axis), |parts| Complex64::new(parts[0].re, parts[1].re));
        }
        let shape = [0, 1].map(|span| spans.get(span).map_or(1, |&axis| ranges[axis].len()));
        let matrix: Array2<_> = block.to_shape(shape).map_err(damaged)?.into_owned();
        let mut missing = matrix.indexed_iter().filter(|entry| entry.1.is_nan());
        if let Some(((row, column), _)) = missing.next() {
            return Err(ArrayError::Missing {
                count: 1 + missing.count(),
                row: row + 1,
                column: column + 1,
            });
        }
        let decoded = Decoded::from_entries(shape, data_type, |row, column| matrix[[row, column]])?;
        Ok(Decoded { notes, quantum: decoded.quantum * packing.scale.abs(), ..decoded })
    }

    fn coordinates(&self, dimension: &Dimension) -> Result<Option<Vec<f64>>, ArrayError> {
        let fits = |&scale: &usize| {
            let Variable { dimensions, data_type, .. } = &self.store.variables()[scale];
            data_type.is_ok()
                && matches!(&dimensions[..], [only] if only.length == dimension.length)
        };
        let Some(scale) = dimension.scale.filter(fits) else { return Ok(None) };
        let points = self.read(scale, std::slice::from_ref(&(0..dimension.length)))?;
        let are_given = points.iter().all(|point| point.is_finite());
        let cause = || damaged(format!("the coordinate {:?} has missing values", dimension.name));
        are_given.then(|| Some(points.iter().map(|point| point.re).collect())).ok_or_else(cause)
    }
}

/// The one of `all` that was named, or else the only `likely` one. One that is named but unfit is
/// taken too, since reading it says best what is wrong with it.
fn choose<'a>(
    all: &'a [Candidate],
    likely: Vec<&'a Candidate>,
    request: &Request,
) -> Result<&'a Candidate, ArrayError> {
    let name = request.name.map(|name| name.trim_start_matches('/'));
    let called =
        Vec::from_iter(all.iter().filter(|one| name.is_some_and(|name| one.is_called(name))));
    let exact = called.iter().find(|one| Some(one.name.as_str()) == name);
    if let Some(&one) = exact.or(called.first().filter(|_| called.len() == 1)) {
        return Ok(one);
    }
    // With no field in sight, the arrays that there are make the list.
    let choices = if likely.is_empty() { all.iter().collect() } else { likely };
    let names = Vec::from_iter(choices.iter().map(|one| one.name.as_str()));
    if names.is_empty() { Err(ArrayError::Empty) } else { Ok(choices[request.choose(&names)?]) }
}
