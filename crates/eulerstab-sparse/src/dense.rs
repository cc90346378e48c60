//! The whole spectrum, by the dense QR algorithm.

use eulerstab_space::Complex64;
use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, evd_cplx, evd_real, evd_scratch};
use faer::{Mat, Par};

use crate::{Entry, Error, SparseMatrix};

type Triplet = (usize, usize, Complex64);

impl<T: Entry> SparseMatrix<T> {
    /// All eigenvalues, by multiplicity and in no particular order.
    ///
    /// It takes O(n³) time on one thread and O(n²) memory, in double precision. A complex matrix
    /// that a change of phases makes real or imaginary is solved in real arithmetic, which is about
    /// three times as fast and keeps the mirror symmetry of its spectrum exact.
    ///
    /// # Errors
    /// If the memory is not available, or the iteration does not converge.
    pub fn eigenvalues(&self) -> Result<Vec<Complex64>, Error> {
        let entries = self.entries().map(|(row, column, value)| (row, column, value.to_complex()));
        let (dimension, mut entries) = (self.dimension(), entries.collect::<Vec<Triplet>>());
        let scale = entries.iter().map(|entry| entry.2.norm()).fold(0.0, f64::max);
        if scale == 0.0 {
            return Ok(vec![Complex64::ZERO; dimension]);
        }
        entries.iter_mut().for_each(|entry| entry.2 /= scale);

        let real_form = [Complex64::ONE, Complex64::I].into_iter().find_map(|turn| {
            Some((turn, real_entries(&entries, &self.aligning_phases(turn.conj()), turn)?))
        });
        let values = match real_form {
            Some((turn, real)) => {
                real_qr(dimension, &real)?.iter().map(|z| z * turn.conj()).collect()
            }
            None => complex_qr(dimension, &entries)?,
        };
        // faer does not report a QR iteration that ran out of sweeps, but its values then miss this.
        let sum_of_squares: Complex64 = values.iter().map(|value| value * value).sum();
        let size: f64 = entries.iter().map(|entry| entry.2.norm_sqr()).sum();
        if (sum_of_squares - trace_of_square(&entries)).norm() <= 1e-10 * size {
            Ok(values.into_iter().map(|value| value * scale).collect())
        } else {
            Err(Error::NotConverged)
        }
    }
}

fn trace_of_square(sorted: &[Triplet]) -> Complex64 {
    let term = |&(row, column, value): &Triplet| {
        let mirror = sorted.binary_search_by_key(&(column, row), |entry| (entry.0, entry.1));
        mirror.ok().map(|mirror| value * sorted[mirror].2)
    };
    sorted.iter().filter_map(term).sum()
}

/// The entries of `turn`·D†AD for the diagonal D of `phases`, if they are all real.
fn real_entries(
    entries: &[Triplet],
    phases: &[Complex64],
    turn: Complex64,
) -> Option<Vec<(usize, usize, f64)>> {
    let gauge = |&(row, column, value): &Triplet| {
        let entry = turn * phases[row].conj() * value * phases[column];
        (entry.im.abs() <= 100.0 * f64::EPSILON).then_some((row, column, entry.re))
    };
    entries.iter().map(gauge).collect()
}

/// The dense matrix, and the scratch that its eigenvalues need.
fn densify<T: Entry>(
    dimension: usize,
    entries: &[(usize, usize, T)],
) -> Result<(Mat<T>, MemBuffer), Error> {
    let bytes = dimension.saturating_pow(2).saturating_mul(2 * size_of::<T>());
    let mut matrix = Mat::new();
    matrix.try_reserve(dimension, dimension).map_err(|_| Error::OutOfMemory { bytes })?;
    let none = ComputeEigenvectors::No;
    let scratch = evd_scratch::<T>(dimension, none, none, Par::Seq, Default::default());
    let scratch = MemBuffer::try_new(scratch).map_err(|_| Error::OutOfMemory { bytes })?;
    matrix.resize_with(dimension, dimension, |_, _| T::zero());
    entries.iter().for_each(|&(row, column, value)| matrix[(row, column)] = value);
    Ok((matrix, scratch))
}

fn real_qr(dimension: usize, entries: &[(usize, usize, f64)]) -> Result<Vec<Complex64>, Error> {
    let (matrix, mut scratch) = densify(dimension, entries)?;
    let (mut re, mut im) = (Diag::zeros(dimension), Diag::zeros(dimension));
    let (stack, params) = (MemStack::new(&mut scratch), Default::default());
    evd_real(matrix.as_ref(), re.as_mut(), im.as_mut(), None, None, Par::Seq, stack, params)
        .map_err(|_| Error::NotConverged)?;
    Ok((0..dimension).map(|i| Complex64::new(re[i], im[i])).collect())
}

fn complex_qr(dimension: usize, entries: &[Triplet]) -> Result<Vec<Complex64>, Error> {
    let (matrix, mut scratch) = densify(dimension, entries)?;
    let mut values = Diag::zeros(dimension);
    let (stack, params) = (MemStack::new(&mut scratch), Default::default());
    evd_cplx(matrix.as_ref(), values.as_mut(), None, None, Par::Seq, stack, params)
        .map_err(|_| Error::NotConverged)?;
    Ok((0..dimension).map(|i| values[i]).collect())
}
