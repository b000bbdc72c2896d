//! Long calls: on threads of their own, without the GIL, and open to Ctrl-C.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use wto::Watch;

/// The number of threads, 0 for all, and what to call with the share that is done.
#[derive(FromPyObject)]
pub(crate) struct Job<'py>(usize, Bound<'py, PyAny>);

impl Job<'_> {
    pub fn run<T: Send>(self, work: impl FnOnce(&Watch) -> Result<T, wto::Error> + Send) -> PyResult<T> {
        let (Self(threads, show), watch) = (self, &Watch::default());
        // A global pool would not survive the fork of `multiprocessing`.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
        let ((sender, receiver), py) = (channel(), show.py());
        let receiver = Mutex::new(receiver);
        let wait = || {
            receiver.lock().map_or(Err(RecvTimeoutError::Disconnected), |receiver| {
                receiver.recv_timeout(Duration::from_millis(100))
            })
        };
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(work(watch)));
            loop {
                match py.detach(wait) {
                    Ok(result) => return result.map_err(super::raised),
                    Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the run has failed")),
                    Err(RecvTimeoutError::Timeout) => py
                        .check_signals()
                        .and_then(|()| show.call1((watch.progress(),)))
                        .map(drop)
                        .inspect_err(|_| watch.stop())?,
                }
            }
        })
    }
}
