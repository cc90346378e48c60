//! The `eulerstab` command.

fn main() -> std::process::ExitCode {
    eulerstab_cli::main(std::env::args_os()).into()
}
