use std::fs;
use std::path::Path;

use eulerstab_io::*;
use ndarray::{Array2, s};
use num_complex::Complex64;

use crate::{data, names_in};

fn all_rows<T: NpyEntry>(name: &str) -> Array2<T> {
    NpyReader::open(data(name)).unwrap().read_rows(0..5).unwrap()
}

#[test]
fn arrays_are_written_byte_for_byte_as_numpy_writes_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.npy");
    let transposed = all_rows::<f64>("float64.npy").t().as_standard_layout().into_owned();
    write_npy(&path, transposed.t()).unwrap();
    assert_eq!(fs::read(&path).unwrap(), fs::read(data("float64.npy")).unwrap());
    write_npy(&path, all_rows::<Complex64>("complex.npy").view()).unwrap();
    assert_eq!(fs::read(&path).unwrap(), fs::read(data("complex.npy")).unwrap());
    assert_eq!(names_in(folder.path()), ["a.npy"]);
}

#[test]
fn a_range_of_rows_is_read_from_any_layout() {
    let whole = Samples::read(data("float64.npy"), Axes::Yx, Role::Flow).unwrap().values;
    for name in ["fortran.npy", "big-endian.npy", "extra-axes.npy", "complex.npy"] {
        let mut reader = NpyReader::open(data(name)).unwrap();
        assert_eq!((reader.shape(), reader.is_complex()), ([5, 6], name == "complex.npy"));
        assert_eq!(reader.read_rows::<f64>(2..4).unwrap(), whole.slice(s![2..4, ..]));
        assert!(reader.read_rows::<f64>(4..6).is_err());
    }
}

#[test]
fn a_table_keeps_its_digits_and_survives_a_failed_rewrite() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    write_csv(&path, &["n", "a, b"], [(1, 0.1 + 0.2)]).unwrap();
    assert!(write_csv(&path, &["n"], [[1.0, 2.0]]).is_err());
    assert_eq!(fs::read_to_string(path).unwrap(), "n,\"a, b\"\n1,0.30000000000000004\n");
}

fn open(path: &Path, existing: Existing) -> Result<RunFolder, Error> {
    RunFolder::open(path, existing, "spectrum", &8, &["mode-*.npy"])
}

fn run(path: &Path, existing: Existing, names: &[&str]) -> Result<(), Error> {
    let mut folder = open(path, existing)?;
    names.iter().try_for_each(|name| write_bytes(folder.file(name)?, b"ours"))?;
    folder.write_results(&0.5)
}

#[test]
fn a_folder_is_created_by_the_first_write_and_replaced_only_with_force() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path().join("a/b");
    let mut late = open(&path, Existing::Refuse).unwrap();
    assert!(names_in(root.path()).is_empty());
    run(&path, Existing::Refuse, &["mode-0.npy", "mode-1.npy"]).unwrap();
    assert!(matches!(open(&path, Existing::Refuse), Err(Error::WouldOverwrite(_))));
    assert!(matches!(late.file("other"), Err(Error::WouldOverwrite(_))));

    fs::write(path.join("mode-mine.npy"), "").unwrap();
    open(&path, Existing::Force).unwrap();
    assert_eq!(names_in(&path).len(), 4);
    run(&path, Existing::Force, &["mode-0.npy"]).unwrap();
    assert_eq!(names_in(&path), ["mode-0.npy", "mode-mine.npy", "run.json"]);
    let record = RunRecord::read(&path).unwrap();
    assert_eq!((record.inputs, record.results), (8.into(), 0.5.into()));
}

#[test]
fn foreign_files_are_safe() {
    let root = tempfile::tempdir().unwrap();
    let (path, notes) = (root.path().join("out"), root.path().join("notes"));
    fs::write(&notes, "theirs").unwrap();
    assert!(matches!(open(&notes.join("below"), Existing::Force), Err(Error::Folder(..))));
    assert!(matches!(
        run(root.path(), Existing::Refuse, &["notes"]),
        Err(Error::WouldOverwrite(_))
    ));
    assert!(run(&path, Existing::Force, &["../notes"]).is_err());

    fs::create_dir(&path).unwrap();
    fs::write(path.join("mode-3.npy"), "").unwrap();
    assert!(matches!(open(&path, Existing::Refuse), Err(Error::WouldOverwrite(_))));
    let record = fs::read_to_string(data("run.json")).unwrap().replace("history.csv", "../notes");
    fs::write(path.join("run.json"), record).unwrap();
    run(&path, Existing::Force, &[]).unwrap();
    assert_eq!(fs::read(notes).unwrap(), b"theirs");
}

#[test]
fn a_resumed_run_keeps_its_files() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path();
    assert!(open(path, Existing::Resume).unwrap_err().to_string().contains("no run to resume"));
    run(path, Existing::Refuse, &["mode-0.npy", "state"]).unwrap();
    run(path, Existing::Resume, &["state", "mode-1.npy"]).unwrap();
    assert_eq!(RunRecord::read(path).unwrap().files, ["mode-0.npy", "state", "mode-1.npy"]);
    assert_eq!(names_in(path).len(), 4);
    assert!(RunFolder::open(path, Existing::Resume, "evolve", &8, &[]).is_err());
}

#[test]
fn version_one_of_the_record_is_read_and_a_newer_one_refused() {
    assert_eq!(RunRecord::read(data("")).unwrap().results["gain"], 2.5);
    let root = tempfile::tempdir().unwrap();
    fs::write(root.path().join("run.json"), r#"{"format_version": 2}"#).unwrap();
    assert!(RunRecord::read(root.path()).unwrap_err().to_string().contains("version 2"));
}

#[test]
fn a_folder_is_tried_without_leaving_a_trace() {
    let open =
        |path: &std::path::Path| RunFolder::open(path, Existing::Refuse, "spectrum", &0, &[]);
    let folder = tempfile::tempdir().unwrap();
    open(&folder.path().join("new/out")).unwrap();
    assert!(names_in(folder.path()).is_empty());
    // A folder that has been removed keeps its permission bits, but nobody can write into it.
    #[cfg(target_os = "linux")]
    {
        use std::os::fd::AsRawFd;
        let handle = fs::File::open(folder.path()).unwrap();
        folder.close().unwrap();
        let refused = open(format!("/proc/self/fd/{}/out", handle.as_raw_fd()).as_ref());
        assert!(refused.unwrap_err().to_string().contains("cannot be written"));
    }
}
