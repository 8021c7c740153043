//! The protocol's version, and the limits that both sides keep to.

use std::ops::RangeInclusive;
use std::time::Duration;

/// The `protocol_version` that this build speaks.
pub const PROTOCOL_VERSION: u32 = 1;

/// The largest message that an actor accepts, in bytes.
pub const MAX_LEARNER_MESSAGE: usize = 128 << 20;

/// The longest cause that a `Failure` may give, in bytes.
pub const LONGEST_CAUSE: usize = 500;

/// Actors clamp log-probabilities to this, so that no importance ratio can overflow.
pub const LOG_PROBABILITIES: RangeInclusive<f32> = -30.0..=0.0;

/// Actors clamp the critic's values to this, so that no advantage can overflow.
pub const VALUES: RangeInclusive<f32> = -1e9..=1e9;

/// HTTP/2's window, in bytes. At its default, a gradient would wait for several acknowledgements.
pub const WINDOW: u32 = 4 << 20;

/// Each side pings a silent peer this often.
pub const KEEPALIVE: Duration = Duration::from_secs(5);

/// Each side drops a peer that has sent no byte for this long.
pub const LONGEST_SILENCE: Duration = Duration::from_secs(15);

/// HTTP/2 needs a limit on the wait for a ping's answer. It is so long that only silence counts.
pub const PING_TIMEOUT: Duration = Duration::from_secs(24 * 3600);
