//! Finding the eigenvalues that a contour has counted.

use eulerstab_operator::{Error, clusters};
use eulerstab_space::{Complex64, random_scalars};
use eulerstab_sparse::DenseLu;
use ndarray::Array1;
use rayon::prelude::*;

use crate::contour::Sample;
use crate::pair::orthonormal;
use crate::{Contour, MatrixFunction, Pair};

const ITERATIONS: usize = 200;

impl<F: MatrixFunction> Contour<'_, F> {
    /// Every eigenvalue inside to about `precision`, as often as its multiplicity.
    ///
    /// They are the zeros of a polynomial p, and the contour gives p′/p anywhere: det M supplies it
    /// near a zero, and Cauchy's integral removes the rest of det M. Aberth's method then moves
    /// all the guesses at once, and no two end on the same simple zero.
    ///
    /// # Errors
    /// If the `precision` is not positive or is beyond reach, or if the function fails.
    pub fn eigenvalues(&self, precision: f64) -> Result<Vec<Complex64>, Error> {
        Error::check_option(precision > 0.0, "precision", "positive")?;
        let mut zeros: Vec<_> = self.guesses().map(|z| (z, false)).collect();
        for _ in 0..ITERATIONS {
            if zeros.iter().all(|zero| zero.1) {
                return Ok(zeros.into_iter().map(|zero| zero.0).collect());
            }
            let moved =
                zeros.par_iter().enumerate().with_max_len(1).map(|(index, &(z, is_found))| {
                    let slope = if is_found { None } else { self.polynomial_slope(z)? };
                    let Some(slope) = slope else { return Ok((z, true)) };
                    let others = zeros.iter().enumerate().filter(|other| other.0 != index);
                    let step = (slope
                        - others.map(|(_, other)| (z - other.0).inv()).sum::<Complex64>())
                    .inv();
                    let is_small = step.norm().max(slope.norm().recip()) <= precision;
                    Ok((z - step, is_small && self.region.contains(z)))
                });
            zeros = moved.collect::<Result<_, Error>>()?;
        }
        Err(Error::NotConverged { solver: "Aberth's method", iterations: ITERATIONS })
    }

    /// [`Self::eigenvalues`] with unit vectors. Those of a multiple eigenvalue are orthogonal; if it
    /// is defective, they are not all eigenvectors.
    ///
    /// # Errors
    /// As for [`Self::eigenvalues`].
    pub fn eigenpairs(&self, precision: f64) -> Result<Vec<Pair>, Error> {
        let multiples = clusters(self.eigenvalues(precision)?, |&z| z, 10.0 * precision);
        let pairs = multiples.into_par_iter().map(|values| {
            let [value, slope] = self.function.value_and_slope(values[0] + precision)?;
            let (lu, size) = (DenseLu::new(&value)?, value.nrows());
            let random = |seed| random_scalars(seed as u64).take(size).collect();
            let mut vectors: Vec<Vec<_>> = (0..values.len()).map(random).collect();
            for _ in 0..3 {
                let images =
                    vectors.into_iter().map(|v| lu.solve(&slope.dot(&Array1::from(v)).to_vec()));
                vectors = orthonormal(images.collect::<Result<Vec<_>, _>>()?.into_iter());
            }
            Ok(values
                .into_iter()
                .zip(vectors)
                .map(|(value, vector)| Pair { value, vector })
                .collect())
        });
        Ok(pairs.collect::<Result<Vec<Vec<_>>, Error>>()?.concat())
    }

    /// p′/p, or nothing on a zero.
    fn polynomial_slope(&self, z: Complex64) -> Result<Option<Complex64>, Error> {
        let own = match self.region.contains(z).then(|| Sample::new(self.function, z)) {
            Some(Err(Error::Singular)) => return Ok(None),
            Some(sample) => sample?.slope,
            None => Complex64::ZERO,
        };
        Ok(Some(own - self.cauchy_integral(z)))
    }

    /// Points near the shorter steps, which crowd where the eigenvalues are.
    fn guesses(&self) -> impl Iterator<Item = Complex64> {
        let length = |[from, to]: &[Sample; 2]| (to.z - from.z).norm();
        let mut steps: Vec<_> = self.steps.iter().map(|step| step.ends).collect();
        let mut lengths: Vec<_> = steps.iter().map(length).collect();
        lengths.sort_by(f64::total_cmp);
        steps.retain(|ends| length(ends) <= lengths[lengths.len() * 2 / 3]);
        // The random part keeps them apart, and off any line of symmetry.
        (0..self.count()).zip(random_scalars::<Complex64>(0)).map(move |(index, random)| {
            let [from, to] = steps[(2 * index + 1) * steps.len() / (2 * self.count())];
            from.z + (to.z - from.z) * (Complex64::new(0.5, 3.0) + random)
        })
    }
}
