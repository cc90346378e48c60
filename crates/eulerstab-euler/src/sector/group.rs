//! Finding the symmetries of a flow, about any centre, from its Fourier coefficients.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::lattice::{Lattice, Mode};
use super::symmetry::{IDENTITY, Symmetry, TURNS};
use crate::{Equilibrium, Flow, Problem};

/// One symmetry for each turn M that has one: ψ_Mp = det M · exp(2πi shift·Mp) ψₚ. The turn must also
/// keep the box, the truncation, the mean velocity and the equation.
pub(super) fn symmetries(problem: &Problem, lattice: &Lattice) -> Vec<Symmetry> {
    let (flow, mean) = (problem.flow(), problem.flow().mean_velocity());
    // The largest coefficients have the most accurate phases, so they fix the shift.
    let mut terms = flow.coefficients().to_vec();
    terms.sort_by(|a, b| b.1.norm_sqr().total_cmp(&a.1.norm_sqr()));
    let largest = terms.first().map_or(0.0, |term| term.1.norm());
    let [l1, l2] = flow.torus().size();
    let is_square = (l1 - l2).abs() <= 4.0 * f64::EPSILON * l1 && problem.truncation().is_square();

    let fit = |turn| {
        let unshifted = Symmetry::rigid(turn, [0.0; 2]);
        let shift = Lattice::fit_phase(terms.iter().map(|&term| {
            let (mode, image) = move_stream_function(&unshifted, term);
            (mode, (flow.psi().coefficient(mode) * image.conj()).arg() / TAU)
        }));
        Symmetry::rigid(turn, shift)
    };
    let holds = |symmetry: &Symmetry| {
        terms.iter().all(|&term| {
            let (mode, image) = move_stream_function(symmetry, term);
            lattice.reduce(mode) == [0, 0]
                && (flow.psi().coefficient(mode) - image).norm() <= flow.precision() * largest
        })
    };
    let turns = TURNS.into_iter().filter(|&turn| {
        (is_square || turn[0][1] == 0)
            && Symmetry::rigid(turn, [0.0; 2]).turned(mean) == mean
            && (turn == IDENTITY || flow.equation().is_symmetric(turn))
    });
    let found: Vec<_> = turns.map(fit).filter(holds).collect();
    close(&found, lattice).unwrap_or_else(|| vec![Symmetry::IDENTITY])
}

/// Corrects the shifts so that products of the symmetries are symmetries to rounding, however noisy
/// the flow was. Gives nothing if the turns, accepted one by one, are not a group.
fn close(found: &[Symmetry], lattice: &Lattice) -> Option<Vec<Symmetry>> {
    let correct = |symmetry: &Symmetry| {
        // The defects of the products form a cocycle, which its own mean cancels.
        let mut shift = symmetry.shift;
        for other in found {
            let product = symmetry.after(other);
            let listed = found.iter().find(|listed| listed.turn == product.turn)?;
            let defect = lattice.residue([0, 1].map(|i| product.shift[i] - listed.shift[i]));
            (0..2).for_each(|i| shift[i] -= defect[i] / found.len() as f64);
        }
        Some(Symmetry::rigid(symmetry.turn, shift))
    };
    found.iter().map(correct).collect()
}

/// The mean of the flow's images, which has every symmetry of the group to rounding.
pub(super) fn symmetrised(flow: &Flow, group: &[Symmetry]) -> Vec<(Mode, Complex64)> {
    let mut sums = BTreeMap::new();
    for &term in flow.coefficients() {
        for (mode, image) in group.iter().map(|symmetry| move_stream_function(symmetry, term)) {
            *sums.entry(mode).or_insert(Complex64::ZERO) += image / group.len() as f64;
        }
    }
    sums.into_iter().collect()
}

fn move_stream_function(symmetry: &Symmetry, term: (Mode, Complex64)) -> (Mode, Complex64) {
    symmetry.apply((term.0, symmetry.orientation() * term.1))
}
