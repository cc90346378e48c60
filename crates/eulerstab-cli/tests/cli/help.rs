use crate::{assert_refused, command, stdout};

#[test]
fn the_help_of_each_command_opens_with_five_options_and_ends_with_examples() {
    for name in eulerstab_cli::grammar().get_subcommands().map(clap::Command::get_name) {
        let help = stdout(&mut command(&format!("{name} -h")));
        let first = help.split("\n\n").find(|section| section.starts_with("Options:")).unwrap();
        assert_eq!(first.lines().filter(|line| line.starts_with("      --")).count(), 5, "{help}");
        assert!(help.contains(&format!("Examples:\n  eulerstab {name} ")), "{help}");
    }
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = stdout(&mut command(&format!("completions {shell}")));
        assert!(script.contains("resolvent") && script.contains("deformation-radius"), "{shell}");
    }
    assert_refused(&mut command("completions dos"), &["dos", "bash"]);
}
