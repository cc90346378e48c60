//! All that a run needs to go on: a header, the perturbation now, and the perturbation at t = 0.

use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use super::schedule::Schedule;
use super::{EvolveRequest, HistoryRow};
use crate::euler::State;
use crate::io::{self, CheckpointReader, CheckpointWriter, Damage, RunRecord};
use crate::run::prelude::*;
use crate::run::state::Followed;
use crate::run::typed::fingerprint;
use crate::run::{Folder, Output, Perturbation, Setup, Source, Subject};
use crate::semigroup::Clock;

pub(super) const CHECKPOINT: &str = "checkpoint.bin";
/// A program that reads only version 1 would overlook the settings that it does not know.
const VERSION: u64 = 2;

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    version: u64,
    /// As in `run.json`.
    inputs: Value,
    /// A file may change under its name, so the flow is also known by this.
    fingerprint: f64,
    pub(super) schedule: Schedule,
    #[serde(serialize_with = "serialise_clock", deserialize_with = "deserialise_clock")]
    pub(super) clock: Clock,
    pub(super) history: Vec<HistoryRow>,
}

fn serialise_clock<S: Serializer>(clock: &Clock, out: S) -> Result<S::Ok, S::Error> {
    clock.to_bits().serialize(out)
}

fn deserialise_clock<'de, D: Deserializer<'de>>(input: D) -> Result<Clock, D::Error> {
    Clock::from_bits(&Vec::deserialize(input)?).ok_or(de::Error::custom("an unknown clock"))
}

impl Header {
    pub(super) fn new(inputs: Value, problem: &Problem, schedule: Schedule) -> Self {
        let (fingerprint, clock) = (fingerprint(problem.flow().vorticity()), Clock::default());
        Self { version: VERSION, inputs, fingerprint, schedule, clock, history: Vec::new() }
    }
}

pub(super) fn write(folder: &mut Folder, header: &Header, fields: [&impl State; 2]) -> Result {
    let layers = fields[0].layers();
    let truncation = layers[0].truncation();
    let shape = shape(truncation, layers.len());
    let mut writer =
        folder.write(CHECKPOINT, |path| CheckpointWriter::create(path, header, shape))?;
    for field in fields.into_iter().flat_map(State::layers) {
        field.ranks().for_each_row(field.as_slice(), [truncation.rows(), shape[1]], |row| {
            writer.iter_mut().try_for_each(|writer| writer.write_row(row))
        })?;
    }
    Ok(writer.map_or(Ok(()), CheckpointWriter::finish)?)
}

/// A vorticity has one layer, and a velocity three.
fn shape(truncation: Truncation, layers: usize) -> [usize; 2] {
    [2 * layers * truncation.rows(), truncation.width()]
}

/// A checkpoint whose header has been read.
pub(super) struct Saved {
    reader: CheckpointReader,
    header: Header,
    pub(super) truncation: Truncation,
}

impl Saved {
    /// The folder's checkpoint, or nothing if its run was killed before it wrote the first.
    pub(super) fn open(output: &Output) -> Result<Option<Self>> {
        // Every rank reads the checkpoint, so each checks that there is a run to resume.
        output.open(&Ranks::alone(), ("evolve", &[]), &())?;
        let path = output.folder.join(CHECKPOINT);
        if !path.exists()
            && !output.folder.join("history.csv").exists()
            && RunRecord::read(&output.folder)?.results.is_null()
        {
            return Ok(None);
        }
        let reader = CheckpointReader::open(&path)?;
        let header: Header = reader.header()?;
        let Header { version, ref inputs, .. } = header;
        let square = u32::deserialize(&inputs["modes"]).map(|modes| [modes; 2]);
        let sizes = <[u32; 2]>::deserialize(&inputs["truncation"]).or(square);
        let damage = match sizes.map(|sizes| Truncation(sizes.map(|modes| modes as usize))) {
            _ if !(1..=VERSION).contains(&version) => Damage::UnknownVersion(version),
            Ok(truncation)
                if [1, 3].map(|layers| shape(truncation, layers)).contains(&reader.shape()) =>
            {
                return Ok(Some(Self { reader, header, truncation }));
            }
            _ => Damage::OtherHeader("its fields do not have the shape of its settings".into()),
        };
        Err(io::Error::Checkpoint(path, damage).into())
    }

    /// The header and both fields, if the run can go on to `end` with these `inputs`.
    pub(super) fn restore<V: Followed>(
        mut self,
        ranks: &Ranks,
        inputs: Value,
        problem: &Problem,
        end: f64,
    ) -> Result<(Header, [V; 2])> {
        // Every setting at its default, which is what a checkpoint older than the setting had.
        let plain = Setup::new(Source::Catalogue("taylor-green".into())).modes(problem.modes());
        let request = EvolveRequest::new(Perturbation::Eigenmode, end);
        let defaults = plain.inputs(&plain.pose(&plain.flow(&mut ())?)?, &request);
        compare("", &self.header.inputs, &inputs, &defaults)?;

        let (flow, reached) = (problem.flow(), self.header.clock.time());
        let change = (fingerprint(flow.vorticity()) - self.header.fingerprint).abs();
        let reason = "cannot resume: the `flow` has changed since the run began";
        Error::refuse_if(change > 1e-11 * flow.rms_vorticity(), reason)?;
        let cause = format!("cannot resume: the run has reached t = {reached}");
        let is_past = end * reached < 0.0 || end.abs() < reached.abs();
        Error::refuse_if(is_past, cause + "; give a `time` beyond that")?;

        let zero = V::from_parts((Slab::zeros_in(problem.torus(), self.truncation, ranks), None))?;
        let (mut fields, width) = ([zero.clone(), zero], self.truncation.width());
        let firsts = (0..).step_by(self.truncation.rows());
        for (field, first) in fields.iter_mut().flat_map(State::layers_mut).zip(firsts) {
            for (j1, row) in field.row_range().zip(field.as_mut_slice().chunks_mut(width)) {
                let saved = self.reader.read_rows(first + j1..first + j1 + 1)?;
                row.iter_mut().zip(saved).for_each(|(to, from)| *to = from);
            }
        }
        Ok((Header { version: VERSION, inputs, ..self.header }, fields))
    }
}

/// Names the first setting of either run that differs, unless it leaves the solution as it is.
fn compare(name: &str, before: &Value, now: &Value, default: &Value) -> Result {
    if let ("" | "request", Some(old), Some(new)) = (name, before.as_object(), now.as_object()) {
        return new.keys().chain(old.keys()).try_for_each(|key| {
            compare(key, old.get(key).unwrap_or(&default[key]), &now[key], &default[key])
        });
    }
    if matches!(name, "time" | "allow_unsteady") || before == now {
        return Ok(());
    }
    let show = |value: &Value| if value.is_null() { "not given".into() } else { value.to_string() };
    let change = format!("`{name}` was {}, but is now {}", show(before), show(now));
    Err(Error::Refused(format!("cannot resume: {change}; restore it, or start a new run")))
}
