//! The arguments that every command takes, and the setup that they describe.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use eulerstab::Error;
use eulerstab::catalogue::{ENTRIES, Entry};
use eulerstab::io::{Axes, Binding, Existing, parse_tuple};
use eulerstab::run::{Output, ProfileSetup, Setup, Source};
use eulerstab::torus::{Filter, Norm, Torus, Truncation};

use crate::flags::Flags;
use crate::job;
use crate::physics::Physics;
use crate::profile::ProfileArguments;
use crate::task::{Plan, Posed, Task};

#[derive(Args)]
#[group(required = true, multiple = false)]
struct FlowArguments {
    /// A flow from the catalogue, such as taylor-green or cats-eyes:eps=0.1 (--help lists them)
    #[arg(long_help = catalogue_help())]
    flow: Option<String>,
    /// The stream function: a formula in x and y, or a file of samples
    #[arg(long, value_name = "FIELD")]
    psi: Option<String>,
    /// The vorticity: a formula in x and y, or a file of samples
    #[arg(long, value_name = "FIELD")]
    vorticity: Option<String>,
    /// The velocity along x, with --v: a formula in x and y, or a file of samples
    #[arg(long, value_name = "FIELD", requires = "v")]
    u: Option<String>,
    /// A shear U(y): a formula in y, or a file of two columns
    #[arg(long, value_name = "PROFILE")]
    shear: Option<String>,
    /// A circular vortex, by its vorticity: a formula in r, or a file of two columns
    #[arg(long, value_name = "PROFILE")]
    vortex: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Giving the flow")]
pub(crate) struct Common {
    #[command(flatten)]
    flow: FlowArguments,
    /// The velocity along y, with --u
    #[arg(long, value_name = "FIELD", conflicts_with_all = ["flow", "psi", "vorticity"])]
    v: Option<String>,
    /// Which time to read from the flow's file: from 0, or -1 for the last
    #[arg(long, value_name = "N")]
    snapshot: Option<i64>,
    /// Keep the Fourier modes with |j1|, |j2| ≤ K, or with |j1| ≤ K1 and |j2| ≤ K2 [default: a K
    /// that answers in seconds]
    #[arg(long = "modes", value_name = "K|K1,K2", value_parser = parse_truncation)]
    #[arg(help_heading = "Resolution")]
    truncation: Option<Truncation>,
    /// The periodic box, such as 4pi,2pi [default: that of the flow or of its file's
    /// coordinates, or 2pi,2pi]
    #[arg(long, value_name = "L1,L2", value_parser = parse_torus)]
    size: Option<Torus>,
    /// A uniform velocity, added to that of the periodic stream function [default: the
    /// flow's own, or 0,0]
    #[arg(long, value_name = "U,V", value_parser = parse_tuple::<2>)]
    mean_velocity: Option<[f64; 2]>,
    /// The filter on the right-hand side
    #[arg(long, default_value = "none", value_parser = one_of(&[
        ("none", Filter::None, "The exact Galerkin truncation"),
        ("hou-li", Filter::HouLi, "Hou and Li's smooth filter, without dealiasing"),
    ]))]
    #[arg(help_heading = "Resolution")]
    filter: Filter,
    /// Measure growth or response in this norm, in place of --sobolev
    #[arg(long, value_parser = one_of(&[("energy", Norm::Energy, "The L² norm of the velocity")]))]
    #[arg(help_heading = "Further options")]
    pub(crate) norm: Option<Norm>,
    /// The order of the indices in input files
    #[arg(long, default_value = "yx", value_parser = one_of(&[
        ("yx", Axes::Yx, "[y, x]: a row runs along x"),
        ("xy", Axes::Xy, "[x, y]: a row runs along y"),
    ]))]
    axes: Axes,
    /// Go on with a flow that is not steady
    #[arg(long)]
    allow_unsteady: bool,
    /// The number of threads [default: one for each core, or 1 on each of several MPI ranks]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[arg(help_heading = "Output and threads")]
    pub(crate) threads: Option<u16>,
    /// Print one JSON object in place of the table
    #[arg(long, help_heading = "Output and threads")]
    pub(crate) json: bool,
    /// Write run.json, fields and figures into this folder
    #[arg(long = "out", value_name = "DIR", help_heading = "Output and threads")]
    output: Option<PathBuf>,
    /// Overwrite an earlier run in the output folder
    #[arg(long, help_heading = "Output and threads")]
    force: bool,
    #[command(flatten)]
    physics: Physics,
    #[command(flatten)]
    profile: ProfileArguments,
    #[arg(skip)]
    pub(crate) flags: Flags,
    #[arg(skip)]
    pub(crate) bindings: Vec<Binding>,
}

/// Reads one of several values, each given with its name and its help.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T, &str)],
) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|&(name, _, help)| PossibleValue::new(name).help(help));
    let find = |name: String| choices.iter().find(|choice| choice.0 == name).ok_or("no such name");
    PossibleValuesParser::new(names).try_map(find).map(|choice| choice.1)
}

fn catalogue_help() -> String {
    let line = |entry: &Entry| format!("\n  {:26}{}", entry.usage(), entry.description);
    let lines: String = ENTRIES.iter().map(line).collect();
    format!("A flow from the catalogue. Any parameter can be left at the default shown:\n{lines}")
}

fn parse_truncation(text: &str) -> Result<Truncation, &'static str> {
    let (first, second) = text.split_once(',').unwrap_or((text, text));
    let size = |text: &str| text.trim().parse().or(Err("give a whole number, or two as in 40,12"));
    Ok(Truncation([size(first)?, size(second)?]))
}

fn parse_torus(text: &str) -> Result<Torus, Error> {
    let [l1, l2] = parse_tuple(text)?;
    Ok(Torus::new(l1, l2)?)
}

impl Common {
    /// Plans a request about the flow on the torus.
    pub(crate) fn plan<R>(&self, request: R) -> Plan
    where
        Posed<Setup, R>: Task + 'static,
    {
        self.plan_on(self.setup(), request)
    }

    pub(crate) fn plan_on<S, R>(&self, setup: S, request: R) -> Plan
    where
        Posed<S, R>: Task + 'static,
    {
        let existing = if self.force { Existing::Force } else { Existing::Refuse };
        let output = self.output.as_ref().map(|folder| Output::new(folder).existing(existing));
        Ok(Box::new(Posed { setup, request, output, flags: self.flags.clone() }))
    }

    /// The shear or the vortex, if the flow is one.
    pub(crate) fn profile(&self) -> Option<ProfileSetup> {
        let FlowArguments { shear, vortex, .. } = &self.flow;
        let shear = shear.as_deref().map(ProfileSetup::shear);
        let setup = shear.or(vortex.as_deref().map(ProfileSetup::vortex))?;
        let setup = self.physics.of_profile(self.profile.apply(setup));
        Some(setup.bindings(self.bindings.clone()).ranks(job::ranks()))
    }

    pub(crate) fn setup(&self) -> Setup {
        let FlowArguments { flow, psi, vorticity, u, .. } = &self.flow;
        let field = psi.clone().map(Source::Psi).or(vorticity.clone().map(Source::Vorticity));
        let field = field.or(u.clone().zip(self.v.clone()).map(|(u, v)| Source::Velocity(u, v)));
        let source = field.unwrap_or_else(|| Source::Catalogue(flow.clone().unwrap_or_default()));
        self.physics
            .of_torus(Setup::new(source))
            .truncation(self.truncation)
            .mean_velocity(self.mean_velocity)
            .torus(self.size)
            .allow_unsteady(self.allow_unsteady)
            .filter(self.filter)
            .axes(self.axes)
            .snapshot(self.snapshot)
            .bindings(self.bindings.clone())
            .ranks(job::ranks())
    }
}
