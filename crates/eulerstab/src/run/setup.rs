use serde_json::{Value, json};

use super::prelude::*;
use super::{Monitor, Source};
use crate::io::{Axes, Binding, FieldInput, FlowReader, Role, UnaryFormula};
use crate::{catalogue, euler};

const MOST_UNASKED_MODES: usize = 256;

/// What a [`Request`](super::Request) is about: a [`Setup`] or a [`ProfileSetup`](super::ProfileSetup).
/// Only this crate implements it.
pub trait Subject: Clone + Send + Sync {
    /// The problem that it poses.
    type Problem;

    #[doc(hidden)]
    fn job(&self) -> Ranks;

    /// The `inputs` of `run.json`: this setup as `problem` settled it, and a command's `request`.
    #[doc(hidden)]
    fn inputs(&self, problem: &Self::Problem, request: &impl Serialize) -> Value;
}

/// A base flow on the torus and its discretisation, as a user gives them.
#[derive(Clone, Debug)]
pub struct Setup {
    pub(super) source: Source,
    pub(super) truncation: Option<Truncation>,
    torus: Option<Torus>,
    mean_velocity: Option<[f64; 2]>,
    pub(super) viscosity: f64,
    pub(super) beta: f64,
    pub(super) deformation_radius: Option<f64>,
    pub(super) drag: f64,
    pub(super) axial: Option<f64>,
    pub(super) coriolis: f64,
    pub(super) filter: Filter,
    pub(super) axes: Axes,
    snapshot: Option<i64>,
    bindings: Vec<Binding>,
    allow_unsteady: bool,
    pub(super) ranks: Ranks,
}

impl Setup {
    /// The inviscid Galerkin problem of a flow, at a resolution that each command chooses.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            truncation: None,
            torus: None,
            mean_velocity: None,
            viscosity: 0.0,
            beta: 0.0,
            deformation_radius: None,
            drag: 0.0,
            axial: None,
            coriolis: 0.0,
            filter: Filter::None,
            axes: Axes::Yx,
            snapshot: None,
            bindings: Vec::new(),
            allow_unsteady: false,
            ranks: Ranks::alone(),
        }
    }

    /// The truncation K, in both directions.
    #[must_use]
    pub fn modes(self, modes: impl Into<Option<usize>>) -> Self {
        self.truncation(modes.into().map(Truncation::from))
    }

    setters! {
        /// The truncation K₁, K₂. Messages call it `modes`, as the command line does.
        truncation: impl Into<Option<Truncation>>,
        /// The uniform velocity beside that of the periodic ψ. It replaces the flow's own.
        mean_velocity: impl Into<Option<[f64; 2]>>,
        /// The periodic box. The default is that of the flow or of its coordinates, or else 2π × 2π.
        /// The command line, and some messages, call it `size`.
        torus: impl Into<Option<Torus>>,
        /// The kinematic viscosity ν.
        viscosity: f64,
        /// The gradient β of the background vorticity along y.
        beta: f64,
        /// The deformation radius L_d. The default is infinite.
        deformation_radius: impl Into<Option<f64>>,
        /// The rate r of a linear drag on the velocity.
        drag: f64,
        /// The wavenumber k_z of three-dimensional perturbations. By default they have two dimensions.
        axial: impl Into<Option<f64>>,
        /// The Coriolis parameter f that three-dimensional perturbations feel.
        coriolis: f64,
        /// The filter on the right-hand side.
        filter: Filter,
        /// The order of the indices in input files.
        axes: Axes,
        /// Which time to read from the flow's file: from 0, or from −1 for the last.
        snapshot: impl Into<Option<i64>>,
        /// The names that stand for a program's own arrays and functions, in place of a formula or a path.
        bindings: Vec<Binding>,
        /// Whether to go on with a flow that is not steady.
        allow_unsteady: bool,
        /// The ranks of a job, all of which then call the command with the same arguments. Only
        /// [`evolve`](super::evolve), [`growth`](super::growth) and [`spectrum`](super::spectrum)
        /// take more than one. An error may arise on one rank alone, which must then end the job.
        ranks: Ranks,
    }

    /// The base flow, steady or not.
    ///
    /// # Errors
    /// If its name, formula or file is at fault.
    pub fn flow(&self, monitor: &mut (impl Monitor + ?Sized)) -> Result<Flow> {
        let flow = self.with_axial(self.with_physics(self.read_flow(monitor)?)?)?;
        self.source.note_residual(&flow, monitor);
        Ok(flow)
    }

    pub(super) fn reader(&self, torus: Option<Torus>) -> FlowReader<'_> {
        let mut reader = FlowReader::default();
        (reader.torus, reader.axes, reader.bindings) = (torus, self.axes, &self.bindings);
        reader
    }

    fn read_flow(&self, monitor: &mut (impl Monitor + ?Sized)) -> Result<Flow> {
        let mut reader = self.reader(self.torus);
        reader.snapshot = self.snapshot;
        self.source.read(reader, self.layer()?, self.mean_velocity, monitor)
    }

    /// The same setup, with its formula or file read once and for all.
    pub(super) fn preloaded(&self, monitor: &mut (impl Monitor + ?Sized)) -> Result<Self> {
        if let Source::Catalogue(_) = self.source {
            return Ok(self.clone());
        }
        let flow = self.read_flow(monitor)?;
        self.source.note_residual(&flow, monitor);
        Ok(Self { source: flow.into(), snapshot: None, ..self.clone() })
    }

    /// The problem. Without a truncation it takes `choose` of the problem at the least K possible.
    ///
    /// # Errors
    /// If the flow or a setting is at fault.
    pub fn problem(
        &self,
        choose: impl FnOnce(&Problem) -> usize,
        monitor: &mut (impl Monitor + ?Sized),
    ) -> Result<Problem> {
        self.problem_in(|least| choose(least).max(least.modes()).into(), monitor)
    }

    /// [`Self::problem`] for a choice that may have two sizes.
    pub(super) fn problem_in(
        &self,
        choose: impl FnOnce(&Problem) -> Truncation,
        monitor: &mut (impl Monitor + ?Sized),
    ) -> Result<Problem> {
        self.settle(self.least_problem(monitor)?, choose, monitor)
    }

    /// The problem at the K asked for, or else at the least one possible.
    pub(super) fn least_problem(&self, monitor: &mut (impl Monitor + ?Sized)) -> Result<Problem> {
        let problem = self.pose(&self.flow(monitor)?)?;
        // So rough a flow takes minutes or hours, which the user should ask for knowingly.
        let (least, remedy) = (problem.modes(), "smooth it, or ask for that with `modes`");
        let reason = format_args!("this flow needs K = {least} or more, which is slow; {remedy}");
        let is_large = || problem.fitted_truncation(1).bytes() > Field::bytes(MOST_UNASKED_MODES);
        Error::refuse_if(
            self.truncation.is_none() && least > MOST_UNASKED_MODES && is_large(),
            reason,
        )?;
        Ok(problem)
    }

    /// The [least problem](Self::least_problem) at the K asked for, or else at the one chosen.
    pub(super) fn settle(
        &self,
        problem: Problem,
        choose: impl FnOnce(&Problem) -> Truncation,
        monitor: &mut (impl Monitor + ?Sized),
    ) -> Result<Problem> {
        if let Some(Truncation(asked)) = self.truncation {
            // Half of each of these sizes is the flow's typical wavenumber, if it is not the flow's own K.
            let ample = problem.fitted_truncation(1).0;
            if (0..2).any(|axis| 2 * asked[axis] + 2 < ample[axis]) {
                let enough = Truncation([0, 1].map(|axis| asked[axis].max(ample[axis])));
                monitor.note(&format_args!(
                    "K = {} leaves out waves that are longer than the flow's own, and may be the most unstable; \
                     `modes` {enough} holds them",
                    problem.truncation()
                ));
            }
            return Ok(problem);
        }
        let modes = choose(&problem);
        monitor.note(&format_args!("using K = {modes}; choose another with `modes`"));
        Ok(problem.with_truncation(modes)?)
    }

    /// The problem of `flow` at the K asked for, or else at the least one possible.
    pub(super) fn pose(&self, flow: &Flow) -> Result<Problem> {
        let pose = if self.allow_unsteady { Problem::allowing_unsteady } else { Problem::new };
        let least = pose(flow, flow.least_modes()).map_err(|error| with_frame(error, flow))?;
        let problem = least.with_truncation(self.truncation.unwrap_or(least.truncation()))?;
        Ok(problem.with_viscosity(self.viscosity)?.with_filter(self.filter))
    }

    /// The formula u(y) that the whole flow is, if it was given as one.
    pub(super) fn shear_formula(&self) -> Option<UnaryFormula> {
        let Source::Catalogue(name) = &self.source else { return None };
        catalogue::shear_formula(name).filter(|_| self.mean_velocity.is_none())
    }

    /// The box that the flow will have.
    pub(super) fn settled_torus(&self) -> Result<Torus> {
        self.torus.map_or_else(|| Ok(self.flow(&mut ())?.torus()), Ok)
    }

    /// Reads a formula or a file, and passes on what the reader has to say.
    pub(super) fn read(
        &self,
        text: &str,
        torus: Torus,
        role: Role,
        monitor: &mut (impl Monitor + ?Sized),
    ) -> Result<FieldInput> {
        let input = self.reader(Some(torus)).field(text, role)?;
        input.notes.iter().for_each(|note| monitor.note(&format_args!("`{text}`: {note}")));
        Ok(input)
    }
}

impl Subject for Setup {
    type Problem = Problem;

    fn job(&self) -> Ranks {
        self.ranks.clone()
    }

    fn inputs(&self, problem: &Problem, request: &impl Serialize) -> Value {
        // With no `..`, a new setting does not compile until it is recorded here.
        #[rustfmt::skip]
        let Self {
            source, viscosity, beta, deformation_radius, drag, axial, coriolis,
            filter, axes, snapshot, allow_unsteady,
            truncation: _, torus: _, mean_velocity: _, bindings: _, ranks: _,
        } = self;
        let flow = problem.flow();
        json!({
            "flow": source,
            "equation": (!flow.is_euler()).then(|| format!("{:?}", flow.equation())),
            "mean_velocity": flow.mean_velocity(),
            "modes": problem.modes(),
            "truncation": problem.truncation().0,
            "size": problem.torus().size(),
            "viscosity": viscosity,
            "beta": beta,
            "deformation_radius": deformation_radius,
            "drag": drag,
            "axial": axial,
            "coriolis": coriolis,
            "filter": filter.to_string(),
            "axes": if *axes == Axes::Yx { "yx" } else { "xy" },
            "snapshot": snapshot,
            "allow_unsteady": allow_unsteady,
            "request": request,
        })
    }
}

/// Adds to the refusal of an unsteady flow the frame in which it is steady, or nearly so.
fn with_frame(error: euler::Error, flow: &Flow) -> Error {
    let euler::Error::NotSteady { residual } = error else { return error.into() };
    let best = flow.steadiest_mean_velocity();
    let left = flow.with_mean_velocity(best).map_or(residual, |moving| moving.steadiness());
    let is_steady = left <= flow.steadiness_tolerance();
    if !is_steady && left > residual / 3.0 {
        return error.into();
    }
    let verdict =
        if is_steady { "is steady".into() } else { format!("has the residual {left:.1e}") };
    // A component that is rounding beside the speeds at hand is shown as zero.
    let speed = best.into_iter().chain(flow.mean_velocity()).fold(0.0, f64::hypot);
    let [u, v] = best.map(|part| {
        if part.abs() > 1e-9 * speed { format!("{:.6}", Significant(part)) } else { "0".into() }
    });
    Error::Refused(format!("{error}. It travels, and with `mean_velocity` {u},{v} it {verdict}"))
}
