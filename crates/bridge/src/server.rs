//! The WebSocket server: who may connect, and how much they may send.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, Ipv6Addr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::SyncSender;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use attune_headsets::drivers::relayed;
use tungstenite::handshake::server::{Callback, ErrorResponse, Request, Response};
use tungstenite::http::{StatusCode, Uri};
use tungstenite::protocol::WebSocketConfig;
use tungstenite::{Message, WebSocket};

use crate::eeg;
use crate::outputs::Order;

const MOST_CONNECTIONS: usize = 16;
const MOST_MESSAGE_BYTES: usize = 4096;
const MOST_MESSAGES_A_SECOND: usize = 100;
/// For the handshake, and for a page that has stopped reading.
const PATIENCE: Duration = Duration::from_secs(5);
const OTHER_RELEASE: &str = "This page and the bridge are of different releases. Update both.";

pub type Socket = WebSocket<TcpStream>;

pub struct Server {
    pub origins: Vec<String>,
    pub outputs: SyncSender<Order>,
    pub eeg: eeg::Relay,
}

/// As a browser sends it: a page's address may be given whole.
pub fn parse_origin(text: &str) -> Result<String, String> {
    let address = text.split('#').next().unwrap_or_default().to_lowercase().parse::<Uri>().unwrap_or_default();
    match (address.scheme_str(), address.host().filter(|host| !host.contains('*')), address.port_u16()) {
        (Some(scheme @ "http"), Some(host), None | Some(80))
        | (Some(scheme @ "https"), Some(host), None | Some(443)) => Ok(format!("{scheme}://{host}")),
        (Some(scheme @ ("http" | "https")), Some(host), Some(port)) => Ok(format!("{scheme}://{host}:{port}")),
        _ => Err("name one site, as in https://example.org or http://localhost:8080".into()),
    }
}

/// On loopback only. `localhost` may mean either family, and not every computer has both.
pub fn listen(port: u16) -> Result<Vec<TcpListener>> {
    let first = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .with_context(|| format!("cannot listen on port {port}; close what uses it, or choose another with --port"))?;
    let second = TcpListener::bind((Ipv6Addr::LOCALHOST, first.local_addr()?.port())).ok();
    Ok([first].into_iter().chain(second).collect())
}

/// Lets in a page of an allowed origin, and notes the path that it asks for.
struct Door<'a> {
    origins: &'a [String],
    path: &'a mut String,
}

impl Callback for Door<'_> {
    fn on_request(self, request: &Request, response: Response) -> Result<Response, ErrorResponse> {
        let origin = request.headers().get("origin").and_then(|origin| origin.to_str().ok()).unwrap_or_default();
        request.uri().path().clone_into(self.path);
        if self.origins.iter().any(|allowed| allowed == origin) {
            return Ok(response);
        }
        crate::tell(&format!("Refused a connection from {origin:.100?}, which no --origin names."));
        let mut refusal = ErrorResponse::new(None);
        *refusal.status_mut() = StatusCode::FORBIDDEN;
        Err(refusal)
    }
}

impl Server {
    pub fn serve(&self, listeners: &[TcpListener]) {
        let (open, count) = (&AtomicUsize::new(0), &AtomicUsize::new(0));
        thread::scope(|scope| {
            for listener in listeners {
                scope.spawn(move || {
                    for stream in
                        listener.incoming().flatten().filter(|_| open.load(Ordering::Relaxed) < MOST_CONNECTIONS)
                    {
                        open.fetch_add(1, Ordering::Relaxed);
                        scope.spawn(move || {
                            let page = count.fetch_add(1, Ordering::Relaxed);
                            if let Err(error) = self.attend(stream, page) {
                                crate::tell(&format!("A connection ended: {error:#}."));
                            }
                            drop(self.outputs.send(Order::Gone { page }));
                            open.fetch_sub(1, Ordering::Relaxed);
                        });
                    }
                });
            }
        });
    }

    fn attend(&self, stream: TcpStream, page: usize) -> Result<()> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let limit = Some(MOST_MESSAGE_BYTES);
        let (config, mut path) =
            (WebSocketConfig::default().max_message_size(limit).max_frame_size(limit), String::new());
        let door = Door { origins: &self.origins, path: &mut path };
        let mut socket =
            tungstenite::accept_hdr_with_config(stream, door, Some(config)).map_err(|error| anyhow!("{error}"))?;
        match path.as_str() {
            "/" => self.take_commands(&mut socket, page),
            relayed::PATH => self.eeg.serve(&mut socket),
            _ => eeg::refuse(&mut socket, OTHER_RELEASE.into()),
        }
    }

    fn take_commands(&self, socket: &mut Socket, page: usize) -> Result<()> {
        let (mut second, mut count) = (Instant::now(), 0);
        loop {
            let message = match socket.read() {
                Err(tungstenite::Error::Io(error))
                    if [ErrorKind::WouldBlock, ErrorKind::TimedOut].contains(&error.kind()) =>
                {
                    continue;
                }
                Err(tungstenite::Error::ConnectionClosed) => return Ok(()),
                other => other?,
            };
            if second.elapsed() >= Duration::from_secs(1) {
                (second, count) = (Instant::now(), 0);
            }
            count += 1;
            ensure!(count <= MOST_MESSAGES_A_SECOND, "it sent over {MOST_MESSAGES_A_SECOND} messages in a second");
            if let Message::Text(text) = message {
                let message = serde_json::from_str(&text).context("it sent something other than a command")?;
                self.outputs.send(Order::Heard { page, message })?;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::parse_origin;

    #[test]
    fn an_origin_is_one_site() {
        assert_eq!(parse_origin("HTTPS://Example.org:443/attune/#/use").unwrap(), "https://example.org");
        assert_eq!(parse_origin("http://localhost:8080").unwrap(), "http://localhost:8080");
        for text in ["*", "null", "", "example.org", "https://*.example.org", "file:///index.html"] {
            assert!(parse_origin(text).is_err(), "{text}");
        }
    }
}
