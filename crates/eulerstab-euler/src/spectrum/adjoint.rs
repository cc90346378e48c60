//! The eigenfunctions of the adjoint operator, and how sensitive they show an eigenvalue to be.

use std::sync::Arc;

use eulerstab_operator::{Error as OperatorError, clusters};
use eulerstab_space::{Complexified, Euclidean, InnerProductSpace};
use eulerstab_torus::Field;
use num_complex::Complex64;

use super::report::Eigenvalue;
use crate::{Error, SectorBasis, Velocity};

/// Eigenvalues that are closer than this share of the flow's rate are one multiple eigenvalue.
const TIE: f64 = 1e-6;

/// A simple or multiple eigenvalue of a sector.
#[doc(hidden)]
pub struct Eigenspace<'a> {
    pub basis: &'a SectorBasis,
    pub value: Complex64,
    pub vectors: Vec<Vec<Complex64>>,
    /// The value at about half the resolution, if it was found there.
    pub coarse: Option<Complex64>,
}

/// The adjoint of one vector of an [`Eigenspace`].
#[doc(hidden)]
pub struct Dual {
    pub coordinates: Vec<Complex64>,
    pub condition: f64,
    /// The same at half the resolution.
    pub coarse: Option<f64>,
}

impl Eigenvalue {
    /// The adjoint mode w†, if it was [asked for](crate::SpectrumOptions::adjoint) and found.
    ///
    /// It is an eigenfunction of L† with the value conj λ, and ⟨w†ᵢ, wⱼ⟩ = δᵢⱼ in L² for the
    /// [eigenfunctions](Self::eigenfunction) wⱼ. A small change of the operator moves λ by ⟨w†, δL w⟩.
    /// In three dimensions all that holds of the [velocity](Self::adjoint_velocity), and this is its
    /// vertical vorticity.
    ///
    /// # Errors
    /// If the field would not fit in memory.
    pub fn adjoint(&self) -> Result<Option<Complexified<Field>>, Error> {
        let Some(dual) = &self.dual else { return Ok(None) };
        self.basis.field_of_copy(&self.turned(dual)?, &self.copy).map(Some)
    }

    /// The u† for which a force f moves λ by ⟨u†, f⟩. In two dimensions it is (∂w†/∂y, −∂w†/∂x).
    ///
    /// # Errors
    /// If the fields would not fit in memory.
    pub fn adjoint_velocity(&self) -> Result<Option<Complexified<Velocity>>, Error> {
        let Some(dual) = &self.dual else { return Ok(None) };
        let (mut coordinates, coupling) = (self.turned(dual)?, &self.basis.sector.coupling);
        if !self.is_axial() {
            // These are then the coordinates of the scalar whose stream function is −w†.
            for (coordinate, &mode) in coordinates.iter_mut().zip(self.basis.representatives()) {
                *coordinate /= -coupling.flow.inversion(coupling.wavevector(mode));
            }
        }
        self.basis.velocity_of_copy(&coordinates, &self.copy).map(Some)
    }

    /// Gives each eigenvalue the adjoint mode that `solve` finds in its sector, which serves all
    /// copies of that. Where the iteration fails, `solve` gives none.
    #[doc(hidden)]
    pub fn add_adjoints<E>(
        eigenvalues: &mut [Self],
        mut solve: impl FnMut(Eigenspace) -> Result<Vec<Dual>, E>,
    ) -> Result<(), E> {
        let mut originals = Vec::<Self>::new();
        for one in &*eigenvalues {
            if !originals.iter().any(|other| other.is_copy_of(one)) {
                originals.push(one.clone());
            }
        }
        while let Some(basis) = originals.first().map(|one| Arc::clone(&one.basis)) {
            let own = originals.extract_if(.., |one| Arc::ptr_eq(&one.basis, &basis)).collect();
            let tie = TIE * basis.sector.coupling.rate();
            for group in clusters(own, |one| one.copy.scalar(one.value), tie) {
                let Self { value, history, copy, .. } = &group[0];
                let is_half = |rung: &&(usize, _)| 2 * rung.0 <= history[history.len() - 1].0 + 2;
                let coarse =
                    history.iter().rev().skip(1).find(is_half).map(|rung| copy.scalar(rung.1));
                let vectors = group.iter().map(|one| one.coordinates.to_vec()).collect();
                let duals = solve(Eigenspace {
                    basis: &basis,
                    value: copy.scalar(*value),
                    vectors,
                    coarse,
                })?;
                for (original, Dual { coordinates, condition, coarse }) in group.iter().zip(duals) {
                    let drift =
                        coarse.map(|coarse| (condition - coarse).abs()).filter(|d| d.is_finite());
                    let dual = Some(Arc::new(coordinates));
                    for one in eigenvalues.iter_mut().filter(|one| one.is_copy_of(original)) {
                        (one.dual, one.condition, one.condition_drift) =
                            (dual.clone(), Some(condition), drift);
                    }
                }
            }
        }
        Ok(())
    }

    fn is_copy_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.coordinates, &other.coordinates)
    }
}

impl Eigenspace<'_> {
    /// The adjoint modes of the matrix.
    pub(super) fn duals(self) -> Result<Vec<Dual>, Error> {
        let (basis, rate) = (self.basis, self.basis.sector.coupling.rate());
        let left = match basis.operator()?.left_eigenvectors(self.value, self.vectors.clone(), rate)
        {
            Err(OperatorError::NotConverged { .. } | OperatorError::Singular) => {
                return Ok(Vec::new());
            }
            left => left?,
        };
        let coarse = self.coarse.and_then(|value| {
            let half = basis.halved().ok()?;
            let guesses = self.vectors.iter().map(|vector| half.resample(basis, vector));
            half.operator().ok()?.conditions(value, guesses.collect(), rate).ok()
        });
        let space = Euclidean::new(basis.representatives().len());
        let dual = |(index, coordinates)| Dual {
            condition: space.norm(&coordinates) * space.norm(&self.vectors[index]),
            coarse: coarse.as_ref().map(|conditions| conditions[index]),
            coordinates,
        };
        Ok(left.into_iter().enumerate().map(dual).collect())
    }
}

impl SectorBasis {
    /// The basis of this sector at half the resolution.
    #[doc(hidden)]
    pub fn halved(&self) -> Result<Self, Error> {
        self.sector.with_truncation(self.sector.coupling.halved(self.sector.truncation)).basis()
    }
}
