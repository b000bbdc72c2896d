//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::error::{Result, input};
use crate::input::card::Card;
use crate::output::Format;
use crate::run::shard::Share;

const EXAMPLES: &str = "\
Examples:
  wto run --process \"mu- vm~ u d~\" --energy 190
  wto run --process \"mu- mu+ h\" --energy 240
  wto init > card.toml && wto run card.toml --set beams.isr=none
  wto show 2 --svg diagrams.svg

Exit status: 0 done; 2 the input is wrong; 3 the precision was not reached; 1 any other failure.";

const RUN_EXAMPLES: &str = "\
Examples:
  wto run --process \"e- ve~ u d~\" --energy 240 --precision 1e-4 --set cuts.theta.1.min=1
  wto run --process 2 --energy \"{ from = 155, to = 170, step = 1 }\" --plot threshold.svg
  wto run card.toml --shard 0/2 --output part0.json";

/// Cross sections and events for e+ e- -> two to six particles
#[derive(Parser)]
#[command(name = "wto", after_help = EXAMPLES)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// The number of threads; it changes no result [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Compute cross sections, observables and scans
    #[command(after_help = RUN_EXAMPLES)]
    Run {
        #[command(flatten)]
        card: CardArgs,
        #[command(flatten)]
        output: OutputArgs,
        /// Compute part I of N, with I from 0, for `wto merge`
        #[arg(long, value_name = "I/N", conflicts_with_all = ["plot", "totals"])]
        shard: Option<Share>,
        /// Check the card and the outputs, and compute nothing
        #[arg(long)]
        check: bool,
    },
    /// Print |M|² for each line of numbers on standard input: E px py pz of e+, e- and each final particle
    #[command(after_help = "Example:\n  wto m2 --process \"mu- vm~ u d~\" < momenta.txt")]
    M2 {
        #[command(flatten)]
        card: CardArgs,
        /// Print the Born |M|², and the finite part and the poles 1/ε and 1/ε² of its interference with these loops
        #[arg(long = "loop", value_name = "ORDER", value_parser = ["ew", "qcd"])]
        order: Option<String>,
        /// The scale μ of the loops [default: M_Z]
        #[arg(long, value_name = "GEV", requires = "order", allow_negative_numbers = true)]
        scale: Option<f64>,
    },
    /// Write unweighted events, in the Les Houches format or in HepMC3
    #[command(after_help = "Example:\n  wto events --process 2 --energy 240 --count 100000 --output ww.lhe.gz")]
    Events {
        #[command(flatten)]
        card: CardArgs,
        /// The number of events
        #[arg(long, value_name = "N", value_parser = count)]
        count: u64,
        /// The file: HepMC3 if its name ends in .hepmc or .hepmc3, and compressed with .gz after that
        #[arg(long, short, value_name = "FILE")]
        output: PathBuf,
        /// Write part I of N of these events, with I from 0
        #[arg(long, value_name = "I/N")]
        shard: Option<Share>,
    },
    /// List the catalogue of final states, with the families and diagrams of e+ e- beams
    List {
        #[command(flatten)]
        model: ModelArgs,
    },
    /// Show the diagrams and helicity sets of a process
    Show {
        /// A catalogue number, or two to six particles
        #[arg(required_unless_present = "order", allow_negative_numbers = true)]
        process: Vec<String>,
        #[command(flatten)]
        model: ModelArgs,
        /// Show the one-loop diagrams instead: ew, which is the default, or qcd
        #[arg(long = "loop", value_name = "ORDER", num_args = 0..=1, default_missing_value = "ew")]
        order: Option<String>,
        /// Print the generated kernel instead
        #[arg(long)]
        code: bool,
        /// Draw the diagrams
        #[arg(long, value_name = "FILE")]
        svg: Option<PathBuf>,
    },
    /// Check diagram files, laid over the built-in ones, without a rebuild
    Check {
        /// Files, folders of them, or a card that names some
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Leave out the built-in files
        #[arg(long)]
        alone: bool,
    },
    /// Print a UFO model as a diagram file
    #[command(
        after_help = "Example:\n  wto import SMEFTsim_U35_MwScheme_UFO --restriction massless --output smeft.wto"
    )]
    Import {
        #[arg(value_name = "UFO_FOLDER")]
        folder: PathBuf,
        /// NAME of a restrict_NAME.dat in the folder, or `none` [default: default, if there is one]
        #[arg(long, value_name = "NAME")]
        restriction: Option<String>,
        /// An SLHA card, whose values become the defaults of the file
        #[arg(long, value_name = "FILE")]
        param_card: Option<PathBuf>,
        /// Write to a file
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Recompute the samples and tables of hep-ph/9602302
    Validate,
    /// Join the outputs of `wto run --shard`
    Merge {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// Draw the scans and histograms of JSON results over each other
    Plot {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The drawing
        #[arg(long, short, value_name = "FILE.svg")]
        output: PathBuf,
        /// Make the axes logarithmic: σ, and x if it spans decades
        #[arg(long)]
        log: bool,
    },
    /// Print a commented card
    Init,
    /// List the keys of a card
    Keys,
    /// Print a file in the paper's names as a TOML card
    Translate {
        #[arg(value_name = "FILE")]
        file: PathBuf,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct CardArgs {
    /// A TOML card, or a file in the paper's names
    #[arg(value_name = "CARD")]
    pub path: Option<PathBuf>,
    /// Set a dotted key of the card, as in beams.isr=none
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The final state, or its catalogue number
    #[arg(long, allow_hyphen_values = true)]
    process: Option<String>,
    /// √s in GeV
    #[arg(long, allow_hyphen_values = true)]
    energy: Option<String>,
    /// The relative standard error to reach
    #[arg(long, allow_hyphen_values = true)]
    precision: Option<String>,
}

/// For the commands that take a card only for its model.
#[derive(Args)]
pub(super) struct ModelArgs {
    /// A card, for its diagram files, model and beams
    #[arg(long = "card", value_name = "CARD")]
    pub card_file: Option<PathBuf>,
    /// Set a dotted key of the card, as in diagram_files=zprime.wto
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ModelArgs {
    pub fn card(&self, process: Option<String>) -> Result<Card> {
        let args =
            CardArgs { path: self.card_file.clone(), set: self.set.clone(), process, energy: None, precision: None };
        let mut card = args.card()?;
        card.entries.retain(|entry| !["cuts", "observables"].contains(&entry.path[0].as_str()));
        Ok(card)
    }
}

#[derive(Args)]
pub(super) struct OutputArgs {
    /// [default: by the ending of the output, else text]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// Write to a file; a scan that is stopped then resumes from its finished rows
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw the scan and the histograms
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Make the axes of that plot logarithmic
    #[arg(long, requires = "plot")]
    pub log: bool,
    /// Give only the sum and the classes, without the row of each state
    #[arg(long)]
    pub totals: bool,
}

impl CardArgs {
    pub fn card(&self) -> Result<Card> {
        let mut card = self.path.as_ref().map(Card::read).transpose()?.unwrap_or_default();
        for setting in &self.set {
            let (key, value) = setting
                .split_once('=')
                .ok_or_else(|| input!("--set {setting}: expected KEY=VALUE, as in --set beams.isr=none"))?;
            card.set(key, value)?;
        }
        for (key, value) in
            [("process", &self.process), ("energy", &self.energy), ("integration.precision", &self.precision)]
        {
            value.as_ref().map(|value| card.set(key, value)).transpose()?;
        }
        Ok(card)
    }
}

impl OutputArgs {
    pub fn format(&self) -> Result<Format> {
        match (self.format, &self.output) {
            (Some(format), _) => Ok(format),
            (None, path) => path.as_deref().map_or(Ok(Format::Text), Format::of_file),
        }
    }
}

fn count(text: &str) -> Result<u64, String> {
    let number = wto_gen::internal::number(&text.replace('_', ""))
        .filter(|count| count.fract() == 0.0 && (1.0..=1e12).contains(count));
    number.map(|count| count as u64).ok_or_else(|| "expected a whole number from 1 to 1e12".into())
}
