//! The gRPC service, against clients that break its rules, and a run that diverges.

mod gradients;

use std::fs;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use jssp_actor::Connection;
use jssp_learner::{Config, Device, Error, Learner, MODEL, Options, Service, Settings};
use jssp_policy::Model;
use jssp_policy::internal::Network;
use jssp_proto::wire::{
    ActorMessage, Hello, LearnerMessage, Rollouts, actor_message, learner_message,
};
use jssp_proto::{PROTOCOL_VERSION, Token};
use tempfile::TempDir;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::Endpoint;
use tonic::{Code, Request, Status, Streaming};

use actor_message::Body;

const SECRET: &str = "secret";
/// It only turns a hang into a failure.
const LIMIT: Duration = Duration::from_secs(180);

fn config(init: Option<&Path>) -> Config {
    let text = "updates = 3\nsizes = ['5x4']\nvalidation.instances = 2\npolicy.width = 16\n\
        ppo = { episodes = 4, episodes_per_instance = 1, minibatches = 1 }";
    let mut settings = Settings::new("the test", text.parse().unwrap());
    init.into_iter().for_each(|path| settings.set("init", path.to_str().unwrap()));
    Config::resolve(&[settings]).unwrap()
}

/// A learner on a thread of its own.
struct Run {
    url: String,
    monitor: SocketAddr,
    cancelled: Arc<AtomicBool>,
    training: JoinHandle<Result<(), Error>>,
}

impl Run {
    fn start(config: Config, device: Device, directory: &Path) -> Self {
        let options = Options {
            directory: directory.to_owned(),
            resume: true,
            device,
            checkpoint_every: Duration::ZERO,
        };
        let learner = Learner::open(config, &options).unwrap();
        let [listener, monitor] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (address, cancelled) = (monitor.local_addr().unwrap(), Arc::<AtomicBool>::default());
        let (token, monitor, stopped) = (Token::new(SECRET).ok(), Some(monitor), cancelled.clone());
        let service = Service { listener, token, tls: None, monitor, linger: Duration::ZERO };
        let training =
            std::thread::spawn(move || learner.train(service, &stopped, &mut |_| ()).map(drop));
        Self { url, monitor: address, cancelled, training }
    }

    /// Lets a sound actor do the work.
    fn finish(self, patience: Duration) -> Result<(), Error> {
        let token = Token::new(SECRET).ok();
        let connection = Connection {
            learner: self.url,
            token,
            authority: None,
            patience,
            pool: Default::default(),
        };
        let actor = jssp_actor::run(&connection);
        self.cancelled.store(actor.is_err(), Ordering::Relaxed);
        self.training.join().unwrap()
    }

    fn rejections(&self, reason: &str) -> u32 {
        self.metric(&format!("jssp_rejections_total{{reason=\"{reason}\"}}"))
    }

    fn metric(&self, series: &str) -> u32 {
        let (mut stream, mut page) = (TcpStream::connect(self.monitor).unwrap(), String::new());
        stream.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").unwrap();
        stream.read_to_string(&mut page).unwrap();
        let series = format!("{series} ");
        page.lines().find_map(|line| line.strip_prefix(&series)).unwrap().parse().unwrap()
    }
}

/// A client whose stream carries messages of type `M`.
struct Client<M = ActorMessage> {
    outbound: mpsc::Sender<M>,
    inbound: Streaming<LearnerMessage>,
}

impl<M: prost::Message + 'static> Client<M> {
    async fn connect(run: &Run, secret: Option<&str>) -> Result<Self, Status> {
        let channel = Endpoint::from_shared(run.url.clone()).unwrap().connect().await.unwrap();
        let (outbound, queue) = mpsc::channel(4);
        let mut request = Request::new(ReceiverStream::new(queue));
        secret.into_iter().for_each(|s| Token::new(s).unwrap().present(request.metadata_mut()));
        let mut client = tonic::client::Grpc::new(channel);
        client.ready().await.unwrap();
        let (path, codec) = ("/jssp.v1.Learner/Act".parse().unwrap(), Default::default());
        let codec: tonic_prost::ProstCodec<M, LearnerMessage> = codec;
        Ok(Self { outbound, inbound: client.streaming(request, path, codec).await?.into_inner() })
    }

    /// The status that ends the stream.
    async fn last_word(mut self) -> Status {
        loop {
            match self.inbound.message().await {
                Ok(message) => assert!(message.is_some(), "the stream ended without a status"),
                Err(status) => return status,
            }
        }
    }
}

fn hello(protocol_version: u32) -> Body {
    Body::Hello(Hello { protocol_version, threads: 1, ..Hello::default() })
}

impl Client {
    async fn send(&self, body: impl Into<Option<Body>>) {
        self.outbound.send(ActorMessage { body: body.into() }).await.unwrap();
    }

    /// Joins, and plays a lease properly, but does not send the answer.
    async fn with_answer(run: &Run) -> (Self, Rollouts) {
        use learner_message::Body::{Curriculum, Lease, Weights};
        let mut client = Self::connect(run, Some(SECRET)).await.unwrap();
        client.send(hello(PROTOCOL_VERSION)).await;
        let mut next = async || client.inbound.message().await.unwrap().unwrap().body.unwrap();
        let (Curriculum(curriculum), Weights(weights), Lease(lease)) =
            (next().await, next().await, next().await)
        else {
            panic!("expected a curriculum, weights and a lease");
        };
        let (model, curriculum) = (Model::from_bytes(&weights.model), curriculum.try_into());
        let trajectories = jssp_actor::roll_out(&model.unwrap(), &curriculum.unwrap(), &lease);
        let (lease_id, weights_version) = (lease.id, lease.weights_version);
        (client, Rollouts { lease_id, weights_version, trajectories: trajectories.unwrap() })
    }
}

/// Lets `disturb` at a new run, and checks that the run then ends as an undisturbed one does.
/// What `disturb` returns is kept until then.
fn survives<T>(disturb: impl AsyncFnOnce(&Run) -> T) {
    survives_on(Device::Cpu, disturb);
}

/// The undisturbed run is always on [`Device::Cpu`].
fn survives_on<T>(device: Device, disturb: impl AsyncFnOnce(&Run) -> T) {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
    let (runtime, directories) = (runtime.unwrap(), [(); 2].map(|()| TempDir::new().unwrap()));
    let disturbed = Run::start(config(None), device, directories[0].path());
    let calm = Run::start(config(None), Device::Cpu, directories[1].path());
    let limited = async { tokio::time::timeout(LIMIT, disturb(&disturbed)).await };
    let _kept = runtime.block_on(limited).expect("the learner hangs");
    disturbed.finish(LIMIT).unwrap();
    calm.finish(LIMIT).unwrap();
    let [ours, theirs] = directories.map(|d| fs::read(d.path().join(MODEL)).unwrap());
    assert!(ours == theirs, "the model has changed");
}

#[test]
fn each_kind_of_bad_answer_is_rejected_and_counted() {
    type Spoil = fn(&mut Rollouts);
    let faults: [(&str, Spoil); 15] = [
        ("illegal_action", |r| r.trajectories[3].actions[0] = u32::MAX),
        ("illegal_action", |r| r.trajectories[0] = Default::default()),
        ("non_finite", |r| r.trajectories[1].values[0] = f32::NAN),
        ("non_finite", |r| r.trajectories[1].values[0] = f32::MAX),
        ("non_finite", |r| r.trajectories[2].log_probabilities[0] = f32::NAN),
        ("non_finite", |r| r.trajectories[2].log_probabilities[0] = f32::NEG_INFINITY),
        ("non_finite", |r| r.trajectories[2].log_probabilities[0] = 0.5),
        ("wrong_version", |r| r.weights_version += 1),
        ("duplicate", |r| r.lease_id += 1),
        ("malformed", |r| r.trajectories[1] = r.trajectories[0].clone()),
        ("malformed", |r| r.trajectories[3].episode = u32::MAX),
        ("malformed", |r| r.trajectories.clear()),
        ("malformed", |r| r.trajectories.push(r.trajectories[0].clone())),
        ("malformed", |r| r.trajectories[0].values.push(0.0)),
        ("oversized", |r| r.trajectories[0].values.resize(2000, 0.0)),
    ];
    survives(async |run| {
        for (reason, spoil) in faults {
            let before = run.rejections(reason);
            let (client, mut answer) = Client::with_answer(run).await;
            // If any sound part of a rejected answer were kept, this would change the model.
            answer.trajectories.iter_mut().for_each(|t| t.values.fill(7.0));
            spoil(&mut answer);
            client.send(Body::Rollouts(answer)).await;
            let status = client.last_word().await;
            assert_eq!(status.code(), Code::InvalidArgument, "{reason}: {status}");
            assert_eq!(run.rejections(reason), before + 1, "{reason}: {status}");
        }
    });
}

#[test]
fn a_second_answer_to_a_lease_is_rejected() {
    survives(async |run| {
        let (client, mut answer) = Client::with_answer(run).await;
        client.send(Body::Rollouts(answer.clone())).await;
        answer.trajectories[0].values.fill(7.0);
        client.send(Body::Rollouts(answer)).await;
        assert!(client.last_word().await.message().contains("answered twice"));
        assert_eq!(run.rejections("duplicate"), 1);
    });
}

#[test]
fn messages_that_are_out_of_turn_or_do_not_decode_are_rejected() {
    survives(async |run| {
        let greeting = || Some(hello(PROTOCOL_VERSION));
        let answer = Some(Body::Rollouts(Rollouts::default()));
        for bodies in [vec![None], vec![answer], vec![greeting(), greeting()]] {
            let client = Client::connect(run, Some(SECRET)).await.unwrap();
            for body in bodies {
                client.send(body).await;
            }
            assert_eq!(client.last_word().await.code(), Code::InvalidArgument);
        }
        // Bytes encode as field 1, where the learner expects a hello.
        let client = Client::<Vec<u8>>::connect(run, Some(SECRET)).await.unwrap();
        client.outbound.send(vec![0xff; 3]).await.unwrap();
        assert!(client.last_word().await.message().contains("does not decode"));
        assert_eq!(run.rejections("malformed"), 4);
    });
}

#[test]
fn another_protocol_version_is_named() {
    survives(async |run| {
        let mut client = Client::connect(run, Some(SECRET)).await.unwrap();
        client.send(hello(99)).await;
        let status = client.inbound.message().await.unwrap_err();
        assert_eq!(status.code(), Code::FailedPrecondition);
        let expected = format!("version 99, and the learner {PROTOCOL_VERSION}");
        assert!(status.message().contains(&expected), "{status}");
        assert_eq!(run.rejections("protocol"), 1);
    });
}

#[test]
fn a_client_without_the_token_gets_no_stream() {
    survives(async |run| {
        for secret in [None, Some("wrong"), Some("secre"), Some("secrets")] {
            let refusal = Client::<ActorMessage>::connect(run, secret).await.err();
            assert_eq!(refusal.map(|status| status.code()), Some(Code::Unauthenticated));
        }
        assert_eq!(run.rejections("unauthenticated"), 4);
    });
}

#[test]
fn silent_connections_and_a_hung_actor_block_nobody() {
    survives(async |run| {
        let socket = TcpStream::connect(run.url.trim_start_matches("http://")).unwrap();
        let mute = Client::<ActorMessage>::connect(run, Some(SECRET)).await.unwrap();
        // It answers once, and from then on only pings, while it holds all of the next update.
        let (mut hung, answer) = Client::with_answer(run).await;
        hung.send(Body::Rollouts(answer)).await;
        hung.inbound.message().await.unwrap();
        (socket, mute, hung)
    });
}

#[test]
fn a_gradient_that_is_not_finite_stops_the_run_and_keeps_the_checkpoint() {
    let scratch = TempDir::new().unwrap();
    let [init, directory] = ["init", "run"].map(|name| scratch.path().join(name));
    // Large enough for the gradient's norm to overflow, while the outputs do not.
    let Network { spec, layout, parameters, .. } = Network::initial(config(None).policy, 1.0, 0);
    let mut parameters = parameters.to_vec();
    parameters[layout.critic.output.weight].fill(1e30);
    fs::write(&init, Model::from(Network::new(spec, &parameters)).to_bytes()).unwrap();

    let run = Run::start(config(Some(&init)), Device::Cpu, &directory);
    run.cancelled.store(true, Ordering::Relaxed);
    let stopped = run.training.join().unwrap().unwrap_err();
    assert!(matches!(stopped, Error::Interrupted { updates: 0, .. }), "{stopped}");
    let checkpoint = || fs::read(directory.join("checkpoint.safetensors")).unwrap();
    let before = checkpoint();

    let run = Run::start(config(Some(&init)), Device::Cpu, &directory);
    let error = run.finish(Duration::from_secs(3)).unwrap_err().to_string();
    assert!(error.contains("update 0 diverged: the gradient is not finite"), "{error}");
    assert!(checkpoint() == before && !directory.join(MODEL).exists());
}
