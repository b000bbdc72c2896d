//! The extension module `wto._native`. The Python files beside it give it the shape that users see.

mod job;

use pyo3::prelude::*;

pyo3::create_exception!(
    wto,
    InputError,
    pyo3::exceptions::PyValueError,
    "Wrong input. The message names the cause and the cure."
);

fn raised(error: wto::Error) -> PyErr {
    match error {
        wto::Error::Input(message) => InputError::new_err(message),
        other => pyo3::exceptions::PyRuntimeError::new_err(other.to_string()),
    }
}

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use numpy::{PyArray1, PyReadonlyArray1};
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::InputError;
    use super::job::Job;
    use super::raised;

    type Array<'py, T> = Bound<'py, PyArray1<T>>;
    /// Flat arrays: the momenta, the beams and photons, and the points; then the codes, helicities and weights.
    type Events<'py> = ([Array<'py, f64>; 3], Array<'py, i32>, Array<'py, i8>, Array<'py, f64>);

    #[pyclass(frozen)]
    struct Card(wto::Card);

    #[pymethods]
    impl Card {
        #[new]
        fn new(path: Option<PathBuf>, settings: Vec<(String, String)>) -> PyResult<Self> {
            let mut card = path.map(wto::Card::read).transpose().map_err(raised)?.unwrap_or_default().with_keywords();
            settings.iter().try_for_each(|(key, value)| card.set(key, value).map(drop)).map_err(raised)?;
            Ok(Self(card))
        }

        /// The card of a stored fit, with further keys over it.
        #[staticmethod]
        fn restored(text: &str, settings: Vec<(String, String)>) -> PyResult<Self> {
            let mut card = wto::Card::restored(text).map_err(raised)?;
            settings.iter().try_for_each(|(key, value)| card.set(key, value).map(drop)).map_err(raised)?;
            Ok(Self(card))
        }

        fn run(&self, job: Job<'_>) -> PyResult<Report> {
            job.run(|watch| self.0.run_watched(watch)).map(Report)
        }

        fn final_codes(&self, job: Job<'_>) -> PyResult<Vec<i32>> {
            job.run(|_| self.0.final_codes())
        }

        fn m2<'py>(
            &self,
            py: Python<'py>,
            momenta: PyReadonlyArray1<'py, f64>,
            legs: usize,
            job: Job<'py>,
        ) -> PyResult<Array<'py, f64>> {
            let momenta = momenta.as_slice()?.as_chunks::<4>().0;
            Ok(PyArray1::from_vec(py, job.run(|_| self.0.m2_of_any_state(momenta, legs))?))
        }

        /// Four numbers for each point, and the warnings.
        fn loops<'py>(
            &self,
            momenta: PyReadonlyArray1<'py, f64>,
            legs: usize,
            order: &str,
            scale: Option<f64>,
            job: Job<'py>,
        ) -> PyResult<(Array<'py, f64>, Vec<String>)> {
            let (py, momenta) = (momenta.py(), momenta.as_slice()?.as_chunks::<4>().0);
            let (values, warnings) = job.run(|_| self.0.loops(momenta, legs, order, scale))?;
            Ok((PyArray1::from_vec(py, values.into_flattened()), warnings))
        }

        fn sample(&self, job: Job<'_>) -> PyResult<Sample> {
            job.run(|watch| self.0.sample(watch)).map(Sample)
        }

        fn fit(&self, job: Job<'_>) -> PyResult<Fit> {
            job.run(|watch| self.0.fit(watch)).map(Fit)
        }
    }

    #[pyclass(frozen)]
    struct Report(wto::Report);

    #[pymethods]
    impl Report {
        #[new]
        fn new(json: &str) -> PyResult<Self> {
            serde_json::from_str(json)
                .map(Self)
                .map_err(|cause| InputError::new_err(format!("this is not a report of wto: {cause}")))
        }

        fn written(&self, as_json: bool) -> PyResult<String> {
            let mut text = Vec::new();
            self.0.write(if as_json { wto::Format::Json } else { wto::Format::Text }, &mut text)?;
            Ok(String::from_utf8_lossy(&text).into_owned())
        }

        fn plot(&self) -> Option<String> {
            self.0.plot().ok()
        }
    }

    #[pyclass(frozen)]
    struct Sample(wto::Sample);

    #[pymethods]
    impl Sample {
        fn report(&self) -> Report {
            Report(self.0.report().clone())
        }

        fn weight_names(&self) -> Vec<&str> {
            self.0.weight_names().collect()
        }

        fn events<'py>(&self, py: Python<'py>, start: u64, end: u64, job: Job<'py>) -> PyResult<Events<'py>> {
            let arrays = job.run(|watch| self.0.arrays(start..end, watch))?;
            Ok((
                [arrays.momenta, arrays.beams_and_photons, arrays.points]
                    .map(|own| PyArray1::from_vec(py, own.into_flattened())),
                PyArray1::from_vec(py, arrays.codes),
                PyArray1::from_vec(py, arrays.helicities),
                PyArray1::from_vec(py, arrays.weights),
            ))
        }
    }

    #[pyclass(frozen)]
    struct Fit(wto::Fit);

    #[pymethods]
    impl Fit {
        fn at(&self, settings: Vec<(String, String)>, job: Job<'_>) -> PyResult<Report> {
            let settings: Vec<_> = settings.iter().map(|(key, value)| (key.as_str(), value.clone())).collect();
            job.run(|watch| self.0.at_settings(&settings, watch)).map(Report)
        }

        fn stored_card(&self) -> String {
            self.0.stored_card()
        }
    }

    #[pyfunction]
    fn command(arguments: Vec<OsString>, module: PathBuf) -> u8 {
        wto::cli::run(arguments, Some(module))
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
