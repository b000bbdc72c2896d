//! What was released must keep working: the public Rust items, users' copies of `diagrams/`, and stored results.

mod api;
mod compiled_folders;
mod diagram_files;
mod edited_copies;
mod event_source;
mod results;
mod setup_hooks;
mod w_pairs;
