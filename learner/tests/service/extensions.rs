//! A run with a registered reward and a registered generator, against actors that lack them.

use std::fs;
use std::sync::Once;

use jssp_core::{Constraint, Family, Generator, Instance, Rng, Size, register_generator};
use jssp_learner::{Config, Device, Learner, MODEL, check_inputs};
use jssp_policy::extension::{Progress, Reward, register_reward};
use jssp_policy::internal::{Container, Format};
use jssp_proto::wire::actor_message::Body;
use jssp_proto::wire::{Extension, Hello};
use tempfile::TempDir;
use tonic::{Code, Status};

use crate::client::{Client, hello};
use crate::pool::Pool;
use crate::run::{LIMIT, Run, SECRET, config_with, options, runtime};

const GENERATOR_VERSION: u32 = 3;

/// Flow shops with one job fewer than asked for.
struct ShortFlow;

impl Generator for ShortFlow {
    fn name(&self) -> &'static str {
        "short-flow"
    }

    fn version(&self) -> u32 {
        GENERATOR_VERSION
    }

    fn generate(&self, size: Size, rng: &mut Rng) -> Instance {
        Family::Flow.generate(Size::new(size.jobs() - 1, size.machines()).unwrap(), rng)
    }
}

/// A generator that breaks its contract, or that makes real shops.
struct Odd {
    name: &'static str,
    generate: fn(Size, &mut Rng) -> Instance,
}

impl Generator for Odd {
    fn name(&self) -> &'static str {
        self.name
    }

    fn version(&self) -> u32 {
        1
    }

    fn generate(&self, size: Size, rng: &mut Rng) -> Instance {
        (self.generate)(size, rng)
    }
}

fn too_large(size: Size, rng: &mut Rng) -> Instance {
    Family::Flow.generate(Size::new(size.jobs() + 1, size.machines()).unwrap(), rng)
}

/// Too large so seldom that the checks before a run do not see it.
fn seldom_too_large(size: Size, rng: &mut Rng) -> Instance {
    if rng.below(500) == 0 { too_large(size, rng) } else { Family::Flow.generate(size, rng) }
}

fn with_breaks(size: Size, rng: &mut Rng) -> Instance {
    Constraint::add(&[Constraint::Breaks], &Family::Flow.generate(size, rng), rng).unwrap()
}

/// Rewards a short makespan so far.
struct Elapsed;

impl Reward for Elapsed {
    fn name(&self) -> &'static str {
        "elapsed"
    }

    fn cost(&self, progress: &Progress) -> f64 {
        progress.simulator().makespan() as f64 / 100.0
    }
}

fn config(generator: &str, shaping: &str) -> Config {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        register_generator(ShortFlow).unwrap();
        register_generator(Odd { name: "too-large", generate: too_large }).unwrap();
        register_generator(Odd { name: "seldom", generate: seldom_too_large }).unwrap();
        register_generator(Odd { name: "with-breaks", generate: with_breaks }).unwrap();
        register_reward(Elapsed).unwrap();
    });
    config_with(&format!("families = ['{generator}']\nreward.shaping = '{shaping}'"))
}

fn trained_model(config: Config, device: Device) -> Vec<u8> {
    let directory = TempDir::new().unwrap();
    Run::start(config, device, directory.path()).finish(LIMIT).unwrap();
    fs::read(directory.path().join(MODEL)).unwrap()
}

/// The status with which `run` refuses an actor that has these `extensions`.
async fn refusal(run: &Run, extensions: Vec<Extension>) -> Status {
    let mut client = Client::connect(&run.url, Some(SECRET)).await.unwrap();
    client.send(Body::Hello(Hello { extensions, ..hello() })).await;
    client.inbound.message().await.unwrap_err()
}

#[test]
fn actors_play_and_replay_with_the_registered_reward_and_generator() {
    let on_learner = trained_model(config("short-flow", "elapsed"), Device::Cpu);
    assert!(trained_model(config("short-flow", "elapsed"), Device::Actors) == on_learner);
    assert!(trained_model(config("short-flow", "bound"), Device::Cpu) != on_learner);
    assert!(trained_model(config("flow", "elapsed"), Device::Cpu) != on_learner);
}

#[test]
fn an_actor_is_told_all_that_it_lacks_and_the_run_goes_on() {
    let directory = TempDir::new().unwrap();
    let run = Run::start(config("short-flow", "elapsed"), Device::Cpu, directory.path());
    let runtime = runtime();

    let status = runtime.block_on(refusal(&run, Vec::new()));
    assert_eq!(status.code(), Code::FailedPrecondition);
    let both =
        "it lacks version 3 of the generator `short-flow` and version 1 of the reward `elapsed`;";
    assert!(status.message().starts_with(both), "{status}");

    let reward = Extension { kind: "reward".into(), name: "elapsed".into(), version: 1 };
    let generator = Extension { kind: "generator".into(), name: "short-flow".into(), version: 2 };
    let status = runtime.block_on(refusal(&run, vec![reward, generator]));
    let outdated = "it lacks version 3 of the generator `short-flow` (it has version 2);";
    assert!(status.message().starts_with(outdated), "{status}");

    assert_eq!(run.rejections("protocol"), 2);
    run.finish(LIMIT).unwrap();
}

#[test]
fn a_run_does_not_resume_under_another_version_of_an_extension() {
    const FORMAT: Format = Format { name: "checkpoint", version: 1 };
    let directory = TempDir::new().unwrap();
    let config = config("short-flow", "bound");
    Run::start(config.clone(), Device::Cpu, directory.path()).cancel();
    let reopen = || Learner::open(config.clone(), &options(Device::Cpu, directory.path())).err();
    assert!(reopen().is_none());

    let path = directory.path().join("checkpoint.safetensors");
    let mut file =
        Container::<serde_json::Value>::decode(&fs::read(&path).unwrap(), FORMAT).unwrap();
    let header = file.header.as_object_mut().unwrap();
    header["extensions"][0]["version"] = (GENERATOR_VERSION - 1).into();
    fs::write(&path, file.encode(FORMAT)).unwrap();

    let error = reopen().unwrap();
    let expected = "version 2 of the generator `short-flow`, and this program has version 3";
    assert!(error.is_bad_input() && error.to_string().contains(expected), "{error}");
}

#[test]
fn an_actor_in_a_pool_is_refused_by_name_once_a_run_needs_what_it_lacks() {
    let mut pool = Pool::start();
    let runtime = runtime();
    let plain = runtime.block_on(Client::join_pool(&pool.url));
    pool.wait_for_actors(1);
    let training = pool.train(config("short-flow", "bound"), Device::Actors);
    let status = runtime.block_on(plain.final_status());
    assert_eq!(status.code(), Code::FailedPrecondition);
    assert!(status.message().contains("version 3 of the generator `short-flow`"), "{status}");
    pool.add_actors(1);
    training.results();
    pool.finish();
}

#[test]
fn an_instance_that_is_larger_than_its_size_is_refused() {
    let error = check_inputs(&config("too-large", "bound")).unwrap_err();
    let expected =
        "`too-large` made an instance of 24 operations for the size 5x4, which allows 20";
    assert!(error.is_bad_input() && error.to_string().contains(expected), "{error}");

    let mut long_run = config("seldom", "bound");
    long_run.ppo.episodes = 4000;
    let mut pool = Pool::start();
    pool.add_actors(1);
    let error = pool.train(long_run, Device::Actors).error();
    assert!(error.contains("an instance must not be larger than its size"), "{error}");
    pool.finish();
}

#[test]
fn a_generator_of_real_shops_is_told_which_view_to_set() {
    let error = check_inputs(&config("with-breaks", "bound")).unwrap_err().to_string();
    assert!(error.contains("`with-breaks` makes real shops"), "{error}");
    assert!(error.ends_with("set policy.view = \"shop\""), "{error}");
    check_inputs(&config_with("families = ['with-breaks']\npolicy.view = 'shop'")).unwrap();
}
