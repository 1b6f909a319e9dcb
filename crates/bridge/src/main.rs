//! `attune-bridge`: takes the page's commands to OSC, LSL or the keyboard, and brings it an LSL stream.

mod eeg;
mod keyboard;
mod keys;
mod lsl;
mod outputs;
mod server;

use std::io::Write;
use std::process::ExitCode;
use std::sync::mpsc;

use anyhow::{Result, ensure};
use clap::Parser;

const MOST_WAITING_ORDERS: usize = 256;

/// Connects Attune's page to other programs on this computer
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// The site that may connect, as in https://example.org; it may be repeated
    #[arg(long = "origin", value_name = "ORIGIN", required = true, value_parser = server::parse_origin)]
    origins: Vec<String>,
    /// The port on localhost; 0 picks a free one
    #[arg(long, default_value_t = 8765)]
    port: u16,
    #[command(flatten)]
    outputs: outputs::Flags,
    #[command(flatten)]
    eeg: eeg::Flags,
}

/// The bridge works on when nobody reads what it says, where `eprintln!` would panic.
fn tell(words: &str) {
    drop(writeln!(std::io::stderr(), "{words}"));
}

fn run(Arguments { origins, port, outputs, eeg }: Arguments) -> Result<()> {
    ensure!(outputs.has_any() || eeg.is_offered(), "there is nothing to do; add --key, --osc, --lsl-out or --lsl-eeg");
    let listeners = server::listen(port)?;
    lsl::configure();
    let outputs = outputs::Outputs::open(outputs)?;
    let (sender, orders) = mpsc::sync_channel(MOST_WAITING_ORDERS);
    let on_exit = sender.clone();
    ctrlc::set_handler(move || drop(on_exit.send(outputs::Order::Quit)))?;
    let port = listeners[0].local_addr()?.port();
    drop(writeln!(std::io::stdout(), "Listening on port {port} of this computer, for {}", origins.join(", ")));
    let server = server::Server { origins, outputs: sender, eeg: eeg::Relay::new(eeg) };
    std::thread::spawn(move || server.serve(&listeners));
    // macOS tells the keyboard's layout only to the main thread, and may end a program that asks on another.
    outputs.serve(&orders);
    Ok(())
}

fn main() -> ExitCode {
    run(Arguments::parse()).map_or_else(
        |error| {
            tell(&format!("error: {error:#}"));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
