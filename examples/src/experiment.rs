use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use eulerstab::io::{write_bytes, write_csv};
use eulerstab::plot::{Figure, Movie};

const USAGE: &str = "the options are --quick, --full and --modes K, with K at least 8";

/// Any error, which `main` prints as its message.
pub struct Failure(String);

impl<E: Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// The result of an example, or of a part of one.
pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

/// How large an example is.
pub struct Sizes {
    /// The finest truncation K with `--quick`, by default, and with `--full`.
    pub modes: [usize; 3],
    /// The CPU minutes of `--full` on a 2 GHz Xeon: measured, or scaled from a smaller run.
    pub full_minutes: f64,
}

/// One run of an example: its size, its output folder and its table of results.
pub struct Experiment {
    /// The finest truncation K.
    pub modes: usize,
    size: usize,
    folder: PathBuf,
    table: Vec<[String; 3]>,
}

impl Experiment {
    /// Reads the command line, and makes the folder `examples/output/NAME-K`.
    pub fn start(name: &str, sizes: Sizes) -> Result<Self> {
        let (mut size, mut chosen) = (1, None);
        let mut arguments = std::env::args().skip(1);
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--quick" => size = 0,
                "--full" => size = 2,
                "--modes" => {
                    let modes = arguments.next().and_then(|text| text.parse().ok());
                    chosen = Some(modes.filter(|&modes| modes >= 8).ok_or(USAGE)?);
                }
                _ => return Err(USAGE.into()),
            }
        }
        if size == 2 && chosen.is_none() {
            let minutes = sizes.full_minutes;
            println!(
                "Expect about {minutes} min of CPU time on a 2 GHz Xeon, shared among the cores."
            );
        }
        let modes = chosen.unwrap_or(sizes.modes[size]);
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("output/{name}-{modes}"));
        std::fs::create_dir_all(&folder)
            .map_err(|error| format!("cannot make {}: {error}", folder.display()))?;
        println!("{name} with K = {modes}, writing to {}\n", folder.display());
        print_row(["quantity", "paper or theory", "measured"]);
        Ok(Self { modes, size, folder, table: Vec::new() })
    }

    /// Where its files go.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The choice for `--quick`, the default or `--full`.
    pub fn pick<T: Copy>(&self, choices: [T; 3]) -> T {
        choices[self.size]
    }

    /// Prints a measured value beside the expected one, and adds both to `results.csv`.
    pub fn compare(&mut self, quantity: &str, expected: &str, measured: String) -> Result {
        print_row([quantity, expected, &measured]);
        self.table.push([quantity.into(), expected.into(), measured]);
        let columns = ["quantity", "expected", "measured"];
        Ok(write_csv(self.folder.join("results.csv"), &columns, &self.table)?)
    }

    /// Like [`Self::compare`], for a value with nothing to compare it to.
    pub fn report(&mut self, quantity: &str, measured: String) -> Result {
        self.compare(quantity, "", measured)
    }

    /// Writes `NAME.csv`.
    pub fn csv<const N: usize>(
        &self,
        name: &str,
        columns: [&str; N],
        rows: impl IntoIterator<Item = [f64; N]>,
    ) -> Result {
        let path = self.folder.join(format!("{name}.csv"));
        Ok(write_csv(path, &columns, rows.into_iter().map(Vec::from))?)
    }

    /// Writes `NAME.png`.
    pub fn figure(&self, name: &str, figure: &impl Figure) -> Result {
        Ok(write_bytes(self.folder.join(format!("{name}.png")), &figure.png()?)?)
    }

    /// Writes `NAME.gif`.
    pub fn movie(&self, name: &str, movie: Movie) -> Result {
        Ok(write_bytes(self.folder.join(format!("{name}.gif")), &movie.gif()?)?)
    }
}

fn print_row([quantity, expected, measured]: [&str; 3]) {
    println!("{quantity:<56} {expected:<20} {measured}");
}
