//! Arnoldi's method with a block of starting vectors, taken one at a time, so that it sees multiple eigenvalues (Ruhe,
//! "Implementation aspects of band Lanczos algorithms", 1979).

use crate::numeric::dense::{self, Matrix};
use crate::numeric::kernels::vectorised;
use crate::numeric::{Complex, Failure, Monitor};

/// A vector that is left with this share of its length brings nothing new.
const DEPENDENT: f64 = 1e-14;

pub struct Krylov {
    /// Only so many entries at the start of a vector count in lengths and angles. The rest are carried along.
    measured: usize,
    basis: Vec<Vec<Complex>>,
    /// The image of each of the first vectors, in the basis.
    images: Vec<Vec<Complex>>,
}

pub struct Ritz {
    pub value: Complex,
    /// Relative to the value.
    pub residual: f64,
    /// The vector, in the basis.
    coordinates: Vec<Complex>,
}

impl Krylov {
    pub fn new(measured: usize, starts: Vec<Vec<Complex>>) -> Self {
        let mut krylov = Self { measured, basis: Vec::new(), images: Vec::new() };
        starts.into_iter().for_each(|start| drop(krylov.absorb(start)));
        krylov
    }

    /// Whether the space is invariant, and can grow no more.
    pub fn is_complete(&self) -> bool {
        self.images.len() == self.basis.len()
    }

    pub fn grow(
        &mut self,
        dimension: usize,
        operator: impl Fn(&[Complex]) -> Vec<Complex>,
        monitor: &Monitor,
    ) -> Result<(), Failure> {
        while self.images.len() < dimension && !self.is_complete() {
            monitor.check()?;
            let image = self.absorb(operator(&self.basis[self.images.len()]));
            self.images.push(image);
        }
        Ok(())
    }

    pub fn ritz_pairs(&self, monitor: &Monitor) -> Result<Vec<Ritz>, Failure> {
        let (size, entry) =
            (self.images.len(), |row, column: usize| self.images[column].get(row).copied().unwrap_or_default());
        if size == 0 {
            return Ok(Vec::new());
        }
        let found =
            dense::interruptible(monitor, [&Matrix::from_fn(size, size, entry)], |[matrix]| dense::eigen(matrix))?;
        let images = dense::product(&Matrix::from_fn(self.basis.len(), size, entry), &found.vectors)?;
        let pair = |(&value, image): (&Complex, &[Complex])| {
            let residual = inner(&image[size..], &image[size..]).re.sqrt() / value.norm();
            Ritz { value, residual, coordinates: image.to_vec() }
        };
        Ok(found.values.iter().zip(images.as_slice().chunks(self.basis.len())).map(pair).collect())
    }

    pub fn vector(&self, ritz: &Ritz) -> Vec<Complex> {
        let mut sum = vec![Complex::ZERO; self.basis[0].len()];
        self.basis
            .iter()
            .zip(&ritz.coordinates)
            .for_each(|(vector, share)| add_multiple(&mut sum, share / ritz.value, vector));
        sum
    }

    /// Adds what is new in the vector to the basis, and gives its coordinates.
    fn absorb(&mut self, mut vector: Vec<Complex>) -> Vec<Complex> {
        let length = |vector: &[Complex]| inner(&vector[..self.measured], vector).re.sqrt();
        let (mut coordinates, before) = (vec![Complex::ZERO; self.basis.len()], length(&vector));
        for _ in 0..2 {
            for (known, coordinate) in self.basis.iter().zip(&mut coordinates) {
                let share = inner(&known[..self.measured], &vector);
                add_multiple(&mut vector, -share, known);
                *coordinate += share;
            }
        }
        let rest = length(&vector);
        if rest > DEPENDENT * before {
            coordinates.push(rest.into());
            self.basis.push(vector.into_iter().map(|entry| entry / rest).collect());
        }
        coordinates
    }
}

/// Over the length of the first, which is conjugated.
pub fn inner(left: &[Complex], right: &[Complex]) -> Complex {
    const LANES: usize = 4;
    let ((blocks, rest), others) = (left.as_chunks::<LANES>(), right.as_chunks::<LANES>().0);
    let (mut straight, mut crossed) = ([Complex::ZERO; LANES], [Complex::ZERO; LANES]);
    vectorised(
        #[inline(always)]
        || {
            for (a, b) in blocks.iter().zip(others) {
                for k in 0..LANES {
                    straight[k] = Complex::new(straight[k].re + a[k].re * b[k].re, straight[k].im + a[k].im * b[k].im);
                    crossed[k] = Complex::new(crossed[k].re + a[k].re * b[k].im, crossed[k].im + a[k].im * b[k].re);
                }
            }
        },
    );
    let lanes = straight
        .iter()
        .zip(crossed)
        .map(|(straight, crossed)| Complex::new(straight.re + straight.im, crossed.re - crossed.im));
    lanes.chain(rest.iter().zip(&right[LANES * blocks.len()..]).map(|(a, b)| a.conj() * b)).sum()
}

pub fn add_multiple(sum: &mut [Complex], factor: Complex, vector: &[Complex]) {
    vectorised(
        #[inline(always)]
        || {
            for (entry, other) in sum.iter_mut().zip(vector) {
                entry.re += factor.re * other.re - factor.im * other.im;
                entry.im += factor.re * other.im + factor.im * other.re;
            }
        },
    );
}
