//! The runs of the library, from typed inputs.

use std::f64::consts::{PI, TAU};
use std::fs;
use std::path::Path;

use eulerstab::euler::Axial;
use eulerstab::prelude::*;
use eulerstab::run::{
    self, EvolveRequest, GrowthRequest, Output, Perturbation, Request, ResolventRequest, Setup,
    Source, SpectrumRequest, StreamlineRequest,
};
use eulerstab::torus::slab::Rows;
use tempfile::tempdir;

fn field(function: impl Fn(f64, f64) -> f64) -> Field {
    Field::from_fn(Torus::new(4.0 * PI, TAU).unwrap(), function).unwrap()
}

fn shear() -> Flow {
    Flow::from_stream_function(field(|_, y| y.cos())).unwrap()
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Error>, phrase: &str) {
    let error = outcome.err().expect("it must be refused");
    let message = error.to_string();
    assert!(
        error.is_bad_input() && message.contains(phrase) && !message.contains("--"),
        "{message}"
    );
}

#[test]
fn a_flow_keeps_its_mean_velocity_and_its_outcome_holds_the_eigenfunction() {
    let flow = shear().with_mean_velocity([0.3, 0.0]).unwrap();
    let setup = Setup::new(flow.into()).truncation(Truncation([2, 24])).viscosity(0.02);
    let outcome = SpectrumRequest::default().compute(&setup, &mut ()).unwrap();
    // From independent NumPy and SciPy programs.
    let leading = outcome.summary.eigenvalues[0];
    assert!((leading.re - 0.24821536142).hypot(leading.im - 0.15) < 1e-7);

    // Its real part a and imaginary part b obey La = Re λ a − Im λ b.
    let mode = outcome.fields[0].eigenfunction().unwrap();
    let [a, b] = [mode.re, mode.im].map(|part| part.gathered_in(part.truncation()).unwrap());
    let mut residual = a.clone();
    outcome.problem.operator().unwrap().apply(&a, &mut residual).unwrap();
    residual.add_scaled(-leading.re, &a);
    residual.add_scaled(leading.im, &b);
    assert!(Norm::L2.of(&residual) < 1e-8 && Norm::L2.of(&a) > 0.5);
}

#[test]
fn an_optimum_passes_from_growth_to_evolve_as_a_field() {
    let setup = Setup::new(shear().into()).modes(12);
    let request = GrowthRequest::new(0.0, 3.0).norm(Norm::Energy);
    let growth = request.compute(&setup, &mut ()).unwrap();
    // From independent NumPy and SciPy programs.
    let is_the_gain = |gain: f64| (gain - 8.754552493).abs() < 1e-7;
    let (measured, _) = growth.fields.evolved.unwrap();
    assert!(is_the_gain(growth.summary.gain) && is_the_gain(measured.last().unwrap().norm.powi(2)));

    let optimal = growth.fields.optimal.gathered(12).unwrap();
    let request = request.method(GrowthMethod::ConjugateGradient).start_field(optimal.clone());
    let (iteration, gain) = request.compute(&setup, &mut ()).unwrap().fields.history[0];
    assert!(iteration == 0 && is_the_gain(gain));

    let request = EvolveRequest::new(optimal.into(), 3.0).linear(true).norm(Norm::Energy);
    let evolved = request.compute(&setup, &mut ()).unwrap().fields.perturbation;
    assert!(is_the_gain(Norm::Energy.of(&evolved).powi(2)));
}

#[test]
fn saving_and_drawing_write_between_them_what_a_run_does() {
    fn check(request: impl Request) {
        let [apart, together] = [(); 2].map(|()| tempdir().unwrap());
        let setup = Setup::new(shear().into()).modes(6);
        let outcome = request.compute(&setup, &mut ()).unwrap();
        let mut folder = outcome.folder(&Output::new(apart.path())).unwrap();
        assert!(names(apart.path()).is_empty());
        outcome.save(&mut folder).unwrap();
        let saved = names(apart.path());
        assert!(saved.len() > 1 && saved.iter().all(|name| !name.ends_with(".png")));
        outcome.draw(&mut folder).unwrap();

        let _ = request.run(&setup, Some(&Output::new(together.path())), &mut ()).unwrap();
        assert_eq!(names(apart.path()), names(together.path()));
        for name in names(apart.path()) {
            let [a, b] = [&apart, &together].map(|out| fs::read(out.path().join(&name)).unwrap());
            assert!(a == b, "{name}");
        }
        assert!(outcome.folder(&Output::new(apart.path())).is_err());
    }
    check(SpectrumRequest::default());
    check(GrowthRequest::new(1.0, 1.0));
    check(ResolventRequest::new(0.0, Complex64::ONE).norm(Norm::Energy));
}

#[test]
fn a_resume_knows_typed_inputs_by_their_contents() {
    let out = tempdir().unwrap();
    let evolve = |flow: Flow, size: f64, time: f64| {
        let start = field(|x, y| size * (x / 2.0 + y).sin());
        let request = EvolveRequest::new(start.into(), time).resume(time > 0.1);
        run::evolve(
            &Setup::new(flow.into()).modes(4),
            &request,
            Some(&Output::new(out.path())),
            &mut (),
        )
    };
    assert_eq!(evolve(shear(), 0.1, 0.1).unwrap().time, 0.1);
    let stronger = Flow::from_stream_function(field(|_, y| 1.001 * y.cos())).unwrap();
    assert_refused(evolve(stronger, 0.1, 0.2), "`flow` was");
    assert_refused(evolve(shear(), 0.1001, 0.2), "`perturbation` was");
    assert_refused(
        evolve(shear().with_mean_velocity([1.0, 0.0]).unwrap(), 0.1, 0.2),
        "`mean_velocity`",
    );
    assert_eq!(evolve(shear(), 0.1 * (1.0 + f64::EPSILON), 0.2).unwrap().time, 0.2);
}

#[test]
fn bad_input_is_refused_by_the_name_of_its_argument() {
    let setup = Setup::new(shear().into()).modes(4);
    let evolve = |start: Field| EvolveRequest::new(start.into(), 1.0);
    let other_box = Field::from_fn(Torus::default(), |x, _| x.sin()).unwrap();
    assert!(evolve(other_box.clone()).compute(&setup, &mut ()).unwrap_err().is_bad_input());
    let growth = GrowthRequest::new(0.0, 1.0).guess_field(other_box);
    assert!(growth.compute(&setup, &mut ()).unwrap_err().is_bad_input());

    let request = EvolveRequest::new(Perturbation::Eigenmode, 1.0);
    assert_refused(request.clone().sample_every(0.0).compute(&setup, &mut ()), "`sample_every`");
    assert_refused(request.clone().resume(true).compute(&setup, &mut ()), "`resume`");
    assert_refused(request.compute(&setup.clone().torus(Torus::default()), &mut ()), "`torus`");
    assert_refused(request.compute(&setup.mean_velocity([0.0, 1.0]), &mut ()), "`allow_unsteady`");
    let other_flow = Setup::new(Source::Catalogue("kolmogorov".into()));
    assert_refused(StreamlineRequest::default().compute(&other_flow, &mut ()), "`method`");
}

#[test]
fn a_flow_keeps_its_equation() {
    /// Surface quasi-geostrophy.
    #[derive(Debug)]
    struct Surface;

    impl Equation for Surface {
        fn inversion(&self, [k1, k2]: [f64; 2]) -> f64 {
            -1.0 / k1.hypot(k2)
        }
    }

    let setup = |flow: Flow| Setup::new(flow.into()).modes(16).viscosity(0.01);
    let surface = setup(shear().with_equation(Surface).unwrap());
    let found = run::spectrum(&surface, &SpectrumRequest::default(), None, &mut ()).unwrap();
    // From an independent dense matrix.
    assert!((found.eigenvalues[0].re - 0.1003310802).abs() < 1e-9);

    // The two scalars of this shear are equal, so only the setting tells the runs apart.
    let (out, request) = (tempdir().unwrap(), EvolveRequest::new(Perturbation::Eigenmode, 0.0));
    let output = Output::new(out.path());
    let _ = run::evolve(&surface, &request, Some(&output), &mut ()).unwrap();
    let resumed = run::evolve(&setup(shear()), &request.resume(true), Some(&output), &mut ());
    assert_refused(resumed, "`equation` was \"Surface\"");

    let vortex = Flow::new(&TaylorGreen).unwrap().with_equation(Surface).unwrap();
    assert_refused(run::streamline(&Setup::new(vortex.into()), None, &mut ()), "Euler's equation");
}

#[test]
fn a_flow_that_is_axial_by_its_own_equation_reads_a_velocity_as_the_option_does() {
    let (flow, folder) = (Flow::new(&TaylorGreen).unwrap(), tempdir().unwrap());
    let by_option = Setup::new(flow.clone().into()).modes(8).axial(1.0);
    let by_equation = flow.with_equation(Axial::new(1.0, 0.0).unwrap()).unwrap();
    let request = |text: String| EvolveRequest::new(Perturbation::Field(text), 0.5).linear(true);
    let output = Output::new(folder.path().join("first"));
    let _ = request("sin(x)".into()).run(&by_option, Some(&output), &mut ()).unwrap();

    let again = request(folder.path().join("first/perturbation.npy").display().to_string());
    let [first, second] = [by_option, Setup::new(by_equation.into()).modes(8)]
        .map(|setup| again.compute(&setup, &mut ()).unwrap().fields.history.last().unwrap().norm);
    assert_eq!(first, second);
}
