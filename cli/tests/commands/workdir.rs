//! A scratch directory to run `jssp` in.

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub const WORKSHOP: &str = "job,step,machine,duration (h),release\n\
    Shaft,10,Saw,0.5,\nShaft,20,Lathe,4,\nShaft,30,Mill,1.5,\n\
    Frame,10,Saw,2.5,\nFrame,20,Mill,3,\n\
    Roller,10,Lathe,1.5,1\nRoller,20,Saw,1,\nRoller,30,Mill,2,\n";

pub struct Workdir(TempDir);

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Workdir {
    /// It holds `shop.csv`.
    pub fn new() -> Self {
        let dir = Self(TempDir::new().unwrap());
        dir.write("shop.csv", WORKSHOP);
        dir
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run_with_input(&self, arguments: &str, input: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_jssp"));
        command.current_dir(self.0.path()).args(arguments.split(' ')).write_stdin(input);
        let output = command.output().unwrap();
        Run {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.run_with_input(arguments, "")
    }

    /// The stdout of a command that must succeed.
    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, Some(0), "{arguments}: {}{}", run.stdout, run.stderr);
        run.stdout
    }

    #[track_caller]
    pub fn solve(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("solve {arguments} --format json"))).unwrap()
    }

    #[track_caller]
    pub fn eval(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("eval {arguments} --format json"))).unwrap()
    }

    /// The command must print no result, name the `expected` cause, and end as for bad input.
    #[track_caller]
    pub fn assert_refused(&self, arguments: &str, expected: &str) {
        let run = self.run(arguments);
        assert_eq!((run.code, &*run.stdout), (Some(2), ""), "{arguments}: {}", run.stderr);
        assert!(run.stderr.contains(expected), "{arguments}: {}", run.stderr);
    }
}

pub fn operations(solution: &Value) -> &[Value] {
    solution["operations"].as_array().unwrap()
}

#[track_caller]
pub fn makespan(solution: &Value) -> f64 {
    solution["makespan"].as_f64().unwrap()
}
