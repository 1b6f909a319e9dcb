//! The scatter of a signal that is stacked with shifted copies of itself.

use attune_signal::geometry::Matrix;

/// What each block of rows holds, against the block above it.
#[derive(Clone, Copy)]
pub enum Shift {
    SampleLater,
    SampleEarlier,
}

/// `stack · stackᵀ`, for blocks of `n` rows. Only the first block is multiplied out, since two later rows' product
/// differs from that of the rows above them by one sample at each end.
pub fn scatter(stack: &Matrix, n: usize, shift: Shift) -> Matrix {
    let size = stack.nrows();
    let Some(last) = stack.ncols().checked_sub(1) else { return Matrix::zeros(size, size) };
    let (gained, lost) = match shift {
        Shift::SampleLater => (stack.column(last), stack.column(0)),
        Shift::SampleEarlier => (stack.column(0), stack.column(last)),
    };
    let mut products = (stack * stack.rows(0, n).transpose()).resize_horizontally(size, 0.0);
    for b in n..size {
        for a in b..size {
            products[(a, b)] = products[(a - n, b - n)] + gained[a] * gained[b] - lost[a - n] * lost[b - n];
        }
    }
    products.fill_upper_triangle_with_lower_triangle();
    products
}

#[cfg(test)]
mod tests {
    use attune_signal::random::{normal, seeded};

    use super::*;

    #[test]
    fn it_is_the_product_of_the_stack_with_itself() {
        let mut random = seeded(0);
        let signal = Matrix::from_fn(3, 60, |_, _| normal(&mut random));
        for (n, len) in [(1, 50), (3, 50), (3, 1), (3, 0)] {
            for (shift, starts) in [(Shift::SampleLater, [0, 1, 2, 3]), (Shift::SampleEarlier, [3, 2, 1, 0])] {
                let stack = Matrix::from_fn(4 * n, len, |row, at| signal[(row % n, starts[row / n] + at)]);
                assert!((scatter(&stack, n, shift) - &stack * stack.transpose()).amax() < 1e-10);
            }
        }
    }
}
