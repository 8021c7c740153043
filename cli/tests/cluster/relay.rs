//! One address for a learner that comes and goes, as a Kubernetes Service is. Each learner can
//! then take a free port, and no test depends on getting a port back.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;
use std::{io, thread};

use crate::processes::wait_until;

#[derive(Default)]
struct Shared {
    target: Mutex<Option<String>>,
    callers: AtomicUsize,
    /// The limit in each direction, if there is one.
    bytes_per_second: Option<u32>,
}

/// It holds connections while it has no target.
pub struct Relay {
    pub url: String,
    shared: Arc<Shared>,
}

impl Relay {
    pub fn new() -> Self {
        Self::start(Shared::default())
    }

    /// A slow link. It takes all that it is sent at once, as a long queue in a router does.
    pub fn throttled(bytes_per_second: u32) -> Self {
        Self::start(Shared { bytes_per_second: Some(bytes_per_second), ..Shared::default() })
    }

    fn start(shared: Shared) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let relay = Self { url, shared: Arc::new(shared) };
        let shared = relay.shared.clone();
        thread::spawn(move || {
            for caller in listener.incoming().flatten() {
                shared.callers.fetch_add(1, Ordering::Relaxed);
                let shared = shared.clone();
                thread::spawn(move || forward(&caller, &shared));
            }
        });
        relay
    }

    pub fn point_at(&self, address: Option<String>) {
        *self.shared.target.lock().unwrap() = address;
    }

    pub fn wait_for_callers(&self, count: usize) {
        wait_until("callers", || self.shared.callers.load(Ordering::Relaxed) >= count);
    }
}

fn forward(caller: &TcpStream, shared: &Shared) -> io::Result<()> {
    let callee = loop {
        // Connecting under the lock means that nothing reaches a target after its removal.
        if let Some(target) = &*shared.target.lock().unwrap() {
            break TcpStream::connect(target)?;
        }
        thread::sleep(Duration::from_millis(5));
    };
    let pump = |mut from: &TcpStream, mut to: &TcpStream| {
        let _ = to.set_nodelay(true);
        match shared.bytes_per_second {
            Some(rate) => copy_slowly(from, to, rate),
            None => drop(io::copy(&mut from, &mut to)),
        }
        let _ = to.shutdown(Shutdown::Write);
    };
    thread::scope(|scope| {
        scope.spawn(|| pump(caller, &callee));
        pump(&callee, caller);
    });
    Ok(())
}

fn copy_slowly(mut from: &TcpStream, mut to: &TcpStream, bytes_per_second: u32) {
    let (queue, packets) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut packet = [0; 4096];
            while let Ok(length @ 1..) = from.read(&mut packet) {
                let _ = queue.send(packet[..length].to_vec());
            }
        });
        for packet in packets {
            thread::sleep(Duration::from_secs(packet.len() as u64) / bytes_per_second);
            if to.write_all(&packet).is_err() {
                break;
            }
        }
    });
}
