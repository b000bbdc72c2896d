//! The command line: arguments in, an exit status out.

mod args;
mod compute;
mod events;
mod inputs;
mod inspect;
mod terminal;
mod validate;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::{CommandFactory, FromArgMatches};

use crate::error::{Error, Result};
use crate::input::card::Card;
use crate::input::isa;
use crate::output::file::Destination;
use crate::settings::keys;
use args::{Cli, Command};

#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    Failed = 1,
    WrongInput = 2,
    Imprecise = 3,
}

/// Runs the program.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os().collect(), None))
}

/// Runs it with these arguments, and returns its status. `module` is the library that holds it, if no program does.
pub fn run(arguments: Vec<OsString>, module: Option<PathBuf>) -> u8 {
    module.into_iter().for_each(|module| _ = MODULE.set(module));
    let version = format!("{} ({})", env!("CARGO_PKG_VERSION"), isa().map_or("WTO_SIMD is wrong", |isa| isa.name()));
    let cli = Cli::from_arg_matches(&Cli::command().version(version).get_matches_from(arguments))
        .unwrap_or_else(|error| error.exit());
    let threads = cli.threads.map_or(0, usize::from);
    // This thread is one of the workers, so that a run on one thread starts no other.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global();
    let outcome =
        pool.map_err(|cause| Error::Input(format!("--threads: cannot start the threads: {cause}; ask for fewer")));
    let status = outcome.and_then(|()| execute(cli.command)).unwrap_or_else(|error| match error {
        // The reader has all that it wants.
        error if error.is_closed_pipe() => Status::Done,
        error => {
            terminal::say(&format!("error: {}", error.to_string().trim_start().trim_start_matches("× ")));
            if matches!(error, Error::Input(_)) { Status::WrongInput } else { Status::Failed }
        }
    });
    status as u8
}

static MODULE: OnceLock<PathBuf> = OnceLock::new();

/// The file that holds this code.
fn program() -> PathBuf {
    MODULE.get().cloned().unwrap_or_else(|| std::env::current_exe().unwrap_or_default())
}

fn execute(command: Command) -> Result<Status> {
    match command {
        Command::Run { card, output, shard, check } => compute::run(&card, &output, shard, check),
        Command::M2 { card, order: None, .. } => compute::m2(&card),
        Command::M2 { card, order: Some(order), scale } => compute::loops(&card, &order, scale),
        Command::Events { card, count, output, shard } => events::write(&card, count, &output, shard),
        Command::Merge { files, output } => compute::merge(&files, &output),
        Command::Validate => compute::validate(),
        Command::Plot { files, output, log } => inspect::plot(&files, &output, log),
        Command::List { model } => inspect::list(&model.card(None)?),
        Command::Show { mut process, model, order, code, svg } => {
            // In `--loop mu- mu+` the word after the flag belongs to the process.
            let order = order.map(|word| {
                crate::run::loops::order(&word).unwrap_or_else(|_| {
                    process.insert(0, word);
                    wto_loops::Order::Electroweak
                })
            });
            let card = model.card((!process.is_empty()).then(|| process.join(" ")))?;
            inspect::show(&card, model.card_file.as_deref(), order, code, svg.as_deref())
        }
        Command::Check { files, alone } => inspect::check(&files, alone),
        Command::Import { folder, restriction, param_card, output } => {
            inspect::import(&folder, restriction.as_deref(), param_card.as_deref(), output.as_deref())
        }
        Command::Init => print(keys::commented_card().as_bytes()),
        Command::Keys => print(keys::table().as_bytes()),
        Command::Translate { file } => print(Card::read(file)?.to_toml().as_bytes()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "wto", &mut script);
            print(&script)
        }
    }
}

fn print(text: &[u8]) -> Result<Status> {
    Destination::Stdout.write(|out| out.write_all(text)).map(|()| Status::Done)
}
