//! Seams, noise and small defects.

use std::f64::consts::{PI, TAU};

use eulerstab_io::{Axes, Error, FlowInput, FlowReader, Note, Role, read_field, write_npy};
use eulerstab_torus::{Field, Torus, random_coefficient};
use ndarray::{Array2, s};
use tempfile::TempPath;

use crate::{psi, sampled};

type Function = fn(f64, f64) -> f64;

fn saved(values: &Array2<f64>) -> TempPath {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    write_npy(&path, values.view()).unwrap();
    path
}

/// The samples as a vorticity and as a stream function.
fn read(values: &Array2<f64>) -> [Result<FlowInput, Error>; 2] {
    let (reader, path) = (FlowReader::default(), saved(values));
    [reader.vorticity(&path), reader.stream_function(&path)]
}

fn noisy(values: Array2<f64>, level: f64) -> Array2<f64> {
    let noise = |(j, i)| level * random_coefficient(7, [j as i32 + 1, i as i32]).re;
    Array2::from_shape_fn(values.dim(), noise) + values
}

fn cuts_noise(input: &FlowInput) -> bool {
    input.notes.iter().any(|note| matches!(note, Note::NoiseCut { .. }))
}

#[test]
fn ghost_cells_are_dropped_under_noise_and_a_linear_part() {
    let functions: [Function; 3] = [psi, |_, y| y.cos(), |x, y| (2.0 * y).cos() + (2.0 * x).cos()];
    for (f, n) in functions.into_iter().flat_map(|f| [48, 200].map(|n| (f, n))) {
        for (extra, level) in (0..=17).flat_map(|extra| [0.0, 1e-5].map(|level| (extra, level))) {
            let (shift, slope) = (TAU * (extra / 2) as f64 / n as f64, 0.1 * (extra % 3) as f64);
            let values = sampled([n, n], extra, |x, y| f(x - shift, y - shift) - slope * y);
            let input = FlowReader::default().stream_function(saved(&noisy(values, level)));
            let case = format!("{n} + {extra}, noise {level}");
            let FlowInput { field, mean_velocity: [u, v], .. } = input.expect(&case);
            let error = (field.at(0.4, 1.7) - field.mean() - f(0.4, 1.7)).abs();
            assert!(error.max((u - slope).abs()).max(v.abs()) < 1e-12 + 3.0 * level, "{case}");
        }
    }
}

#[test]
fn crops_and_empty_ghost_cells_are_refused() {
    let functions: [Function; 3] = [psi, |_, y| y.cos(), |_, y| (y + 0.2).sin().exp() - 1.266];
    for (f, n) in functions.into_iter().flat_map(|f| [24, 64, 600].map(|n| (f, n))) {
        let whole = noisy(sampled([16, n], 0, f), 1e-6);
        let mut padded = Array2::zeros((n + 6, 16));
        padded.slice_mut(s![3..n + 3, ..]).assign(&whole);
        let crops = [2, 7, 11].map(|part| whole.slice(s![..n - n * part / 24, ..]).to_owned());
        for input in crops.iter().chain([&padded]).flat_map(read) {
            let message = input.map(|input| input.notes).unwrap_err().to_string();
            assert!(message.contains("not periodic in y"), "{n}: {message}");
        }
    }
}

#[test]
fn a_crop_of_several_waves_is_not_taken_for_ghost_cells() {
    let wide = sampled([64, 64], 6, |x, y| (2.0 * y).cos() + 0.3 * (2.0 * x).cos());
    for rows in [34, 40, 47, 57] {
        assert!(
            read(&wide.slice(s![..rows, ..64]).to_owned()).iter().all(Result::is_err),
            "{rows}"
        );
    }
    for input in read(&wide.slice(s![.., ..64]).to_owned()) {
        assert_eq!(input.unwrap().notes, [Note::GhostCellsDropped([0, 6])]);
    }
}

#[test]
fn ghost_cells_that_could_be_more_are_settled_by_the_other_direction_or_refused() {
    let twice: Function = |x, y| (2.0 * y).cos() + 0.3 * (2.0 * x + 1.0).cos();
    for (sizes, extra) in [([33, 24], 16), ([24, 33], 12)] {
        for input in read(&sampled(sizes, extra, twice)) {
            assert_eq!(input.unwrap().notes, [Note::GhostCellsDropped([extra; 2])]);
        }
    }
    for input in read(&sampled([24, 24], 16, twice)) {
        assert!(input.unwrap_err().to_string().contains("4 ghost cells or without 16"));
    }
}

#[test]
fn a_fine_grid_may_have_an_end_point_in_one_direction() {
    for input in read(&sampled([2048, 16], 1, psi).slice(s![.., ..2048]).to_owned()) {
        assert_eq!(input.unwrap().notes, [Note::EndPointsDropped { x: false, y: true }]);
    }
}

#[test]
fn sharp_periodic_fields_are_kept_whole() {
    let shapes: [Function; 5] = [
        |y, width| (y.sin() / width).tanh(),
        |y, _| y.sin().signum(),
        |y, _| y.sin().abs(),
        |y, width| (2.0 * (y / 2.0).sin() / width).cosh().powi(-2),
        |y, width| (-(2.0 * (y / 2.0).sin() / width).powi(2)).exp(),
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        for (n, cells) in
            [16, 64, 512].into_iter().flat_map(|n| [1.0, 1.5, 2.5, 6.0].map(|c| (n, c)))
        {
            // On so few points, a spike between two samples cannot be told from an end point.
            let centred = if n == 16 { 0.45 } else { 0.5 };
            for offset in [0.0, 0.3, centred, 3.0] {
                let step = TAU / n as f64;
                let f = |x: f64, y| shape(y + offset * step, cells * step) * (2.0 + x.sin());
                let case = format!("shape {index}, {n} points, width {cells}, offset {offset}");
                let input = FlowReader::default().stream_function(saved(&sampled([8, n], 0, f)));
                let input = input.expect(&case);
                assert_eq!((input.notes, input.mean_velocity), (vec![], [0.0; 2]), "{case}");
            }
        }
    }
}

#[test]
fn noise_is_cut_from_a_flow_and_kept_in_a_perturbation() {
    let (clean, zero) = (sampled([64, 48], 0, psi), Array2::zeros((48, 64)));
    let white = Field::from_samples(Torus::default(), noisy(zero, 1e-7).view(), 0.0).unwrap();
    let [_, rising] = white.gradient();
    let profile = sampled([64, 48], 0, |_, y| white.at(0.0, y));
    let noises =
        [white.resampled(15), white.laplacian(), rising, white].map(|f| f.to_grid([64, 48]));
    for (index, noise) in noises.iter().chain([&profile]).enumerate() {
        let values = &clean + noise;
        for input in read(&values).map(Result::unwrap) {
            assert!(cuts_noise(&input) && input.field.modes() == 2, "{index}: {:?}", input.notes);
            assert!((1e-9..1e-4).contains(&input.precision));
        }
        let rough = read_field(saved(&values), Torus::default(), Axes::Yx, Role::Perturbation);
        assert!(rough.unwrap().field.modes() >= 15);
    }
}

#[test]
fn a_slowly_decaying_spectrum_is_not_noise() {
    let radius = |x: f64, y: f64| (x - PI).hypot(y - 3.0);
    for (power, n) in [0, 1, 2, 3].into_iter().flat_map(|power| [64, 256].map(|n| (power, n))) {
        let cap =
            |x, y| if radius(x, y) < 1.0 { (1.0 - radius(x, y).powi(2)).powi(power) } else { 0.0 };
        let input = FlowReader::default().stream_function(saved(&sampled([n, n], 0, cap)));
        assert!(!cuts_noise(&input.unwrap()), "power {power} on {n} points");
    }
}

#[test]
fn velocities_give_the_stream_function_and_the_mean() {
    let reader = FlowReader::default();
    let u = saved(&noisy(sampled([32, 32], 4, |_, y| y.sin() + 0.2), 1e-7));
    let v = saved(&noisy(Array2::zeros((36, 36)), 1e-7));
    for input in [reader.velocity(&u, &v), reader.velocity(&u, "0")].map(Result::unwrap) {
        assert_eq!((input.field.nonzero_modes().count(), input.mean_velocity[1]), (2, 0.0));
        assert!((input.mean_velocity[0] - 0.2).abs() < 1e-7);
        assert!((input.field.at(0.0, 0.0) - (TAU / 16.0).cos()).abs() < 1e-7);
    }
    let nearly = reader.velocity("sin(y) + 1e-5 sin(x)", "0").unwrap();
    assert!(
        matches!(nearly.notes[..], [Note::DivergenceRemoved(part)] if (part - 1e-5).abs() < 1e-9)
    );
    assert!(matches!(reader.velocity("sin(y) + 1e-3 sin(x)", "0"), Err(Error::Divergent(_))));
}
