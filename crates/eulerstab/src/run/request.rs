//! The frame of every command: pose the problem, check the folder, solve, save and draw.

use super::prelude::*;
use super::{Folder, Monitor, Output, Product, Setup, Subject};

/// What a command is asked to do about a flow on the torus, or about a
/// [profile](super::ProfileSetup). Only this crate implements it.
pub trait Request<S: Subject = Setup>: Clone + Serialize + Send + Sync {
    /// The numbers that it finds, which serialise to the command's JSON.
    type Summary: Serialize;
    /// The fields and arrays that it finds.
    type Fields;

    /// Computes the outcome, and writes no file.
    ///
    /// # Errors
    /// Bad input, or a failed solver.
    fn compute(&self, setup: &S, monitor: &mut dyn Monitor) -> Result<Outcome<Self, S>> {
        let session = Session { needs_fields: true, ..Session::new(setup, None, monitor) };
        let (outcome, failure) = session.solve(self)?;
        failure.map_or(Ok(outcome), Err)
    }

    /// Checks the `output` folder, computes the outcome, and saves and draws it there.
    ///
    /// # Errors
    /// Bad input, a failed solver, or a file that cannot be written.
    fn run(
        &self,
        setup: &S,
        output: Option<&Output>,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome<Self, S>> {
        let (outcome, failure) = self.run_keeping(setup, output, monitor)?;
        failure.map_or(Ok(outcome), Err)
    }

    /// [`Self::run`], but an error in saving or drawing comes beside the outcome, which is not lost.
    ///
    /// # Errors
    /// Any that comes before the outcome is known.
    fn run_keeping(
        &self,
        setup: &S,
        output: Option<&Output>,
        monitor: &mut dyn Monitor,
    ) -> Result<(Outcome<Self, S>, Option<Error>)> {
        Session::new(setup, output, monitor).solve(self)
    }

    /// The `command` of `run.json`, and the files that it may write.
    #[doc(hidden)]
    const RECORD: (&str, &[&str]);
    #[doc(hidden)]
    const IS_DISTRIBUTED: bool = false;

    /// It [opens](Session::open) the session before it computes.
    #[doc(hidden)]
    fn solve(&self, session: &mut Session<'_, S>) -> Solved<Self, S>;

    #[doc(hidden)]
    fn save(_: &Outcome<Self, S>, _: &mut Folder) -> Result {
        Ok(())
    }

    #[doc(hidden)]
    #[cfg(feature = "plot")]
    fn draw(_: &Outcome<Self, S>, _: &mut Folder) -> Result {
        Ok(())
    }
}

pub(super) type Solved<R, S = Setup> =
    Result<(<S as Subject>::Problem, <R as Request<S>>::Summary, <R as Request<S>>::Fields)>;

/// What a [`Request`] found. On several ranks, every method is collective.
#[derive(Clone, Debug)]
#[must_use = "the computation may not have converged"]
pub struct Outcome<R: Request<S>, S: Subject = Setup> {
    /// The numbers.
    pub summary: R::Summary,
    /// The fields and arrays.
    pub fields: R::Fields,
    /// The problem that was solved, at the truncation that was asked for or chosen.
    pub problem: S::Problem,
    pub(super) request: R,
    pub(super) setup: S,
}

impl<R: Request<S>, S: Subject> Outcome<R, S> {
    /// The folder to save and draw into. Nothing is touched yet.
    ///
    /// # Errors
    /// If it cannot be written, or holds files that may not be overwritten.
    pub fn folder(&self, output: &Output) -> Result<Folder> {
        output.open(&self.setup.job(), R::RECORD, &self.inputs())
    }

    /// The `inputs` of `run.json`: the settings, as they were asked for or chosen.
    pub fn inputs(&self) -> serde_json::Value {
        self.setup.inputs(&self.problem, &self.request)
    }

    /// The names of the arrays, tables and figures that saving and drawing would write.
    ///
    /// # Errors
    /// As for [`Self::product`].
    pub fn products(&self) -> Result<Vec<String>> {
        self.check_whole()?;
        Ok(Folder::pick(None, |folder| self.write(folder))?.names)
    }

    /// What the file `name`, such as `mode-0.npy`, would hold. Nothing is written.
    ///
    /// # Errors
    /// If there is no such file, it would not fit in memory, or the outcome is spread over ranks.
    pub fn product(&self, name: &str) -> Result<Product> {
        self.check_whole()?;
        let fill = match name {
            #[cfg(feature = "plot")]
            _ if name.ends_with(".png") => Self::draw,
            _ => Self::save,
        };
        let picked = Folder::pick(Some(name), |folder| fill(self, folder))?;
        let others = if picked.names.is_empty() { "none".into() } else { picked.names.join(", ") };
        picked
            .found
            .ok_or_else(|| Error::Refused(format!("this result has no {name}; it has {others}")))
    }

    fn check_whole(&self) -> Result {
        Error::refuse_if(
            self.setup.job().size() > 1,
            "on several ranks, save the outcome in a folder",
        )
    }

    fn write(&self, folder: &mut Folder) -> Result {
        self.save(folder)?;
        #[cfg(feature = "plot")]
        self.draw(folder)?;
        Ok(())
    }

    /// Writes the arrays and tables, and the summary in `run.json`.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn save(&self, folder: &mut Folder) -> Result {
        R::save(self, folder)?;
        Ok(folder.on_first.iter_mut().try_for_each(|folder| folder.write_results(&self.summary))?)
    }

    /// Writes the figures.
    ///
    /// # Errors
    /// If a figure cannot be drawn or written.
    #[cfg(feature = "plot")]
    pub fn draw(&self, folder: &mut Folder) -> Result {
        R::draw(self, folder)
    }
}

/// What a command has at hand while it runs.
pub struct Session<'a, S = Setup> {
    pub(super) setup: &'a S,
    pub(super) output: Option<Output>,
    /// The open output, which gets the outcome unless the command takes it away.
    pub(super) folder: Option<Folder>,
    pub(super) monitor: &'a mut dyn Monitor,
    /// If not, work that adds nothing to the summary is left out.
    pub(super) needs_fields: bool,
    /// An error that came once the summary was known. Nothing more is written, and since other
    /// ranks may not share it, nothing collective may follow.
    pub(super) late_error: Option<Error>,
}

impl<'a, S: Subject> Session<'a, S> {
    fn new(setup: &'a S, output: Option<&Output>, monitor: &'a mut dyn Monitor) -> Self {
        let (needs_fields, output) = (output.is_some(), output.cloned());
        Self { setup, output, folder: None, monitor, needs_fields, late_error: None }
    }

    /// Checks the output folder, if there is one.
    pub(super) fn open<R: Request<S>>(&mut self, request: &R, problem: &S::Problem) -> Result {
        if let Some(output) = &self.output {
            let inputs = self.setup.inputs(problem, request);
            self.folder = Some(output.open(&self.setup.job(), R::RECORD, &inputs)?);
        }
        Ok(())
    }

    fn solve<R: Request<S>>(mut self, request: &R) -> Result<(Outcome<R, S>, Option<Error>)> {
        let scope =
            "only evolve, growth and spectrum can be spread over ranks, and only on the torus";
        let is_refused = self.setup.job().size() > 1 && !R::IS_DISTRIBUTED;
        Error::refuse_if(is_refused, format_args!("{scope}; run this command on one"))?;
        let (problem, summary, fields) = request.solve(&mut self)?;
        let (request, setup) = (request.clone(), self.setup.clone());
        let outcome = Outcome { summary, fields, problem, request, setup };
        let write = |folder: &mut Folder| outcome.write(folder);
        let failure = self.late_error.or_else(|| self.folder.iter_mut().try_for_each(write).err());
        Ok((outcome, failure))
    }
}

impl Session<'_> {
    /// The problem, by default at the [fitted](Problem::fitted_truncation) form of the K that is chosen,
    /// and then [`Self::open`].
    pub(super) fn pose(
        &mut self,
        request: &impl Request,
        choose: impl FnOnce(&Problem) -> usize,
    ) -> Result<Problem> {
        let problem =
            self.setup.problem_in(|least| least.fitted_truncation(choose(least)), self.monitor)?;
        self.open(request, &problem).map(|()| problem)
    }
}
