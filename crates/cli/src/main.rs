//! `attune`: calibrates and decodes from scripts, with the engine that the page runs.

mod asking;
mod calibrate;
mod crowd;
mod decode;
mod evaluate;
mod export;
mod guide;
mod input;
mod inspect;
mod listing;
mod methods;
mod output;
mod pack;
mod people;
mod plan;
mod progress;
mod replay;
mod target;
mod threads;
mod using;
mod wording;

use std::process::ExitCode;

use clap::Parser;

/// Calibrates an EEG brain-computer interface from a few trials
#[derive(Parser)]
#[command(name = "attune", version)]
enum Command {
    Calibrate(calibrate::Arguments),
    Decode(decode::Arguments),
    Guide(guide::Arguments),
    Use(using::Arguments),
    Evaluate(evaluate::Arguments),
    Pack(pack::Arguments),
    Crowd(crowd::Arguments),
    Methods(methods::Arguments),
    Inspect(inspect::Arguments),
    Export(export::Arguments),
    Replay(replay::Arguments),
}

fn main() -> ExitCode {
    attune_nets::host::cache_in_folder(attune_nets::host::default_folder());
    let command = match Command::try_parse() {
        Ok(command) => command,
        // It quotes the arguments, which may be the names of someone else's files.
        Err(error) if error.use_stderr() => {
            output::say_lines(error.to_string().trim_end());
            return ExitCode::from(2);
        }
        Err(help) => help.exit(),
    };
    let outcome = match command {
        Command::Calibrate(arguments) => calibrate::run(&arguments),
        Command::Decode(arguments) => decode::run(&arguments),
        Command::Guide(arguments) => guide::run(&arguments),
        Command::Use(arguments) => using::run(&arguments),
        Command::Evaluate(arguments) => evaluate::run(&arguments),
        Command::Pack(arguments) => pack::run(&arguments),
        Command::Crowd(arguments) => crowd::run(&arguments),
        Command::Methods(arguments) => methods::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::say_lines(&format!("error: {}", wording::error(&error)));
            ExitCode::FAILURE
        }
    }
}
