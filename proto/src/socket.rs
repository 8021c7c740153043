//! A socket that tells a slow peer from a silent one.
//!
//! HTTP/2's own time-out cannot do that, since a ping waits behind whatever message is on its way.
//! So pings only make an idle peer speak, and any byte that arrives counts as a sign of life.

use std::error::Error;
use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};
use tonic::transport::server::Connected;

use crate::limits::LONGEST_SILENCE;

/// Pings and the other frames that keep a connection alive come to fewer bytes than this.
const LEAST_BYTES_OF_A_TRANSFER: usize = 256;

/// Counts the bytes that a socket has read. Its clones share the count.
#[derive(Clone, Debug, Default)]
pub struct Arrivals(Arc<AtomicUsize>);

impl Arrivals {
    /// Starts the count again. Call it whenever a message is complete.
    pub fn reset(&self) {
        self.0.store(0, Ordering::Relaxed);
    }

    /// Whether more of a message has arrived since the last call or reset.
    pub fn take_progress(&self) -> bool {
        self.0.swap(0, Ordering::Relaxed) >= LEAST_BYTES_OF_A_TRANSFER
    }
}

/// A TCP stream whose reads fail once the peer has sent nothing for [`LONGEST_SILENCE`].
#[derive(Debug)]
pub struct WatchedSocket {
    stream: TcpStream,
    arrivals: Arrivals,
    last_heard: Instant,
    /// It is moved only when it rings, so that a read costs no change of a timer.
    alarm: Pin<Box<Sleep>>,
}

impl WatchedSocket {
    /// Counts what it reads in `arrivals`. It needs a tokio runtime.
    pub fn new(stream: TcpStream, arrivals: Arrivals) -> Self {
        let alarm = Box::pin(sleep(LONGEST_SILENCE));
        Self { stream, arrivals, last_heard: Instant::now(), alarm }
    }

    fn poll_silence(&mut self, context: &mut Context<'_>) -> Poll<io::Error> {
        loop {
            ready!(self.alarm.as_mut().poll(context));
            if self.last_heard.elapsed() >= LONGEST_SILENCE {
                let message = format!("the other side was silent for {LONGEST_SILENCE:?}");
                return Poll::Ready(io::Error::new(io::ErrorKind::TimedOut, message));
            }
            self.alarm.as_mut().reset(self.last_heard + LONGEST_SILENCE);
        }
    }
}

impl AsyncRead for WatchedSocket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let Poll::Ready(outcome) = Pin::new(&mut self.stream).poll_read(context, buffer) else {
            return self.poll_silence(context).map(Err);
        };
        self.last_heard = Instant::now();
        self.arrivals.0.fetch_add(buffer.filled().len() - before, Ordering::Relaxed);
        Poll::Ready(outcome)
    }
}

impl AsyncWrite for WatchedSocket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

/// The message of the innermost error, which is the one that says what happened to a connection.
pub fn root_cause(mut error: &(dyn Error + 'static)) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    error.to_string()
}

/// What a server finds among the extensions of a request that came over a [`WatchedSocket`].
#[derive(Clone, Debug, Default)]
pub struct Peer {
    pub address: Option<SocketAddr>,
    pub arrivals: Arrivals,
}

impl Connected for WatchedSocket {
    type ConnectInfo = Peer;

    fn connect_info(&self) -> Peer {
        Peer { address: self.stream.peer_addr().ok(), arrivals: self.arrivals.clone() }
    }
}
