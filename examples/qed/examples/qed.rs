//! Prints one cross section.

fn main() -> Result<(), wto_runtime::Error> {
    let sigma = wto_example_qed::sigma(30.0, 1.0 / 137.036)?;
    println!("sigma = {:.4e} ± {:.1e} pb", sigma.value(), sigma.error());
    Ok(())
}
