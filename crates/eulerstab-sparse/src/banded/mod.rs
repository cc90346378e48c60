//! A real banded matrix as the generator of a propagator, in double or in single precision.

mod diagonals;

use eulerstab_operator::{Adjoint, Error, LinearOperator};
use eulerstab_semigroup::{AdjointGenerator, Bounds, Generator, Method, Propagator, Stage};
use eulerstab_space::Euclidean;
use pulp::Arch;

use self::diagonals::{Diagonals, Float, Line, Recurrence, Triplet};

type Applied = Result<(), Error>;

/// exp(`time`·A) for the matrix with these (row, column, value) entries, none of them repeated, whose
/// numerical range lies within `bounds`. In `single` precision it is over twice as fast.
///
/// # Errors
/// As for [`Propagator::new`].
#[doc(hidden)]
pub fn banded_propagator(
    dimension: usize,
    entries: &[(u32, u32, f64)],
    bounds: Bounds,
    time: f64,
    single: bool,
) -> Result<Box<dyn Adjoint<Vector = Vec<f64>> + Send>, eulerstab_semigroup::Error> {
    let bounds = tightened(bounds, dimension, entries);
    if !single {
        let generator = Banded::<f64, 8>::new(dimension, entries, bounds);
        return Ok(Box::new(Propagator::new(
            generator,
            Euclidean::new(dimension),
            time,
            Method::Automatic,
        )?));
    }
    let generator = Banded::<f32, 16>::new(dimension, entries, bounds);
    let operator = Propagator::new(generator, Euclidean::new(dimension), time, Method::Automatic)?;
    Ok(Box::new(Rounded { operator, work: [vec![0.0; dimension], vec![0.0; dimension]] }))
}

/// Gershgorin's bound on the frequency where it is the lower, as on the slow lines of a shear flow.
fn tightened(bounds: Bounds, dimension: usize, entries: &[Triplet]) -> Bounds {
    let mut sums = vec![0.0; dimension];
    for &(row, column, value) in entries.iter().filter(|entry| entry.0 != entry.1) {
        [row, column].into_iter().for_each(|index| sums[index as usize] += value.abs() / 2.0);
    }
    let diagonal = entries.iter().filter(|entry| entry.0 == entry.1);
    let growth = diagonal.fold(0.0, |most, entry| entry.2.max(most));
    let radius = sums.into_iter().fold(0.0, f64::max) + growth;
    bounds.frequency(bounds.frequency.min(radius))
}

/// A matrix and its transpose. `LANES` numbers of the type `T` should fill 64 bytes.
struct Banded<T, const LANES: usize> {
    dimension: usize,
    sides: [Diagonals<T, LANES>; 2],
    bounds: Bounds,
    /// Three padded vectors, and room to align them.
    work: Vec<T>,
}

impl<T: Float, const LANES: usize> Banded<T, LANES> {
    /// The matrix with these entries, none of them repeated, and at least one row.
    fn new(dimension: usize, entries: &[Triplet], bounds: Bounds) -> Self {
        // A filter leaves entries far below rounding, whose products would be subnormal and slow.
        let floor = 1e-4 * T::EPSILON * bounds.frequency;
        let entries = entries.iter().copied().filter(|entry| entry.2.abs() > floor);
        let transposed = entries.clone().map(|(row, column, value)| (column, row, value));
        let chunks = dimension.div_ceil(LANES);
        let sides = [Diagonals::new(chunks, entries), Diagonals::new(chunks, transposed)];
        Self { dimension, sides, bounds, work: vec![T::zero(); (3 * (chunks + 2) + 1) * LANES] }
    }

    fn run(&mut self, side: usize, stages: &[Stage], x: &[T], y: &mut [T]) -> Applied {
        Error::check_dimension(self.dimension, x.len())?;
        Error::check_dimension(self.dimension, y.len())?;
        let (length, rows) = ((self.work.len() - LANES) / 3, LANES..LANES + self.dimension);
        let offset = self.work.as_ptr().align_offset(align_of::<Line<T, LANES>>()).min(LANES);
        self.work.fill(T::zero());
        let (input, rest) = self.work[offset..].split_at_mut(length);
        let (even, odd) = rest.split_at_mut(length);
        input[rows.clone()].copy_from_slice(x);
        even[rows.clone()].copy_from_slice(x);
        let levels = [&mut *even, &mut *odd];
        Arch::new().dispatch(Recurrence { matrix: &self.sides[side], stages, x: input, levels });
        y.copy_from_slice(&[even, odd][stages.len() % 2][rows]);
        Ok(())
    }
}

impl<T: Float, const LANES: usize> LinearOperator for Banded<T, LANES> {
    type Vector = Vec<T>;

    fn apply(&mut self, x: &Vec<T>, y: &mut Vec<T>) -> Applied {
        self.run(0, &[Stage::APPLY], x, y)
    }
}

impl<T: Float, const LANES: usize> Adjoint for Banded<T, LANES> {
    fn apply_adjoint(&mut self, x: &Vec<T>, y: &mut Vec<T>) -> Applied {
        self.run(1, &[Stage::APPLY], x, y)
    }
}

impl<T: Float, const LANES: usize> Generator for Banded<T, LANES> {
    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn apply_stages(
        &mut self,
        stages: &[Stage],
        x: &Vec<T>,
        y: &mut Vec<T>,
        _: &mut [Vec<T>; 2],
    ) -> Applied {
        self.run(0, stages, x, y)
    }
}

impl<T: Float, const LANES: usize> AdjointGenerator for Banded<T, LANES> {
    fn apply_stages_adjoint(
        &mut self,
        stages: &[Stage],
        x: &Vec<T>,
        y: &mut Vec<T>,
        _: &mut [Vec<T>; 2],
    ) -> Applied {
        self.run(1, stages, x, y)
    }
}

/// An operator in single precision, applied to vectors in double.
struct Rounded<A> {
    operator: A,
    work: [Vec<f32>; 2],
}

impl<A> Rounded<A> {
    fn through(
        &mut self,
        x: &[f64],
        y: &mut [f64],
        apply: fn(&mut A, &Vec<f32>, &mut Vec<f32>) -> Applied,
    ) -> Applied {
        let [input, output] = &mut self.work;
        input.iter_mut().zip(x).for_each(|(input, &x)| *input = x as f32);
        apply(&mut self.operator, input, output)?;
        y.iter_mut().zip(output).for_each(|(y, output)| *y = f64::from(*output));
        Ok(())
    }
}

impl<A: LinearOperator<Vector = Vec<f32>>> LinearOperator for Rounded<A> {
    type Vector = Vec<f64>;

    fn apply(&mut self, x: &Vec<f64>, y: &mut Vec<f64>) -> Applied {
        self.through(x, y, A::apply)
    }
}

impl<A: Adjoint<Vector = Vec<f32>>> Adjoint for Rounded<A> {
    fn apply_adjoint(&mut self, x: &Vec<f64>, y: &mut Vec<f64>) -> Applied {
        self.through(x, y, A::apply_adjoint)
    }
}

#[cfg(test)]
mod tests {
    use eulerstab_space::random_scalars;

    use super::*;

    #[test]
    fn a_recurrence_equals_one_plain_product_for_each_stage() {
        for (size, reach) in [(1, 0), (13, 5), (9001, 301)] {
            let columns =
                |row: u32| [row.wrapping_sub(reach + 1), row, row + 1 + row % 7 * reach / 6];
            let places = (0..size).flat_map(|row| columns(row).map(|column| (row, column)));
            let places = places.filter(|place| place.1 < size).zip(random_scalars(1));
            let entries: Vec<Triplet> = places.map(|((i, j), value)| (i, j, value)).collect();
            let mut stage = Stage::APPLY;
            (stage.input, stage.operator, stage.current, stage.previous) = (0.7, 0.3, -0.2, 0.4);
            let (mut stages, size) = ([stage; 37], size as usize);
            stages.iter_mut().step_by(3).for_each(|stage| stage.current = 0.0);
            let x: Vec<f64> = random_scalars(2).take(size).collect();

            let mut banded = Banded::<f64, 8>::new(size, &entries, Bounds::default());
            for side in 0..2 {
                let (mut found, mut expected) = (x.clone(), x.clone());
                banded.run(side, &stages, &x, &mut found).unwrap();
                let product = |x: &Vec<f64>, y: &mut Vec<f64>| {
                    y.fill(0.0);
                    for &(row, column, value) in &entries {
                        let place = [row as usize, column as usize];
                        y[place[side]] += value * x[place[1 - side]];
                    }
                    Ok(())
                };
                Stage::run(&stages, &x, &mut expected, &mut [x.clone(), x.clone()], product)
                    .unwrap();
                let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-11 * b.abs().max(1.0);
                assert!(found.iter().zip(&expected).all(is_close), "{size} rows, side {side}");
            }
        }
    }
}
