//! The flags that `train` and `learner` share, and the settings that they become.

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use jssp_common::{Family, Objective, Size};
use jssp_learner::{Device, Launch, PRESETS, Settings, families_with};

use crate::process::{bad_input, parse_duration};
use crate::solver_flags::one_of;
use crate::terminal;

#[derive(Clone, Copy, clap::ValueEnum)]
enum DeviceFlag {
    /// The learner's own threads
    Cpu,
    /// The actors, with the same result; for a cluster, best with --preset cluster
    Actors,
    /// The GPU's code path on the CPU, which is slow; for trying that path without a GPU
    CpuTensor,
    /// Needs a build with the `cuda` feature
    Cuda,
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
    /// Give them these rules of a real shop, `all` of them, `varied` ones by chance, or `flexible` routes
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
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
            device: match self.device {
                DeviceFlag::Cpu => Device::Cpu,
                DeviceFlag::Actors => Device::Actors,
                DeviceFlag::CpuTensor => Device::CpuTensor,
                DeviceFlag::Cuda => Device::Cuda,
            },
            checkpoint_every: self.checkpoint_every,
        })
    }

    fn settings(&self) -> Result<Settings> {
        fn list(items: &[impl ToString]) -> Option<toml::Value> {
            (!items.is_empty())
                .then(|| items.iter().map(ToString::to_string).collect::<Vec<_>>().into())
        }
        let time = self.time.map(|time| humantime::format_duration(time).to_string());
        let flags = [
            ("preset", self.preset.clone().map(Into::into)),
            ("sizes", list(&self.size)),
            ("families", list(&families_with(&self.family, &self.with))),
            ("objective", self.objective.map(|objective| objective.name().into())),
            ("instances", self.instances.clone().map(Into::into)),
            ("init", self.init.clone().map(Into::into)),
            ("updates", self.updates.map(Into::into)),
            ("transitions", self.transitions.map(Into::into)),
            ("time", time.map(Into::into)),
            ("seed", self.seed.map(Into::into)),
        ];
        let given = flags.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
        let mut settings = Settings::new("the command line", given.collect());
        for setting in &self.set {
            let malformed = || bad_input(format!("--set {setting}: write KEY=VALUE"));
            let (key, value) = setting.split_once('=').ok_or_else(malformed)?;
            // A bare word is a string, which spares the shell's quotes.
            settings.set(key.trim(), value.parse().unwrap_or(toml::Value::from(value.trim())));
        }
        Ok(settings)
    }

    pub fn monitor(&self) -> Result<Option<TcpListener>> {
        let Some(address) = &self.monitor else { return Ok(None) };
        let listener = listen(&resolve_address("--monitor", address)?)?;
        terminal::note(format!("metrics at http://{}/metrics", listener.local_addr()?));
        Ok(Some(listener))
    }
}

pub fn resolve_address(flag: &str, address: &str) -> Result<Vec<SocketAddr>> {
    let invalid = |cause| bad_input(format!("{flag} {address}: {cause}; write HOST:PORT"));
    Ok(address.to_socket_addrs().map_err(invalid)?.collect())
}

pub fn listen(addresses: &[SocketAddr]) -> Result<TcpListener> {
    TcpListener::bind(addresses).with_context(|| format!("cannot listen on {addresses:?}"))
}
