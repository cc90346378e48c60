//! The output folder of a run, and the `run.json` that describes it.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Error;
use crate::write::{TEMPORARY_PREFIX, unwritable, write_json};

const RECORD: &str = "run.json";
const FORMAT_VERSION: u64 = 1;

/// The contents of `run.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunRecord {
    /// The version of this format.
    pub format_version: u64,
    /// The version of eulerstab that wrote it.
    pub program_version: String,
    /// What was run, such as `spectrum`.
    pub command: String,
    /// The settings of the run.
    pub inputs: Value,
    /// Its results: `null` until it has finished.
    pub results: Value,
    /// The other files in the folder that belong to the run.
    pub files: Vec<String>,
}

impl RunRecord {
    /// Reads `run.json` in `folder`.
    ///
    /// # Errors
    /// If it is missing, damaged, or of an unknown format version.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let path = folder.as_ref().join(RECORD);
        let invalid = |cause: serde_json::Error| Error::Record(path.clone(), cause.to_string());
        let bytes = fs::read(&path).map_err(Error::reading(&path))?;
        let json: Value = serde_json::from_slice(&bytes).map_err(invalid)?;
        match json["format_version"].as_u64() {
            Some(FORMAT_VERSION) | None => serde_json::from_value(json).map_err(invalid),
            Some(version) => Err(Error::Record(path, format!("it has format version {version}"))),
        }
    }
}

/// What to do about files that are already in an output folder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Refuse an earlier run's folder, and any file that would be overwritten.
    #[default]
    Refuse,
    /// Overwrite them, and remove the earlier run's other files. Foreign files stay.
    Force,
    /// Continue an earlier run of the same command, and keep its files.
    Resume,
}

/// An output folder. Opening it only checks; nothing appears on the disk before the first write.
///
/// ```
/// use eulerstab_io::{Existing, RunFolder, write_csv};
///
/// # let folder = tempfile::tempdir()?;
/// # let out = folder.path().join("out");
/// let mut run = RunFolder::open(&out, Existing::Refuse, "growth", &["m", "1"], &["*.csv"])?;
/// write_csv(run.file("history.csv")?, &["iteration", "gain"], [(1, 6.5)])?;
/// run.write_results(&6.5)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
    existing: Existing,
    record: RunRecord,
    started: bool,
}

impl RunFolder {
    /// Checks that a run of `command` can write the files `outputs` into the folder `path`.
    /// One `*` in a name stands for any text, as in `mode-*.npy`.
    ///
    /// # Errors
    /// If `path` cannot be a writable folder, or its contents conflict with `existing`.
    pub fn open(
        path: impl AsRef<Path>,
        existing: Existing,
        command: &str,
        inputs: &impl Serialize,
        outputs: &[&str],
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        check_location(path).map_err(|reason| Error::Folder(path.into(), reason))?;
        let files =
            if existing == Existing::Resume { files_to_resume(path, command)? } else { vec![] };
        let record = RunRecord {
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION").into(),
            command: command.into(),
            inputs: serde_json::to_value(inputs).map_err(unwritable(path))?,
            results: Value::Null,
            files,
        };
        let folder = Self { path: path.into(), existing, record, started: false };
        folder.check_free(RECORD)?;
        let names = folder.names()?;
        let mut in_the_way = names.iter().filter(|name| outputs.iter().any(|p| matches(p, name)));
        in_the_way.try_for_each(|name| folder.check_free(name))?;
        Ok(folder)
    }

    /// The folder. Join a name to it to read a file without touching anything.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What `run.json` holds so far.
    pub fn record(&self) -> &RunRecord {
        &self.record
    }

    /// Records `name` as a file of this run, and returns the path to write it to.
    ///
    /// # Errors
    /// If the folder cannot be written, or a file that may not be overwritten has that name.
    pub fn file(&mut self, name: &str) -> Result<PathBuf, Error> {
        if !is_output_name(name) {
            return Err(Error::Folder(
                self.path.clone(),
                format!("`{name}` cannot be a file in it"),
            ));
        }
        self.check_free(name)?;
        if !self.started || !self.owns(name) {
            self.start()?;
            if !self.owns(name) {
                self.record.files.push(name.into());
            }
            // Listed before it is written, so that a killed run leaves no file unaccounted for.
            self.save()?;
        }
        Ok(self.path.join(name))
    }

    /// Writes `run.json` with these results.
    ///
    /// # Errors
    /// If the folder cannot be written.
    pub fn write_results(&mut self, results: &impl Serialize) -> Result<(), Error> {
        self.record.results = serde_json::to_value(results).map_err(unwritable(&self.path))?;
        self.start()?;
        self.save()
    }

    fn save(&self) -> Result<(), Error> {
        write_json(self.path.join(RECORD), &self.record)
    }

    fn owns(&self, name: &str) -> bool {
        self.record.files.iter().any(|file| file == name)
            || (name == RECORD && self.existing == Existing::Resume)
    }

    fn check_free(&self, name: &str) -> Result<(), Error> {
        let path = self.path.join(name);
        match path.symlink_metadata() {
            Ok(found) if found.is_dir() => {
                Err(Error::Folder(self.path.clone(), format!("`{name}` in it is a folder")))
            }
            Ok(_) if self.existing != Existing::Force && !self.owns(name) => {
                Err(Error::WouldOverwrite(path))
            }
            _ => Ok(()),
        }
    }

    /// The names in the folder, in order.
    fn names(&self) -> Result<Vec<String>, Error> {
        if !self.path.exists() {
            return Ok(Vec::new());
        }
        let entries = fs::read_dir(&self.path).map_err(Error::reading(&self.path))?.flatten();
        let mut names: Vec<_> = entries.filter_map(|e| e.file_name().into_string().ok()).collect();
        names.sort();
        Ok(names)
    }

    /// Creates the folder, and clears what an earlier run left in it.
    fn start(&mut self) -> Result<(), Error> {
        if self.started {
            return Ok(());
        }
        // Another run may have taken the folder since it was opened.
        self.check_free(RECORD)?;
        fs::create_dir_all(&self.path).map_err(Error::writing(&self.path))?;
        let stale = match (self.existing, RunRecord::read(&self.path)) {
            (Existing::Force, Ok(earlier)) => earlier.files,
            _ => Vec::new(),
        };
        // Only names found in the folder are removed, whatever paths the record may list.
        for name in self.names()? {
            let path = self.path.join(&name);
            if (stale.contains(&name) || name.starts_with(TEMPORARY_PREFIX)) && !path.is_dir() {
                fs::remove_file(&path).map_err(Error::writing(&path))?;
            }
        }
        self.started = true;
        Ok(())
    }
}

/// Checks the folder, or else the nearest one above it that exists.
fn check_location(path: &Path) -> Result<(), String> {
    let path = std::path::absolute(path).map_err(|cause| cause.to_string())?;
    let nearest = path.ancestors().find(|place| place.symlink_metadata().is_ok()).unwrap_or(&path);
    let fault = match nearest.metadata() {
        Ok(found) if !found.is_dir() => "is a file".into(),
        Ok(found) if found.permissions().readonly() => "is read-only".into(),
        // Owners, access lists and mounts all have a say, so only a trial tells. Its file has no name.
        Ok(_) => match tempfile::tempfile_in(nearest) {
            Ok(_) => return Ok(()),
            Err(cause) => format!("cannot be written ({})", cause.kind()),
        },
        Err(_) => "cannot be reached".into(),
    };
    Err(format!("`{}` {fault}; choose another place", nearest.display()))
}

fn files_to_resume(path: &Path, command: &str) -> Result<Vec<String>, Error> {
    let reason = match RunRecord::read(path) {
        Ok(earlier) if earlier.command == command => return Ok(earlier.files),
        Ok(earlier) => {
            format!("it holds a `{}` run, which `{command}` cannot resume", earlier.command)
        }
        Err(Error::Missing(_)) => "it holds no run to resume; start one without --resume".into(),
        Err(other) => return Err(other),
    };
    Err(Error::Folder(path.into(), reason))
}

fn is_output_name(name: &str) -> bool {
    name != RECORD && Path::new(name).file_name().is_some_and(|last| last == name)
}

fn matches(pattern: &str, name: &str) -> bool {
    pattern.split_once('*').map_or(pattern == name, |(start, end)| {
        name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end))
    })
}
