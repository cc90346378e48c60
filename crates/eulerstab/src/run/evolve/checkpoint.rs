//! All that a run needs to go on: a header, the perturbation now, and the perturbation at t = 0.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::schedule::Schedule;
use crate::Error;
use crate::euler::{Measurement, Problem};
use crate::io::{self, CheckpointReader, CheckpointWriter, Damage, RunFolder, RunRecord};
use crate::run::Output;
use crate::run::shared::SharedFolder;
use crate::semigroup::Clock;
use crate::torus::random_coefficient;
use crate::torus::slab::{Ranks, Rows, Slab};

pub(super) const NAME: &str = "checkpoint.bin";
const VERSION: u64 = 1;

/// A line of `history.csv`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Row {
    pub(super) time: f64,
    pub(super) norm: f64,
    pub(super) growth_rate: f64,
    pub(super) autocorrelation: f64,
    pub(super) energy: f64,
    pub(super) enstrophy: f64,
}

impl Row {
    pub(super) const COLUMNS: [&str; 6] =
        ["time", "norm", "growth_rate", "autocorrelation", "energy", "enstrophy"];

    pub(super) fn is_finite(&self) -> bool {
        (self.norm + self.growth_rate + self.autocorrelation + self.energy + self.enstrophy)
            .is_finite()
    }
}

impl From<Measurement> for Row {
    fn from(measurement: Measurement) -> Self {
        let Measurement { time, norm, growth_rate, autocorrelation, energy, enstrophy, .. } =
            measurement;
        Self { time, norm, growth_rate, autocorrelation, energy, enstrophy }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    version: u64,
    /// As in `run.json`.
    inputs: Value,
    /// A file may change under its name, so the flow is also known by this.
    fingerprint: f64,
    pub(super) schedule: Schedule,
    #[serde(with = "clock_bits")]
    pub(super) clock: Clock,
    pub(super) history: Vec<Row>,
}

mod clock_bits {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use super::Clock;

    pub(super) fn serialize<S: Serializer>(clock: &Clock, out: S) -> Result<S::Ok, S::Error> {
        clock.to_bits().serialize(out)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Clock, D::Error> {
        Clock::from_bits(&Vec::deserialize(input)?).ok_or(de::Error::custom("an unknown clock"))
    }
}

impl Header {
    pub(super) fn new(inputs: Value, problem: &Problem, schedule: Schedule) -> Self {
        let (fingerprint, clock) = (fingerprint(problem), Clock::default());
        Self { version: VERSION, inputs, fingerprint, schedule, clock, history: Vec::new() }
    }
}

/// A generic projection of the flow's vorticity. Unlike a hash, it is stable under rounding.
fn fingerprint(problem: &Problem) -> f64 {
    let modes = problem.flow().vorticity().nonzero_modes();
    modes.map(|(mode, value)| (value * random_coefficient(0, mode)).re).sum()
}

pub(super) fn write(
    folder: &mut SharedFolder,
    header: &Header,
    fields: [&Slab; 2],
) -> Result<(), Error> {
    let shape = shape(fields[0].modes());
    let create =
        |folder: &mut RunFolder| Ok(CheckpointWriter::create(folder.file(NAME)?, header, shape)?);
    let mut writer = folder.on_first(create)?;
    for field in fields {
        field.ranks().for_each_row(field.as_slice(), [shape[0] / 2, shape[1]], |row| {
            writer.iter_mut().try_for_each(|writer| writer.write_row(row))
        })?;
    }
    Ok(writer.map_or(Ok(()), CheckpointWriter::finish)?)
}

fn shape(modes: usize) -> [usize; 2] {
    [2 * (modes + 1), 2 * modes + 1]
}

/// A checkpoint whose header has been read.
pub(super) struct Saved {
    reader: CheckpointReader,
    header: Header,
}

impl Saved {
    /// The folder's checkpoint, or nothing if its run was killed before it wrote the first.
    pub(super) fn open(output: &Output) -> Result<Option<Self>, Error> {
        let folder = output.open("evolve", &(), &[])?;
        let path = folder.path().join(NAME);
        if !path.exists()
            && !folder.path().join("history.csv").exists()
            && RunRecord::read(folder.path())?.results.is_null()
        {
            return Ok(None);
        }
        let reader = CheckpointReader::open(&path)?;
        let saved = Self { header: reader.header()?, reader };
        let damage = if saved.header.version != VERSION {
            Damage::UnknownVersion(saved.header.version)
        } else if saved.reader.shape() != shape(saved.modes())
            || saved.header.inputs["modes"] != saved.modes()
        {
            Damage::OtherHeader("its fields do not have the shape of its settings".into())
        } else {
            return Ok(Some(saved));
        };
        Err(io::Error::Checkpoint(path, damage).into())
    }

    pub(super) fn modes(&self) -> usize {
        self.reader.shape()[1] / 2
    }

    /// The header and both fields, if the run can go on to `end` with these `inputs`.
    pub(super) fn restore(
        mut self,
        ranks: &Ranks,
        inputs: &Value,
        problem: &Problem,
        end: f64,
    ) -> Result<(Header, [Slab; 2]), Error> {
        compare("", &self.header.inputs, inputs)?;
        let size = problem.flow().rms_vorticity();
        if (fingerprint(problem) - self.header.fingerprint).abs() > 1e-11 * size {
            return Err(Error::Refused(
                "cannot resume: the `flow` has changed since the run began".into(),
            ));
        }
        let reached = self.header.clock.time();
        if end * reached < 0.0 || end.abs() < reached.abs() {
            let reason = format!(
                "cannot resume: the run has reached t = {reached}; give a `time` beyond that"
            );
            return Err(Error::Refused(reason));
        }

        let mut fields = [(); 2].map(|()| Slab::zeros(problem.torus(), problem.modes(), ranks));
        let [rows, width] = self.reader.shape();
        for (field, first) in fields.iter_mut().zip([0, rows / 2]) {
            for (j1, row) in field.row_range().zip(field.as_mut_slice().chunks_mut(width)) {
                let saved = self.reader.read_rows(first + j1..first + j1 + 1)?;
                row.iter_mut().zip(saved).for_each(|(to, from)| *to = from);
            }
        }
        Ok((Header { inputs: inputs.clone(), ..self.header }, fields))
    }
}

/// Names the first setting that differs, apart from those that leave the solution as it is.
fn compare(name: &str, before: &Value, now: &Value) -> Result<(), Error> {
    match (name, before) {
        ("" | "request", Value::Object(settings)) => {
            settings.iter().try_for_each(|(name, before)| compare(name, before, &now[name]))
        }
        ("time" | "allow_unsteady", _) => Ok(()),
        _ if before == now => Ok(()),
        _ => {
            let [before, now] = [before, now]
                .map(|value| if value.is_null() { "not given".into() } else { value.to_string() });
            let name = name.replace('_', "-");
            Err(Error::Refused(format!(
                "cannot resume: `{name}` was {before}, but is now {now}; restore it, or start a new run"
            )))
        }
    }
}
