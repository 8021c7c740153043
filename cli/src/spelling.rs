//! The libraries' settings as this command's flags, for messages that advise one.

use std::ffi::OsString;

use jssp_actor::Setting as ActorSetting;
use jssp_common::formats::Setting as TableSetting;
use jssp_learner::Setting as RunSetting;

/// Text as one word of a shell's command, and harmless to a terminal.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:=,+@%".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.to_owned();
    }
    format!("'{}'", text.replace(char::is_control, " ").replace('\'', r"'\''"))
}

pub fn table_flag(setting: &TableSetting) -> String {
    format!("--{} {}", setting.name, shell_word(&setting.value))
}

pub fn run_flag(setting: RunSetting) -> String {
    match setting {
        RunSetting::Resume => "--resume".to_owned(),
        RunSetting::Directory(None) => "--out".to_owned(),
        RunSetting::Directory(Some(path)) => format!("--out {}", path.display()),
        RunSetting::Init => "--init".to_owned(),
        RunSetting::Device(device) => format!("--device {}", device.name()),
    }
}

pub fn actor_flag(setting: ActorSetting) -> String {
    let flag = match setting {
        ActorSetting::TlsAuthority => "--tls-ca",
        ActorSetting::LearnerCertificate => "--tls-cert",
        ActorSetting::LearnerAddress => "--listen",
    };
    flag.to_owned()
}

/// The command with these `arguments`, and with a flag for each of the `settings` too.
pub fn command_with(arguments: &[OsString], settings: &[TableSetting]) -> String {
    let mut words = vec!["jssp".to_owned()];
    words.extend(arguments.iter().map(|argument| shell_word(&argument.to_string_lossy())));
    words.extend(settings.iter().map(table_flag));
    words.join(" ")
}
