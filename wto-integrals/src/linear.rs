//! Small systems of linear equations.

use num_complex::Complex;

use crate::real::{Real, size};

/// Solves A x = b for several b at once, by Gauss and Jordan. Each row has A and then the b's, and is left with the x's
/// in their place. Returns the size of the determinant; if that is 0, the rows are not finite.
pub(crate) fn solve<T: Real, const WIDTH: usize>(rows: &mut [[Complex<T>; WIDTH]]) -> f64 {
    let mut determinant = 1.0;
    for column in 0..rows.len() {
        let by_size = |&a: &usize, &b: &usize| size(rows[a][column]).total_cmp(&size(rows[b][column]));
        let largest = (column..rows.len()).max_by(by_size).unwrap_or(column);
        rows.swap(column, largest);
        determinant *= size(rows[column][column]);
        let mut pivot = rows[column];
        let inverse = pivot[column].inv();
        pivot[column + 1..].iter_mut().for_each(|entry| *entry = *entry * inverse);
        for row in rows.iter_mut() {
            let factor = row[column];
            for place in column + 1..WIDTH {
                row[place] = row[place] - factor * pivot[place];
            }
        }
        rows[column] = pivot;
    }
    determinant
}
