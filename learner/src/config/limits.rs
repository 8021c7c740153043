//! The range of each setting, and the settings that cannot work together.

use std::fmt::Display;

use jssp_policy::internal::{Terminal, ViewHandle};

use super::ppo::Ppo;
use super::schema::{Config, VERSION};

/// A message for each problem. Each names its keys as `key = `, by which their source is found.
struct Problems(Vec<String>);

impl Problems {
    fn range<T: PartialOrd + Display>(&mut self, key: &str, value: T, low: T, high: T) {
        if !(low <= value && value <= high) {
            self.0.push(format!("{key} = {value}: must be from {low} to {high}"));
        }
    }

    fn forbid(&mut self, is_broken: bool, problem: impl Display) {
        if is_broken {
            self.0.push(problem.to_string());
        }
    }
}

pub(super) fn problems(config: &Config) -> Vec<String> {
    let Config { version, validation, .. } = config;
    let mut problems = Problems(config.policy.problems());
    problems.forbid(
        !(1..=VERSION).contains(version),
        format!("version = {version}: this build reads up to {VERSION}; upgrade jssp"),
    );
    problems.forbid(config.updates == Some(0), "updates = 0: must be at least 1");
    problems.forbid(config.transitions == Some(0), "transitions = 0: must be at least 1");
    problems.forbid(config.time.is_some_and(|time| time.is_zero()), "time = 0s: must be longer");
    problems.forbid(config.sizes.is_empty(), "sizes = []: name at least one");
    problems.forbid(config.families.is_empty(), "families = []: name at least one");
    problems.range("lag", config.lag, 0, 8);
    problems.range("actor_gain", config.actor_gain, 0.001, 10.0);
    check_reward(config, &mut problems);
    check_ppo(&config.ppo, &mut problems);
    problems.range("validation.instances", validation.instances, 1, 10_000);
    problems.range("validation.rounds", validation.rounds, 1, 10_000);
    problems.0
}

fn check_reward(config: &Config, problems: &mut Problems) {
    let reward = &config.reward;
    problems.range("reward.shaping_weight", reward.shaping_weight, 0.0, 1000.0);
    problems.forbid(
        reward.shaping_weight == 0.0 && reward.terminal == Terminal::None,
        "reward.shaping_weight = 0: this leaves no reward at all; also set reward.terminal",
    );
    let uses_papers_reward = (reward.shaping.is_built_in() && !reward.shaping.sees_real_shops())
        || reward.terminal != Terminal::None;
    problems.forbid(
        config.policy.view == ViewHandle::SHOP && uses_papers_reward,
        "policy.view = \"shop\": the paper's rewards know only classic shops; \
         use reward.shaping = \"bound\" and reward.terminal = \"none\"",
    );
}

fn check_ppo(ppo: &Ppo, problems: &mut Problems) {
    problems.range("ppo.episodes", ppo.episodes, 1, 65_536);
    problems.forbid(
        ppo.episodes.checked_rem(ppo.episodes_per_instance) != Some(0),
        format!(
            "ppo.episodes = {} is not a multiple of ppo.episodes_per_instance = {}",
            ppo.episodes, ppo.episodes_per_instance
        ),
    );
    problems.range("ppo.epochs", ppo.epochs, 1, 100);
    problems.range("ppo.minibatches", ppo.minibatches, 1, 4096);
    problems.range("ppo.gamma", ppo.gamma, 0.0, 1.0);
    problems.range("ppo.lambda", ppo.lambda, 0.0, 1.0);
    problems.range("ppo.clip", ppo.clip, 0.001, 1.0);
    problems.range("ppo.learning_rate", ppo.learning_rate, 1e-9, 1.0);
    problems.range("ppo.decay_share", ppo.decay_share, 0.0, 1.0);
    problems.range("ppo.entropy", ppo.entropy, 0.0, 10.0);
    problems.range("ppo.value_weight", ppo.value_weight, 0.0, 100.0);
    problems.range("ppo.max_gradient_norm", ppo.max_gradient_norm, 1e-6, 1e6);
}
