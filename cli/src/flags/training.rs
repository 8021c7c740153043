//! The flags that `train` and `learner` share, and the settings that they become.

use std::net::TcpListener;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use jssp_common::{Family, Objective, Size};
use jssp_learner::{Device, Launch, PRESETS, Settings, families_with};
use toml::{Table, Value};

use super::service::listen_for_monitor;
use super::values::{one_of, parse_duration};
use crate::errors::bad_input;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum DeviceFlag {
    /// The learner's own threads
    Cpu,
    /// The actors, with the same result; for a cluster, best with --preset cluster
    Actors,
    /// The GPU's code path on the CPU, which is slow; for trying that path without a GPU
    CpuTensor,
    /// Needs a build with the `cuda` feature
    Cuda,
}

impl From<DeviceFlag> for Device {
    fn from(flag: DeviceFlag) -> Self {
        match flag {
            DeviceFlag::Cpu => Self::Cpu,
            DeviceFlag::Actors => Self::Actors,
            DeviceFlag::CpuTensor => Self::CpuTensor,
            DeviceFlag::Cuda => Self::Cuda,
        }
    }
}

#[derive(clap::Args)]
pub struct TrainFlags {
    /// The recipe: the strong default, the same in large batches, or one of the paper's
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(PRESETS))]
    preset: Option<String>,
    /// A TOML file of settings, such as a run's config.toml; other flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The sizes of the training instances, such as 15x15,20x20
    #[arg(long, value_name = "JxM", value_delimiter = ',')]
    size: Vec<Size>,
    /// The distributions of the training instances
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = one_of(Family::ALL))]
    family: Vec<Family>,
    /// Give them these constraints of a real shop, `all` of them, `varied` ones by chance, or `flexible` routes
    #[arg(long, value_name = "CONSTRAINT", value_delimiter = ',')]
    with: Vec<String>,
    /// What schedules should minimise [default: makespan]
    #[arg(long, value_name = "NAME", value_parser = one_of(Objective::ALL))]
    objective: Option<Objective>,
    /// Train on the files of this directory, in place of generated instances
    #[arg(long, value_name = "DIR", conflicts_with_all = ["size", "family", "with"])]
    instances: Option<String>,
    /// Fine-tune a model file, or a built-in model such as `default`
    #[arg(long, value_name = "MODEL")]
    init: Option<String>,
    /// Train for this many updates; such a run repeats bit for bit
    #[arg(long, value_name = "N", group = "budget")]
    updates: Option<i64>,
    /// Train on this many decisions; such a run repeats bit for bit
    #[arg(long, value_name = "N", group = "budget")]
    transitions: Option<i64>,
    /// Train for this long, such as 40s or 1h [default: 2m]
    #[arg(long, value_name = "TIME", group = "budget", value_parser = parse_duration)]
    time: Option<Duration>,
    /// The seed of the instances, the actions and the first weights [default: 0]
    #[arg(long, value_name = "S")]
    seed: Option<i64>,
    /// Any setting of the configuration file, such as ppo.clip=0.3; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Where the updates are computed
    #[arg(long, default_value = "cpu")]
    device: DeviceFlag,
    /// The run directory, which must be new or empty [default: the first free runs/N]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Continue the run in --out from its checkpoint, or start it if there is none
    #[arg(long, requires = "out")]
    resume: bool,
    /// How often to save a checkpoint
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = parse_duration)]
    checkpoint_every: Duration,
    /// Serve Prometheus metrics (/metrics) and gRPC health here, without TLS or a token
    #[arg(long, value_name = "HOST:PORT")]
    monitor: Option<String>,
    /// Do not score the finished model on Taillard's instances
    #[arg(long)]
    pub no_benchmark: bool,
}

impl TrainFlags {
    pub fn launch(&self) -> Result<Launch> {
        Ok(Launch {
            file: self.config.clone(),
            settings: self.settings()?,
            directory: self.out.clone(),
            resume: self.resume,
            device: self.device.into(),
            checkpoint_every: self.checkpoint_every,
        })
    }

    fn settings(&self) -> Result<Settings> {
        let time = self.time.map(|time| humantime::format_duration(time).to_string());
        let flags = [
            ("preset", self.preset.as_deref().map(Value::from)),
            ("sizes", list_unless_empty(&self.size)),
            ("families", list_unless_empty(&families_with(&self.family, &self.with))),
            ("objective", self.objective.map(|objective| Value::from(objective.name()))),
            ("instances", self.instances.as_deref().map(Value::from)),
            ("init", self.init.as_deref().map(Value::from)),
            ("updates", self.updates.map(Value::from)),
            ("transitions", self.transitions.map(Value::from)),
            ("time", time.map(Value::from)),
            ("seed", self.seed.map(Value::from)),
        ];
        let mut given = Table::new();
        for (key, value) in flags {
            if let Some(value) = value {
                given.insert(key.to_owned(), value);
            }
        }
        let mut settings = Settings::new("the command line", given);
        for setting in &self.set {
            let Some((key, value)) = setting.split_once('=') else {
                return Err(bad_input(format!("--set {setting}: write KEY=VALUE")));
            };
            // What is not TOML is a string, so that a bare word needs no quotes in the shell.
            settings.set(key.trim(), value.parse().unwrap_or(Value::from(value.trim())));
        }
        Ok(settings)
    }

    /// The value of `--monitor`.
    pub fn monitor_address(&self) -> Option<&str> {
        self.monitor.as_deref()
    }

    /// Listens on the address of `--monitor`, if there is one.
    pub fn monitor(&self) -> Result<Option<TcpListener>> {
        self.monitor.as_deref().map(listen_for_monitor).transpose()
    }
}

fn list_unless_empty(items: &[impl ToString]) -> Option<Value> {
    let texts: Vec<String> = items.iter().map(ToString::to_string).collect();
    (!texts.is_empty()).then(|| Value::from(texts))
}
