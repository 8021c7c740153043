//! The named starting points. A preset is only a configuration.

use std::time::Duration;

use jssp_core::{Family, Objective, Size};
use jssp_policy::internal::{
    ClbScale, Epsilon, Pooling, RewardHandle, RewardSettings, Spec, Terminal,
};

use super::ppo::{MinibatchUnit, Normalise, Ppo};
use super::schema::{Config, VERSION, Validation};

pub(super) const DEFAULT_PRESET: &str = "default";
/// The name of every preset.
pub const PRESETS: [&str; 5] = [DEFAULT_PRESET, "cluster", "paper", "paper-released", "paper-text"];

pub(super) fn preset(name: &str) -> Option<Config> {
    let config = match name {
        DEFAULT_PRESET => default(),
        "cluster" => cluster(),
        "paper" => paper(),
        "paper-released" => paper_released(),
        "paper-text" => paper_text(),
        _ => return None,
    };
    Some(Config { preset: name.to_owned(), ..config })
}

fn sizes(texts: &[&str]) -> Vec<Size> {
    texts.iter().map(|text| text.parse().expect("a preset's sizes are valid")).collect()
}

fn default() -> Config {
    Config {
        version: VERSION,
        preset: String::new(),
        seed: 0,
        updates: None,
        transitions: None,
        time: Some(Duration::from_secs(120)),
        sizes: sizes(&["10x10", "12x8", "15x10", "15x15", "20x10", "20x15"]),
        families: vec![Family::Uniform.into()],
        instances: None,
        objective: Objective::Makespan,
        init: None,
        lag: 0,
        actor_gain: 0.1,
        policy: Spec::FOCUS,
        reward: RewardSettings {
            shaping: RewardHandle::BOUND,
            shaping_weight: 1.0,
            terminal: Terminal::None,
        },
        ppo: Ppo {
            episodes: 64,
            episodes_per_instance: 8,
            epochs: 1,
            minibatches: 8,
            minibatch_unit: MinibatchUnit::Decisions,
            normalise: Normalise::Batch,
            gamma: 1.0,
            lambda: 1.0,
            clip: 0.2,
            learning_rate: 2e-3,
            decay_share: 1.0,
            entropy: 0.05,
            decay_entropy: true,
            value_weight: 0.05,
            max_gradient_norm: 0.5,
        },
        validation: Validation { instances: 64, rounds: 20 },
    }
}

/// The default recipe in batches that are large enough to share out over hundreds of cores.
fn cluster() -> Config {
    let default = default();
    Config {
        transitions: Some(24_000_000),
        time: None,
        ppo: Ppo {
            episodes: 2048,
            minibatch_unit: MinibatchUnit::Episodes,
            learning_rate: 4e-3,
            ..default.ppo
        },
        // No step is made during a round of validation, so most of a large pool would wait.
        validation: Validation { instances: 24, rounds: 10 },
        ..default
    }
}

/// The method as its authors' released code runs it.
fn paper() -> Config {
    let default = default();
    Config {
        sizes: sizes(&["20x20"]),
        actor_gain: 1.0,
        policy: Spec::PAPER,
        reward: RewardSettings {
            shaping: RewardHandle::SPREAD,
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

/// The method as its authors trained the checkpoint that they released.
fn paper_released() -> Config {
    let paper = paper();
    Config {
        transitions: Some(32_000_000),
        time: None,
        policy: Spec { layers: 2, ..paper.policy },
        ppo: Ppo { clip: 0.3, learning_rate: 5e-4, decay_share: 0.0, ..paper.ppo },
        // At a constant rate the policy never settles, so the model to keep is the best of many.
        validation: Validation { instances: 100, rounds: 100 },
        ..paper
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
        reward: RewardSettings { terminal: Terminal::Ratio, ..paper.reward },
        ppo: Ppo { gamma: 1.0, entropy: 0.01, ..paper.ppo },
        ..paper
    }
}
