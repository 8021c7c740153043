//! The ordinary command, which registers nothing.

fn main() -> std::process::ExitCode {
    jssp_cli::run(std::env::args_os().skip(1).collect()).into()
}
