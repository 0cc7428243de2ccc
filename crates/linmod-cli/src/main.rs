//! The `linmod` command.

fn main() -> std::process::ExitCode {
    linmod_cli::main(std::env::args_os().collect()).into()
}
