//! The mode of an eigenvalue. One shot would lose it where it decays, so all steps are solved at once.

use eulerstab_operator::{LinearOperator, ShiftedSolve, orthogonalise};
use eulerstab_space::{Complex64, Euclidean, random_scalars};
use eulerstab_sparse::SparseMatrix;

use super::dual::Dual;
use super::shoot::Shooting;
use super::step::Step;
use crate::polynomial::horner;
use crate::{Error, Mode};

const PRECISION: f64 = 1e-15;

/// φ and φ″ − k²φ over one step.
enum Shape {
    Series([Vec<Complex64>; 2]),
    /// The rate κ, and the sizes of the parts that decay away from the lower and the upper end.
    Free(Complex64, [Complex64; 2]),
}

/// As many independent modes as the `multiplicity` of c.
pub(super) fn modes(
    shooting: &Shooting,
    c: Complex64,
    multiplicity: usize,
) -> Result<Vec<Mode>, Error> {
    let c = c + Complex64::new(0.0, 1e-13 * shooting.base.range().max(c.norm()));
    let matrix = equations(shooting, c)?;
    let (mut inverse, size) = (matrix.shift_invert(Complex64::ZERO)?, matrix.dimension());
    let mut basis = Vec::new();
    for seed in 0..multiplicity {
        let mut states = vec![Complex64::ZERO; size];
        inverse.apply(&random_scalars(seed as u64).take(size).collect(), &mut states)?;
        orthogonalise(&Euclidean::new(size), &basis, &mut states, &mut Vec::new(), &mut Vec::new());
        basis.push(states);
    }
    Ok(basis.iter().map(|states| interpolate(shooting, c, states)).collect())
}

/// The equations for φ and φ′/k before and after each step.
fn equations(shooting: &Shooting, c: Complex64) -> Result<SparseMatrix<Complex64>, Error> {
    let (k, one) = (shooting.wavenumber, Complex64::ONE);
    let mut rows: Vec<Vec<(usize, Complex64)>> = Vec::new();
    shooting.walk(c, PRECISION, |_, step| {
        let (at, damping) = (rows.len(), step.damping().value);
        if let Step::Free { rate, .. } = step {
            // κφ + φ′ grows like exp(κy), and κφ − φ′ decays so.
            let rate = rate.value / k;
            rows.push((at..).zip([rate, one, -damping * rate, -damping]).collect());
            rows.push((at..).zip([damping * rate, -damping, -rate, one]).collect());
        } else {
            let [a, b] = [[1.0, 0.0], [0.0, k]].map(|state| step.apply(state.map(Dual::constant)));
            rows.push(vec![(at, a[0].value), (at + 1, b[0].value), (at + 2, -damping)]);
            rows.push(vec![(at, a[1].value / k), (at + 1, b[1].value / k), (at + 3, -damping)]);
        }
    });
    let last = rows.len();
    if shooting.base.domain.is_periodic() {
        let turn = Complex64::cis(shooting.physics.bloch);
        rows.extend([0, 1].map(|i| vec![(i, turn), (last + i, -one)]));
    } else {
        let [start, form] = shooting.conditions(c).map(|pair| pair.map(|entry| entry.value));
        rows.push(vec![(0, start[1]), (1, -k * start[0])]);
        rows.push(vec![(last, form[0]), (last + 1, k * form[1])]);
    }
    Ok(SparseMatrix::from_rows(rows.len(), |row, list| {
        let size: f64 = rows[row].iter().map(|entry| entry.1.l1_norm()).sum();
        list.extend(rows[row].iter().map(|&(column, value)| (column, value / size)));
    })?)
}

fn interpolate(shooting: &Shooting, c: Complex64, states: &[Complex64]) -> Mode {
    let k = shooting.wavenumber;
    let (mut parts, mut pairs) = (Vec::new(), states.windows(4).step_by(2));
    shooting.walk(c, PRECISION, |low, step| {
        let Some(&[value, slope, next, next_slope]) = pairs.next() else { return };
        let shape = match step {
            Step::Join(..) => return,
            Step::Free { rate, .. } => {
                let ratio = k / rate.value;
                Shape::Free(
                    rate.value,
                    [(value - ratio * slope) / 2.0, (next + ratio * next_slope) / 2.0],
                )
            }
            Step::Taylor(taylor, _) => {
                let (mut stream, mut vorticity) = (Vec::new(), Vec::new());
                taylor.expand([value, k * slope].map(Dual::constant), |_, term, curl| {
                    stream.push(term.value);
                    vorticity.push(curl.value / taylor.length.powi(2));
                });
                Shape::Series([stream, vorticity])
            }
        };
        parts.push((low, step.length(), shape));
    });
    let nodes: Vec<_> = parts.iter().flat_map(|part| [part.0, part.0 + part.1]).collect();
    let ([start, end], ends) = (shooting.base.ends(), [states[0], states[states.len() - 2]]);
    let rates = shooting.base.limits.map(|limit| shooting.rate(limit, c).value);
    let free = move |rate: Complex64, value: Complex64| [value, (rate * rate - k * k) * value];
    let function = move |at: f64| {
        if at < start || at > end {
            let (side, distance) = if at < start { (0, start - at) } else { (1, at - end) };
            return free(rates[side], ends[side] * (-rates[side] * distance).exp());
        }
        let (low, length, shape) = &parts[parts[1..].partition_point(|part| part.0 <= at)];
        let offset = (at - low).clamp(0.0, *length);
        match shape {
            Shape::Series(series) => [0, 1].map(|i| horner(&series[i], offset / length)),
            Shape::Free(rate, [lower, upper]) => free(
                *rate,
                lower * (-rate * offset).exp() + upper * (rate * (offset - length)).exp(),
            ),
        }
    };
    Mode::new(shooting.base, shooting.physics.bloch, function).with_unit_peak(&nodes)
}
