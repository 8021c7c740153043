//! Tokens and TLS. `tls/` holds self-signed certificates for 127.0.0.1 that are valid for a
//! century, and a key that protects nothing.

use std::fs;

use crate::processes::{Cluster, ENDLESS, wait_until};

const SECRET: &str = "correct-horse-battery";
const REFUSED: &str = "the token is missing or wrong";

#[test]
fn only_the_right_token_gets_work_and_it_is_never_written_down() {
    let cluster = Cluster::new();
    fs::write(cluster.path("token"), format!("{SECRET}\n")).unwrap();
    let mut learner = cluster.learner("--updates 3 --token-file token");
    let actor = format!("actor --learner {} --threads 1", learner.url());
    for variable in [String::new(), "JSSP_TOKEN=wrong".into(), format!("JSSP_TOKEN={SECRET}x")] {
        cluster.start(&format!("{variable} {actor}")).exits(2, REFUSED);
    }
    assert_eq!(learner.metric("jssp_rejections_total{reason=\"unauthenticated\"}"), 3.0);
    assert_eq!(learner.metric("jssp_leases_granted_total"), 0.0);
    cluster.start(&format!("JSSP_TOKEN={SECRET} {actor}")).exits(0, "the run is finished");
    learner.exits(0, "Trained for 3 updates");

    fs::remove_file(cluster.path("token")).unwrap();
    let files = ["", "run"].into_iter().flat_map(|name| fs::read_dir(cluster.path(name)).unwrap());
    for path in files.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        assert!(!text.contains(SECRET), "{}", path.display());
    }
}

#[test]
fn an_address_beyond_loopback_needs_a_token() {
    let cluster = Cluster::new();
    for address in ["0.0.0.0:0", "[::]:0"] {
        cluster
            .start(&format!("learner --out run --listen {address}"))
            .exits(2, "it needs a token");
    }
    cluster
        .start("JSSP_TOKEN= learner --out run --listen 0.0.0.0:0")
        .exits(2, "JSSP_TOKEN: a token");
    assert!(!cluster.path("run").exists());
    // Either gets past that refusal. The missing certificate then ends it before it listens.
    let open = "learner --out run --listen 0.0.0.0:0 --tls-cert absent --tls-key absent";
    cluster.start(&format!("JSSP_TOKEN={SECRET} {open}")).exits(2, "absent: No such file");
    cluster.start(&format!("{open} --insecure")).exits(2, "absent: No such file");
}

/// The IPv4 addresses that a process listens on, in the kernel's hexadecimal.
fn listening(process: u32) -> Vec<String> {
    // Three columns of the kernel's table of sockets, and its code for one state.
    const LOCAL_ADDRESS: usize = 1;
    const STATE: usize = 3;
    const INODE: usize = 9;
    const LISTENING: &str = "0A";
    let descriptors = fs::read_dir(format!("/proc/{process}/fd")).unwrap().flatten();
    let open: Vec<_> = descriptors.flat_map(|entry| fs::read_link(entry.path())).collect();
    let table = fs::read_to_string(format!("/proc/{process}/net/tcp")).unwrap();
    let mut addresses = Vec::new();
    for row in table.lines() {
        let cells: Vec<_> = row.split_whitespace().collect();
        let socket = format!("socket:[{}]", cells[INODE]);
        if cells[STATE] == LISTENING && open.contains(&socket.into()) {
            addresses.push(cells[LOCAL_ADDRESS].to_owned());
        }
    }
    addresses
}

#[test]
fn the_service_inside_train_is_on_loopback_and_admits_no_outsider() {
    let cluster = Cluster::new();
    let line = format!("JSSP_TOKEN={SECRET} train {ENDLESS} --size 4x3 --out run --threads 1");
    let train = cluster.start(&line);
    cluster.wait_for_updates(1);
    let mut addresses = Vec::new();
    // The table can skip or repeat a row while other sockets come and go.
    wait_until("the port", || {
        addresses = listening(train.id());
        addresses.len() == 1
    });
    let (host, port) = addresses[0].split_once(':').unwrap();
    assert_eq!(u32::from_str_radix(host, 16).unwrap().to_ne_bytes(), [127, 0, 0, 1]);
    let url = format!("http://127.0.0.1:{}", u16::from_str_radix(port, 16).unwrap());
    cluster.actor(&url, 1).exits(2, REFUSED);
    cluster.start(&format!("JSSP_TOKEN={SECRET} actor --learner {url}")).exits(2, REFUSED);
}

fn cluster_with_certificates() -> Cluster {
    let cluster = Cluster::new();
    fs::write(cluster.path("learner.crt"), include_str!("tls/learner.crt")).unwrap();
    fs::write(cluster.path("learner.key"), include_str!("tls/learner.key")).unwrap();
    fs::write(cluster.path("stranger.crt"), include_str!("tls/stranger.crt")).unwrap();
    cluster
}

#[test]
fn tls_carries_a_run_for_actors_that_can_verify_the_learner() {
    let cluster = cluster_with_certificates();
    let mut learner = cluster.learner("--updates 3 --tls-cert learner.crt --tls-key learner.key");
    let address = learner.address();
    let actor =
        |scheme, flags| cluster.start(&format!("actor --learner {scheme}://{address} {flags}"));
    actor("https", "--tls-ca stranger.crt").exits(2, "invalid peer certificate");
    actor("https", "--tls-ca learner.key").exits(2, "no PEM certificate");
    actor("https", "").exits(2, "needs --tls-ca");
    actor("http", "--wait 100ms").exits(1, "if it serves TLS, use https://");
    assert_eq!(learner.metric("jssp_leases_granted_total"), 0.0);
    actor("https", "--tls-ca learner.crt").exits(0, "the run is finished");
    learner.exits(0, "");
    cluster.assert_same_as_train("--updates 3");
}

#[test]
fn mismatched_tls_settings_are_bad_input() {
    let cluster = cluster_with_certificates();
    cluster.learner("--tls-cert stranger.crt --tls-key learner.key").exits(2, "cannot be used");
    cluster.learner("--tls-cert learner.crt --tls-key learner.crt").exits(2, "cannot be used");
    let plain = &mut cluster.learner(ENDLESS);
    let line = format!("actor --learner https://{} --tls-ca learner.crt", plain.address());
    cluster.start(&line).exits(2, "use http:// for a learner that has no --tls-cert");
}
