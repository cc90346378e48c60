//! The zeros of the velocity: screened on a grid, polished by Newton's method, then merged.

use std::collections::BTreeMap;
use std::fmt;

use nalgebra::{Matrix2, Vector2};
use ndarray::Array2;
use num_complex::Complex64;

use crate::{Equilibrium, Flow};

/// A place where the velocity vanishes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StagnationPoint {
    /// [x, y], inside the box.
    pub position: [f64; 2],
    /// How the streamlines pass it.
    pub kind: StagnationKind,
    /// √|det ∇u|: the rate of strain at a saddle, the angular velocity at a centre, otherwise 0.
    pub rate: f64,
}

/// The shape of the streamlines at a [`StagnationPoint`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StagnationKind {
    /// Hyperbolic: det ∇u < 0.
    Saddle,
    /// Elliptic: det ∇u > 0.
    Centre,
    /// An isolated point with det ∇u = 0.
    Degenerate,
    /// One point of a whole curve or region at rest, such as a line of a shear flow.
    DegenerateLine,
}

impl fmt::Display for StagnationKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Saddle => "saddle",
            Self::Centre => "centre",
            Self::Degenerate => "degenerate",
            Self::DegenerateLine => "degenerate line",
        })
    }
}

/// ∇ψ and the Hessian of ψ at a point.
type Jet = (Vector2<f64>, Matrix2<f64>);

/// A flow with the grid that screens it and the scales that decide what counts as zero.
struct Survey<'a> {
    flow: &'a Flow,
    grid: [usize; 2],
    cell: Vector2<f64>,
    /// The speed that counts as rest.
    still: f64,
    /// The velocity gradient that counts as zero.
    flat: f64,
}

/// The gradient of the part of ψ that gives the mean velocity.
fn mean_slope(flow: &Flow) -> Vector2<f64> {
    let [u, v] = flow.mean_velocity();
    Vector2::new(v, -u)
}

pub(super) fn find(flow: &Flow) -> Vec<StagnationPoint> {
    let extent =
        |axis: usize| flow.coefficients().iter().map(|term| term.0[axis].unsigned_abs()).max();
    let grid = [0, 1].map(|axis| (12 * extent(axis).unwrap_or(0) as usize).clamp(48, 1536));
    let [psi_x, psi_y] = flow.psi().gradient();
    let ([xx, xy], [_, yy]) = (psi_x.gradient(), psi_y.gradient());
    let [x, y, xx, xy, yy] = [psi_x, psi_y, xx, xy, yy].map(|field| field.to_grid(grid));
    let jets = Array2::from_shape_fn(x.dim(), |at| {
        (
            Vector2::new(x[at], y[at]) + mean_slope(flow),
            Matrix2::new(xx[at], xy[at], xy[at], yy[at]),
        )
    });
    let largest = |size: fn(&Jet) -> f64| jets.iter().map(size).fold(0.0, f64::max);
    // An error ε in ψ splits a degenerate point into two whose gradients are about √ε.
    let survey = Survey {
        flow,
        grid,
        cell: Vector2::from_fn(|axis, _| flow.torus().size()[axis] / grid[axis] as f64),
        still: 100.0 * flow.precision() * largest(|jet| jet.0.norm()),
        flat: 3.0 * flow.precision().sqrt() * largest(|jet| jet.1.norm()),
    };

    let mut regular: Vec<StagnationPoint> = Vec::new();
    let mut degenerate = BTreeMap::new();
    for ((row, column), jet) in jets.indexed_iter() {
        let node = Vector2::new(column as f64, row as f64).component_mul(&survey.cell);
        match survey.polish(node, jet) {
            Some(point) if point.kind == StagnationKind::Degenerate => {
                degenerate.insert([column, row], point);
            }
            Some(point)
                if regular.iter().all(|known| survey.cells_between(known, &point) > 1e-3) =>
            {
                regular.push(point);
            }
            _ => {}
        }
    }
    regular.extend(survey.merge(degenerate));
    let rounded = |point: &StagnationPoint| {
        [1, 0].map(|i| (1e6 * point.position[i] / survey.cell[i]).round() as i64)
    };
    regular.sort_by_key(rounded);
    regular
}

impl Survey<'_> {
    /// The zero of the velocity within about a cell of a grid node, if there is one.
    fn polish(&self, node: Vector2<f64>, jet: &Jet) -> Option<StagnationPoint> {
        let (mut position, (mut slope, mut hessian)) = (node, *jet);
        let within_reach = (hessian.abs() * self.cell).add_scalar(self.still);
        if (0..2).any(|axis| slope[axis].abs() > within_reach[axis]) {
            return None;
        }
        for _ in 0..60 {
            // The pseudo-inverse steps straight onto a line of zeros, and not along it.
            let eigen = hessian.try_symmetric_eigen(f64::EPSILON, 100)?;
            let inverse = eigen
                .eigenvalues
                .map(|value| if value.abs() > 1e-3 * self.flat { value.recip() } else { 0.0 });
            let step =
                eigen.eigenvectors * inverse.component_mul(&eigen.eigenvectors.tr_mul(&slope));
            if step.component_div(&self.cell).norm() < 1e-13 || hessian.norm() <= self.flat {
                break;
            }
            position -= step;
            if (position - node).component_div(&self.cell).amax() > 1.5 {
                return None;
            }
            (slope, hessian) = self.jet(position);
        }
        if slope.norm() > self.still {
            return None;
        }

        let determinant = hessian.determinant();
        let (kind, rate) = if determinant.abs() <= self.flat * hessian.norm() {
            (StagnationKind::Degenerate, 0.0)
        } else if determinant < 0.0 {
            (StagnationKind::Saddle, (-determinant).sqrt())
        } else {
            (StagnationKind::Centre, determinant.sqrt())
        };
        let wrap = |axis: usize| {
            let side = self.flow.torus().size()[axis];
            let wrapped = position[axis].rem_euclid(side);
            if wrapped.min(side - wrapped) < 1e-12 * side { 0.0 } else { wrapped }
        };
        Some(StagnationPoint { position: [0, 1].map(wrap), kind, rate })
    }

    fn jet(&self, position: Vector2<f64>) -> Jet {
        let mut jet = (mean_slope(self.flow), Matrix2::zeros());
        // The modes p and −p contribute equally.
        for (mode, psi) in self.flow.coefficients().iter().filter(|term| term.0 > [0, 0]) {
            let k = Vector2::from(self.flow.torus().wavevector(mode.map(f64::from)));
            let wave = 2.0 * psi * Complex64::cis(k.dot(&position));
            jet.0 -= wave.im * k;
            jet.1 -= wave.re * k * k.transpose();
        }
        jet
    }

    /// One point for each connected set of degenerate ones, which are listed by their grid nodes.
    fn merge(&self, mut points: BTreeMap<[usize; 2], StagnationPoint>) -> Vec<StagnationPoint> {
        let mut merged = Vec::new();
        while let Some((node, first)) = points.pop_first() {
            let (mut frontier, mut kind) = (vec![node], StagnationKind::Degenerate);
            while let Some(node) = frontier.pop() {
                for step in (0..3).flat_map(|right| (0..3).map(move |up| [right, up])) {
                    let next =
                        [0, 1].map(|i| (node[i] + self.grid[i] + step[i] - 1) % self.grid[i]);
                    if let Some(point) = points.remove(&next) {
                        frontier.push(next);
                        if self.cells_between(&first, &point) > 3.0 {
                            kind = StagnationKind::DegenerateLine;
                        }
                    }
                }
            }
            merged.push(StagnationPoint { kind, ..first });
        }
        merged
    }

    /// The distance between two points around the torus, in cells of the grid.
    fn cells_between(&self, a: &StagnationPoint, b: &StagnationPoint) -> f64 {
        let along = |axis: usize| {
            let cells = (a.position[axis] - b.position[axis]).abs() / self.cell[axis];
            cells.min(self.grid[axis] as f64 - cells)
        };
        along(0).hypot(along(1))
    }
}
