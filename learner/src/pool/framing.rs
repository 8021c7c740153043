//! gRPC's messages within the two bodies of an actor's stream.
//!
//! tonic's own codec keeps two buffers for each stream, and each stays as large as the largest
//! message that it has ever held. An actor that takes over overdue work gets unusually large
//! messages, so over a long run every connection would grow to the worst case. Here a message has
//! a buffer of its own, which goes when the message does.

use std::convert::Infallible;

use axum::body::Body;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use jssp_proto::root_cause;
use jssp_proto::wire::{ActorMessage, LearnerMessage};
use prost::Message;
use prost::bytes::{Buf, BufMut, Bytes};
use tokio::sync::mpsc;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

use crate::rejection::Rejection;

/// A message follows one byte that says whether it is compressed, and four that give its length.
const PREFIX_LENGTH: usize = 5;
const UNCOMPRESSED: u8 = 0;

/// Why a stream ends before the pool's work does.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum StreamEnd {
    Rejected(Rejection),
    Disconnected(String),
}

impl From<Rejection> for StreamEnd {
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(rejection)
    }
}

pub(super) fn malformed(cause: &'static str) -> StreamEnd {
    Rejection::Malformed(cause).into()
}

/// The messages that an actor sends.
pub(super) struct Inbound {
    body: Body,
    /// The rest of the last piece of the body.
    unread: Bytes,
    largest_message: usize,
}

impl Inbound {
    pub(super) fn new(body: Body, largest_message: usize) -> Self {
        Self { body, unread: Bytes::new(), largest_message }
    }

    /// The next message. A call that is cancelled loses what it has read.
    pub(super) async fn message(&mut self) -> Result<ActorMessage, StreamEnd> {
        let mut prefix = self.read(PREFIX_LENGTH).await?;
        if prefix.get_u8() != UNCOMPRESSED {
            return Err(malformed("it is compressed"));
        }
        let length = prefix.get_u32() as usize;
        if length > self.largest_message {
            return Err(Rejection::Oversized.into());
        }
        ActorMessage::decode(self.read(length).await?).map_err(|_| malformed("it does not decode"))
    }

    async fn read(&mut self, length: usize) -> Result<Bytes, StreamEnd> {
        if self.unread.len() >= length {
            return Ok(self.unread.split_to(length));
        }
        let mut bytes = Vec::with_capacity(length);
        loop {
            let wanted = self.unread.len().min(length - bytes.len());
            bytes.extend_from_slice(&self.unread.split_to(wanted));
            if bytes.len() == length {
                return Ok(bytes.into());
            }
            self.unread = self.next_piece().await?;
        }
    }

    async fn next_piece(&mut self) -> Result<Bytes, StreamEnd> {
        match self.body.frame().await {
            Some(Ok(frame)) => Ok(frame.into_data().unwrap_or_default()),
            Some(Err(error)) => Err(StreamEnd::Disconnected(root_cause(&error))),
            None => Err(StreamEnd::Disconnected("it closed its stream".to_owned())),
        }
    }
}

/// The response that carries what comes through `queue`. It ends at the first status, or with
/// success once the queue is closed.
pub(super) fn outbound(queue: mpsc::Receiver<Result<LearnerMessage, Status>>) -> Response {
    let success = tokio_stream::once(Err(Status::ok("")));
    let frames = ReceiverStream::new(queue).chain(success).map(|item| match item {
        Ok(message) => Ok::<_, Infallible>(Frame::data(encode(&message))),
        // HTTP/2 sends nothing after trailers.
        Err(status) => Ok(Frame::trailers(trailers(&status))),
    });
    let body = Body::new(StreamBody::new(frames));
    ([(header::CONTENT_TYPE, "application/grpc")], body).into_response()
}

fn encode(message: &LearnerMessage) -> Bytes {
    let length = message.encoded_len();
    let mut bytes = Vec::with_capacity(PREFIX_LENGTH + length);
    bytes.put_u8(UNCOMPRESSED);
    bytes.put_u32(length as u32);
    message.encode(&mut bytes).expect("a vector grows as needed");
    bytes.into()
}

fn trailers(status: &Status) -> HeaderMap {
    let mut trailers = HeaderMap::new();
    status.add_header(&mut trailers).expect("a status escapes its message");
    trailers
}

#[cfg(test)]
mod tests {
    use jssp_proto::wire::{Failure, actor_message};

    use super::*;

    fn inbound(bytes: &[u8], piece_length: usize) -> Inbound {
        let piece = |piece| Ok::<_, Infallible>(Bytes::copy_from_slice(piece));
        let pieces: Vec<_> = bytes.chunks(piece_length).map(piece).collect();
        Inbound::new(Body::from_stream(tokio_stream::iter(pieces)), 100)
    }

    #[tokio::test]
    async fn messages_are_whole_wherever_the_body_is_cut() {
        let failure = Failure { lease_id: 7, cause: "why".to_owned(), ..Failure::default() };
        let long = ActorMessage { body: Some(actor_message::Body::Failure(failure)) };
        let messages = [long.clone(), ActorMessage::default(), long];
        let mut bytes = Vec::new();
        for message in &messages {
            bytes.extend([0, 0, 0, 0, message.encoded_len() as u8]);
            bytes.extend(message.encode_to_vec());
        }
        for piece_length in 1..=bytes.len() {
            let mut inbound = inbound(&bytes, piece_length);
            for message in &messages {
                assert_eq!(inbound.message().await.as_ref(), Ok(message));
            }
            assert!(matches!(inbound.message().await, Err(StreamEnd::Disconnected(_))));
        }
    }

    #[tokio::test]
    async fn a_prefix_is_judged_before_its_message_is_read() {
        let first = async |bytes: &[u8]| inbound(bytes, 1).message().await.unwrap_err();
        assert_eq!(first(&[0, 0, 0, 0, 101]).await, Rejection::Oversized.into());
        assert_eq!(first(&[1, 0, 0, 0, 1]).await, malformed("it is compressed"));
        assert!(matches!(first(&[0, 0, 0, 0, 9, 1]).await, StreamEnd::Disconnected(_)));
    }
}
