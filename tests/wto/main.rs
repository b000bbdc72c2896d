//! Tests of the library and the program as users meet them. They need a POSIX shell.
#![cfg(unix)]

mod bad_input;
mod beams;
mod clusters;
mod common;
mod contributions;
mod corrections;
mod cross_sections;
mod cuts;
mod dirac;
mod errors;
mod events;
mod final_states;
mod generated;
mod generated_amplitudes;
mod input_forms;
mod layers;
mod manual;
mod matrix_elements;
mod models;
mod observables;
mod outputs;
mod paper_names;
mod parsers;
mod released;
mod safeguards;
mod samples;
mod scans;
mod shortcuts;
mod spectra;
mod stored;
mod symmetries;
mod tool_chains;
mod validity;
mod variations;
mod widths;
