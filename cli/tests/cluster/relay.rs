//! One address for a learner that comes and goes, as a Kubernetes Service is. Each learner can
//! then take a free port, and no test depends on getting a port back.

use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::{io, thread};

use crate::processes::wait_until;

#[derive(Default)]
struct Shared {
    target: Mutex<Option<String>>,
    callers: AtomicUsize,
}

/// It holds connections while it has no target.
pub struct Relay {
    pub url: String,
    shared: Arc<Shared>,
}

impl Relay {
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let relay = Self { url, shared: Arc::default() };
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
        thread::sleep(std::time::Duration::from_millis(5));
    };
    let pump = |mut from: &TcpStream, mut to: &TcpStream| {
        let _ = to.set_nodelay(true).and_then(|()| io::copy(&mut from, &mut to));
        let _ = to.shutdown(Shutdown::Write);
    };
    thread::scope(|scope| {
        scope.spawn(|| pump(caller, &callee));
        pump(&callee, caller);
    });
    Ok(())
}
