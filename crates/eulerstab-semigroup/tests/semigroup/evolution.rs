use std::ops::ControlFlow;

use eulerstab_operator::Error as OperatorError;
use eulerstab_semigroup::{
    AdjointDynamics, Clock, Dynamics, Error, Evolution, RungeKutta, StepSize, Stepper,
};
use eulerstab_space::Euclidean;

type State = Vec<f64>;

/// dx/dt = x² − `damping`·x, for which 1/x obeys a linear equation.
struct Riccati {
    damping: f64,
}

impl Dynamics for Riccati {
    type Vector = State;

    fn rate(&mut self, x: &State, y: &mut State) -> Result<(), OperatorError> {
        y[0] = x[0] * (x[0] - self.damping);
        Ok(())
    }
    fn undamped_rate(&mut self, x: &State, y: &mut State) -> Result<(), OperatorError> {
        y[0] = x[0] * x[0];
        Ok(())
    }
    fn damp(&mut self, time: f64, x: &mut State) {
        x[0] *= (-self.damping * time).exp();
    }
}

impl AdjointDynamics for Riccati {
    fn undamped_rate_adjoint(
        &mut self,
        at: &State,
        x: &State,
        y: &mut State,
    ) -> Result<(), OperatorError> {
        y[0] = 2.0 * at[0] * x[0];
        Ok(())
    }
}

fn stepper(damping: f64) -> RungeKutta<Riccati> {
    RungeKutta::new(Riccati { damping }, &Euclidean::new(1))
}

fn evolution(start: f64, step_size: StepSize) -> Evolution<RungeKutta<Riccati>, Euclidean<State>> {
    Evolution::new(stepper(0.0), Euclidean::new(1), vec![start], step_size).unwrap()
}

#[test]
fn a_fixed_step_ends_exactly_at_the_time_asked_for() {
    for (step, count) in [(0.3, 4), (0.1, 10), (7.0, 1)] {
        let mut run = evolution(0.1, StepSize::Fixed(step));
        run.advance_to(1.0).unwrap();
        assert_eq!((run.time(), run.clock().steps()), (1.0, count));
        assert!((run.vector()[0] - 1.0 / 9.0).abs() < 1e-7);
    }
}

#[test]
fn an_automatic_step_meets_its_tolerance_in_both_directions() {
    for (tolerance, end) in [(1e-6, 1.0), (1e-10, 1.0), (1e-8, -5.0)] {
        let mut run = evolution(0.5, StepSize::Automatic { tolerance });
        run.advance_to(end).unwrap();
        let error = (run.vector()[0] * (2.0 - end) - 1.0).abs() / f64::abs(end);
        assert!(error < 2.0 * tolerance && error > 1e-3 * tolerance, "{error:e}");
    }
}

#[test]
fn an_observer_sees_the_times_asked_for_and_can_stop() {
    let mut seen = Vec::new();
    let report = evolution(0.5, StepSize::default()).sample([0.0, 0.1, 0.7, 1.0], |run| {
        seen.push(run.time());
        if run.time() > 0.5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert!(report.unwrap().interrupted);
    assert_eq!(seen, [0.0, 0.1, 0.7]);
}

#[test]
fn a_run_restored_after_every_step_has_the_same_bits() {
    for step_size in [StepSize::Fixed(0.03), StepSize::default()] {
        let [mut whole, mut broken] = [(); 2].map(|()| evolution(0.5, step_size));
        whole.advance_to(1.5).unwrap();
        while broken.time() < 1.5 {
            broken.step(1.5).unwrap();
            let (vector, clock) =
                (broken.vector().clone(), Clock::from_bits(&broken.clock().to_bits()).unwrap());
            broken = Evolution::restore(stepper(0.0), Euclidean::new(1), vector, step_size, clock)
                .unwrap();
        }
        assert_eq!((whole.vector(), whole.clock()), (broken.vector(), broken.clock()));
    }
}

#[test]
fn a_restored_run_may_change_its_step_size() {
    let mut run = evolution(0.5, StepSize::Fixed(0.01));
    run.step(1.0).unwrap();
    for step_size in [StepSize::default(), StepSize::Fixed(0.002), StepSize::Fixed(0.005)] {
        let (vector, clock) = (run.vector().clone(), run.clock());
        run =
            Evolution::restore(stepper(0.0), Euclidean::new(1), vector, step_size, clock).unwrap();
        run.step(1.0).unwrap();
        if let StepSize::Fixed(step) = step_size {
            assert!((run.time() - clock.time() - step).abs() < 1e-15);
        }
        assert!((run.vector()[0] * (2.0 - run.time()) - 1.0).abs() < 1e-8);
    }
}

#[test]
fn a_singularity_is_reported_near_its_time() {
    for step_size in [StepSize::Fixed(0.01), StepSize::default()] {
        let error = evolution(1.0, step_size).advance_to(2.0).unwrap_err();
        assert!(matches!(error, Error::BlowUp { time } if (time - 1.0).abs() < 0.11), "{error}");
        assert!(!error.is_bad_input());
    }
}

#[test]
fn the_adjoint_step_is_the_derivative_of_the_step() {
    let mut stepper = stepper(1.5);
    let [low, high] = [0.8 - 1e-5, 0.8 + 1e-5].map(|start| {
        let mut x = vec![start];
        stepper.advance(0.7, &mut x).unwrap();
        x[0]
    });
    let mut gradient = vec![1.0];
    stepper.advance_adjoint(0.7, &vec![0.8], &mut gradient).unwrap();
    assert!((gradient[0] - (high - low) / 2e-5).abs() < 1e-9);
}
