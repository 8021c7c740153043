//! The commands, as a planner or a researcher uses them on one machine.

mod charts;
mod checking;
mod evaluating;
mod faults;
mod published;
mod real_shops;
mod replanning;
mod simulating;
mod solving;
mod stored;
mod training;
mod workbooks;

use std::fs;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

const WORKSHOP: &str = "job,step,machine,duration (h),release\n\
    Shaft,10,Saw,0.5,\nShaft,20,Lathe,4,\nShaft,30,Mill,1.5,\n\
    Frame,10,Saw,2.5,\nFrame,20,Mill,3,\n\
    Roller,10,Lathe,1.5,1\nRoller,20,Saw,1,\nRoller,30,Mill,2,\n";

/// A directory to run `jssp` in.
struct Desk(TempDir);

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Desk {
    /// It holds `shop.csv`.
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("shop.csv", WORKSHOP);
        desk
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run_with_input(&self, arguments: &str, input: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_jssp"));
        command.current_dir(self.0.path()).args(arguments.split(' ')).write_stdin(input);
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Run { code: output.status.code(), stdout, stderr }
    }

    fn run(&self, arguments: &str) -> Run {
        self.run_with_input(arguments, "")
    }

    #[track_caller]
    fn output(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, Some(0), "{arguments}: {}{}", run.stdout, run.stderr);
        run.stdout
    }

    #[track_caller]
    fn solve(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("solve {arguments} --format json"))).unwrap()
    }

    #[track_caller]
    fn assert_refused(&self, arguments: &str, expected: &str) {
        let run = self.run(arguments);
        assert_eq!((run.code, &*run.stdout), (Some(2), ""), "{arguments}: {}", run.stderr);
        assert!(run.stderr.contains(expected), "{arguments}: {}", run.stderr);
    }
}

fn operations(solution: &Value) -> &[Value] {
    solution["operations"].as_array().unwrap()
}
