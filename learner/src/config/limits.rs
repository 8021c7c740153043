//! The range of each setting, and the settings that cannot work together.

use std::fmt::Display;

use jssp_policy::internal::{Shaping, Terminal, View};

use super::{Config, VERSION};

#[derive(Default)]
struct Problems(Vec<String>);

impl Problems {
    fn range<T: PartialOrd + Display>(&mut self, key: &str, value: T, low: T, high: T) {
        if !(low <= value && value <= high) {
            self.0.push(format!("{key} = {value}: must be from {low} to {high}"));
        }
    }

    fn forbid(&mut self, broken: bool, problem: impl Display) {
        self.0.extend(broken.then(|| problem.to_string()));
    }
}

pub(super) fn problems(config: &Config) -> Vec<String> {
    let Config { version, ppo, reward, validation, .. } = config;
    let mut all = Problems(config.policy.problems());
    all.forbid(
        !(1..=VERSION).contains(version),
        format!("version = {version}: this build reads up to {VERSION}; upgrade jssp"),
    );
    all.forbid(config.updates == Some(0), "updates = 0: must be at least 1");
    all.forbid(config.transitions == Some(0), "transitions = 0: must be at least 1");
    all.forbid(config.time.is_some_and(|time| time.is_zero()), "time = 0s: must be longer");
    all.forbid(config.sizes.is_empty(), "sizes = []: name at least one");
    all.forbid(config.families.is_empty(), "families = []: name at least one");
    all.range("lag", config.lag, 0, 8);
    all.range("actor_gain", config.actor_gain, 0.001, 10.0);
    all.range("reward.shaping_weight", reward.shaping_weight, 0.0, 1000.0);
    all.forbid(
        reward.shaping_weight == 0.0 && reward.terminal == Terminal::None,
        "reward.shaping_weight = 0: this leaves no reward at all; also set reward.terminal",
    );
    all.forbid(
        config.policy.view == View::Shop && (reward.shaping, reward.terminal) != (Shaping::Bound, Terminal::None),
        "policy.view = \"shop\": the paper's rewards know only classic shops; use reward.shaping = \"bound\" and reward.terminal = \"none\"",
    );
    all.range("ppo.episodes", ppo.episodes, 1, 65_536);
    all.forbid(
        ppo.episodes.checked_rem(ppo.episodes_per_instance) != Some(0),
        format!(
            "ppo.episodes = {} is not a multiple of ppo.episodes_per_instance = {}",
            ppo.episodes, ppo.episodes_per_instance
        ),
    );
    all.range("ppo.epochs", ppo.epochs, 1, 100);
    all.range("ppo.minibatches", ppo.minibatches, 1, 4096);
    all.range("ppo.gamma", ppo.gamma, 0.0, 1.0);
    all.range("ppo.lambda", ppo.lambda, 0.0, 1.0);
    all.range("ppo.clip", ppo.clip, 0.001, 1.0);
    all.range("ppo.learning_rate", ppo.learning_rate, 1e-9, 1.0);
    all.range("ppo.decay_share", ppo.decay_share, 0.0, 1.0);
    all.range("ppo.entropy", ppo.entropy, 0.0, 10.0);
    all.range("ppo.value_weight", ppo.value_weight, 0.0, 100.0);
    all.range("ppo.max_gradient_norm", ppo.max_gradient_norm, 1e-6, 1e6);
    all.range("validation.instances", validation.instances, 1, 10_000);
    all.range("validation.rounds", validation.rounds, 1, 10_000);
    all.0
}
