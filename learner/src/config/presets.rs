//! The named starting points. A preset is only a configuration.

use std::time::Duration;

use jssp_common::{Family, Size};
use jssp_policy::internal::{ClbScale, Epsilon, Pooling, Spec};

use super::{Config, VERSION, Validation};
use crate::ppo::Ppo;
use crate::reward::{Reward, Shaping, Terminal};

pub const PRESETS: [&str; 3] = ["default", "paper", "paper-text"];

pub(super) fn preset(name: &str) -> Option<Config> {
    let config = match name {
        "default" => default(),
        "paper" => paper(),
        "paper-text" => paper_text(),
        _ => return None,
    };
    Some(Config { preset: name.to_owned(), ..config })
}

fn sizes(sizes: &[(usize, usize)]) -> Vec<Size> {
    sizes.iter().filter_map(|&(jobs, machines)| Size::new(jobs, machines).ok()).collect()
}

fn default() -> Config {
    Config {
        version: VERSION,
        preset: String::new(),
        seed: 0,
        updates: None,
        transitions: None,
        time: Some(Duration::from_secs(120)),
        sizes: sizes(&[(10, 10), (12, 8), (15, 10), (15, 15), (20, 10), (20, 15)]),
        families: vec![Family::Uniform.into()],
        instances: None,
        init: None,
        lag: 0,
        actor_gain: 0.1,
        policy: Spec::FOCUS,
        reward: Reward { shaping: Shaping::Bound, shaping_weight: 1.0, terminal: Terminal::None },
        ppo: Ppo {
            episodes: 64,
            episodes_per_instance: 8,
            epochs: 1,
            minibatches: 8,
            gamma: 1.0,
            lambda: 1.0,
            clip: 0.2,
            learning_rate: 2e-3,
            entropy: 0.05,
            decay_entropy: true,
            value_weight: 0.05,
            max_gradient_norm: 0.5,
        },
        validation: Validation { instances: 64, rounds: 20 },
    }
}

/// The method as its authors' released code runs it.
fn paper() -> Config {
    let default = default();
    Config {
        sizes: sizes(&[(20, 20)]),
        actor_gain: 1.0,
        policy: Spec::PAPER,
        reward: Reward {
            shaping: Shaping::Spread,
            shaping_weight: 0.2,
            terminal: Terminal::Makespan,
        },
        ppo: Ppo {
            episodes: 4,
            episodes_per_instance: 1,
            minibatches: 1,
            gamma: 0.995,
            learning_rate: 3e-4,
            entropy: 0.001,
            decay_entropy: false,
            value_weight: 0.5,
            ..default.ppo
        },
        validation: Validation { instances: 32, rounds: 10 },
        ..default
    }
}

/// The method as the paper's text describes it.
fn paper_text() -> Config {
    let paper = paper();
    Config {
        policy: Spec {
            pooling: Pooling::Sum,
            epsilon: Epsilon::Learned,
            clb_scale: ClbScale::LowerBound,
            ..paper.policy
        },
        reward: Reward { terminal: Terminal::Ratio, ..paper.reward },
        ppo: Ppo { gamma: 1.0, entropy: 0.01, ..paper.ppo },
        ..paper
    }
}
