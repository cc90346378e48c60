//! The Orr-Sommerfeld equation as λMx = Ax, by Galerkin's method with C¹ elements.
//!
//! Every function meets the conditions at the walls, so no eigenvalue is spurious, and x†Mx is the energy.

use eulerstab_operator::{Error as SolverError, LinearOperator};
use eulerstab_space::Complex64;
use eulerstab_sparse::SparseMatrix;
use ndarray::Array2;

use super::element::{Integrals, shapes};
use super::mesh::Mesh;
use crate::base::Base;
use crate::legendre::gauss;
use crate::physics::Physics;
use crate::{Error, Mode};

/// The degree of the elements on each level of refinement.
pub(super) const DEGREES: [usize; 5] = [14, 20, 28, 38, 50];
/// The most unknowns of a dense matrix.
pub(super) const DENSE: usize = 820;

pub(super) type Coordinates = Vec<Complex64>;

/// An equation at one wavenumber.
#[derive(Clone, Copy)]
pub(crate) struct Equation<'a> {
    pub(crate) base: &'a Base,
    pub(crate) physics: Physics,
    pub(crate) wavenumber: f64,
}

impl Equation<'_> {
    /// The size of the eigenvalues that matter, in the frame of the flow.
    pub(super) fn rate(&self) -> f64 {
        let (k, [low, high]) = (self.wavenumber, self.base.domain.ends());
        let square = k * k + 40.0 / (high - low).powi(2);
        k * self.base.range() + self.physics.viscosity * square + self.physics.beta.abs() / k
    }

    /// The growth rate at which the continuous spectrum of an open flow begins.
    pub(crate) fn edge(&self) -> Option<f64> {
        let is_open = self.base.limits.iter().any(Option::is_some);
        is_open.then(|| -self.physics.viscosity * self.wavenumber.powi(2) - self.physics.drag)
    }
}

pub(super) struct Pencil<'a> {
    pub(super) equation: Equation<'a>,
    pub(super) mesh: Mesh,
    degree: usize,
    /// For each function of each element, its unknown and the factor on that.
    unknowns: Vec<Vec<Option<(usize, Complex64)>>>,
    /// The entries of M and of A − `origin`·M.
    entries: Vec<(usize, usize, [Complex64; 2])>,
    /// What the drag and the mean of the extreme velocities add to each eigenvalue.
    pub(super) origin: Complex64,
    pub(super) mass: SparseMatrix<Complex64>,
}

impl<'a> Pencil<'a> {
    /// The mesh is that for the viscosity `resolved`. Each level also moves an open end further out.
    pub(super) fn new(equation: Equation<'a>, resolved: f64, level: usize) -> Result<Self, Error> {
        let mesh = Mesh::new(
            equation.base,
            equation.wavenumber,
            resolved,
            12.0 * 2_f64.powi(level as i32),
        )?;
        Self::on(equation, mesh, DEGREES[level])
    }

    /// The same discretisation of a variant of the base flow.
    pub(super) fn varied(&self, base: &'a Base) -> Result<Self, Error> {
        let mesh = Mesh { nodes: self.mesh.nodes.clone(), ..self.mesh };
        Self::on(Equation { base, ..self.equation }, mesh, self.degree)
    }

    fn on(equation: Equation<'a>, mesh: Mesh, degree: usize) -> Result<Self, Error> {
        let Equation { base, physics, wavenumber: k } = equation;
        let (elements, frame) = (mesh.nodes.len() - 1, base.bounds[0].midpoint(base.bounds[1]));
        // φ and φ′ at the upper end are the last two of these.
        let last = elements * (degree - 1);
        let slips = usize::from(physics.viscosity == 0.0);
        let unknown = |index: usize| match (index.checked_sub(last), base.domain.is_periodic()) {
            (None, true) => Some((index, Complex64::ONE)),
            (Some(index), true) => Some((index, Complex64::cis(physics.bloch))),
            (None, false) => Some(((index + slips).checked_sub(2)?, Complex64::ONE)),
            (Some(index), false) => (index * slips == 1).then_some((last - 1, Complex64::ONE)),
        };
        let mut unknowns: Vec<Vec<_>> = (0..elements)
            .map(|e| (0..=degree).map(|i| unknown(e * (degree - 1) + i)).collect())
            .collect();
        let size =
            unknowns.iter().flatten().flatten().map(|unknown| unknown.0 + 1).max().unwrap_or(0);

        let rule = gauss(degree + 10);
        let integrate = |pair: &[f64]| {
            Integrals::new(base, [pair[0], pair[1]], degree, &rule, [k, physics.beta, frame])
        };
        let integrals: Vec<_> = mesh.nodes.windows(2).map(integrate).collect();
        // Each function is scaled to unit energy.
        let mut energies = vec![0.0; size];
        for (integrals, unknowns) in integrals.iter().zip(&unknowns) {
            for (energy, unknown) in integrals.energy.diag().iter().zip(unknowns) {
                unknown.iter().for_each(|unknown| energies[unknown.0] += energy);
            }
        }
        for (index, factor) in unknowns.iter_mut().flatten().flatten() {
            *factor /= energies[*index].sqrt();
        }
        let mut entries = Vec::new();
        for (integrals, unknowns) in integrals.iter().zip(&unknowns) {
            for ((i, j), energy) in integrals.energy.indexed_iter() {
                let (Some((row, test)), Some((column, trial))) = (unknowns[i], unknowns[j]) else {
                    continue;
                };
                let rate = Complex64::new(
                    physics.viscosity * integrals.enstrophy[(i, j)],
                    k * integrals.advection[(i, j)],
                );
                entries.push((
                    row,
                    column,
                    [energy.into(), -rate].map(|entry| test.conj() * entry * trial),
                ));
            }
        }
        // Apart from rounding, the energy couples each bubble to few others.
        let mass = entries.iter().map(|entry| (entry.0, entry.1, entry.2[0]));
        let mass =
            SparseMatrix::from_entries(size, mass.filter(|entry| entry.2.l1_norm() > 1e-14))?;
        let origin = physics.eigenvalue(k, frame.into());
        Ok(Self { equation, mesh, degree, unknowns, entries, origin, mass })
    }

    pub(super) fn size(&self) -> usize {
        self.mass.dimension()
    }

    /// zM − A.
    pub(super) fn at(&self, z: Complex64) -> Result<SparseMatrix<Complex64>, Error> {
        let entries = self
            .entries
            .iter()
            .map(|&(i, j, [mass, rate])| (i, j, (z - self.origin) * mass - rate));
        let positions = (0..self.size()).map(|index| [index as i16, 0]).collect();
        Ok(SparseMatrix::from_entries(self.size(), entries)?.with_positions(positions)?)
    }

    /// Mx.
    pub(super) fn weigh(&self, x: &Coordinates) -> Result<Coordinates, SolverError> {
        let mut product = vec![Complex64::ZERO; self.size()];
        (&self.mass).apply(x, &mut product)?;
        Ok(product)
    }

    pub(super) fn mode(&self, x: &[Complex64]) -> Mode {
        let weight = |unknown: &Option<(usize, Complex64)>| {
            unknown.map_or(Complex64::ZERO, |(i, factor)| x[i] * factor)
        };
        let weights: Vec<Vec<_>> =
            self.unknowns.iter().map(|element| element.iter().map(weight).collect()).collect();
        let (nodes, degree, k) = (self.mesh.nodes.clone(), self.degree, self.equation.wavenumber);
        Mode::new(self.equation.base, self.equation.physics.bloch, move |at| {
            let mut sums = [Complex64::ZERO; 2];
            if (nodes[0]..=nodes[weights.len()]).contains(&at) {
                let e = nodes[1..weights.len()].partition_point(|&node| node <= at);
                for ([value, _, curvature], weight) in
                    shapes([nodes[e], nodes[e + 1]], degree, at).into_iter().zip(&weights[e])
                {
                    sums =
                        [sums[0] + weight * value, sums[1] + weight * (curvature - k * k * value)];
                }
            }
            sums
        })
    }
}

pub(super) fn dense(matrix: &SparseMatrix<Complex64>) -> Array2<Complex64> {
    let mut dense = Array2::zeros([matrix.dimension(); 2]);
    matrix.entries().for_each(|(row, column, value)| dense[(row, column)] = value);
    dense
}

/// The operator of a closure that may fail.
pub(super) struct Fallible<F>(pub(super) F);

impl<F: FnMut(&Coordinates, &mut Coordinates) -> Result<(), SolverError>> LinearOperator
    for Fallible<F>
{
    type Vector = Coordinates;

    fn apply(&mut self, x: &Coordinates, y: &mut Coordinates) -> Result<(), SolverError> {
        self.0(x, y)
    }
}
