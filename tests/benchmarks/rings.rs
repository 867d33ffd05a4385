//! The ring kernels of the module `stokes`, as they stand in its source, against the same kernels in Rust.

use std::f64::consts::PI;
use std::hint::black_box;

use koebe::{Interpreter, Output};

use crate::best_times;
use crate::table::{self, Goal};

const KERNELS: &str = include_str!("../../stdlib/stokes/rings.kb");
/// Targets on one meridian and rings on another, as for two drops.
const SIDE: usize = 300;
const ROUNDS: usize = 30;
const GOAL: f64 = 3.0;

pub fn run() -> bool {
    let single = compare("the Stokeslet", "stokeslet(r0, dr, dz)", |r0, dr, dz| {
        stokeslet(r0, dr, dz, &Integrals::new(r0, dr, dz))
    });
    let double = compare("the stresslet", "stresslet(r0, dr, dz, 0.6, 0.8)", |r0, dr, dz| {
        stresslet(r0, dr, dz, [0.6, 0.8], &Integrals::new(r0, dr, dz))
    });
    single && double
}

/// Each side fills the four matrices. Koebe's time includes compiling the kernel, which it does at every call.
fn compare(name: &str, call: &str, in_rust: impl Fn(f64, f64, f64) -> [f64; 4]) -> bool {
    let angles = (1..=SIDE).map(|k| PI * (k as f64 - 0.5) / SIDE as f64);
    let (radii, heights): (Vec<f64>, Vec<f64>) = angles.map(|angle| (angle.sin(), angle.cos())).unzip();
    let native = || {
        let mut tables = [(); 4].map(|()| vec![0.0; SIDE * SIDE]);
        let [rr, rz, zr, zz] = tables.each_mut().map(|table| table.chunks_mut(SIDE));
        for (ring, (((rr, rz), zr), zz)) in rr.zip(rz).zip(zr).zip(zz).enumerate() {
            let (r, z) = black_box((radii[ring], heights[ring] + 2.1));
            let cells = rr.iter_mut().zip(rz).zip(zr).zip(zz);
            for ((((rr, rz), zr), zz), (&r0, &z0)) in cells.zip(radii.iter().zip(&heights)) {
                [*rr, *rz, *zr, *zz] = in_rust(r0, r - r0, z - z0);
            }
        }
        tables
    };
    let mut koebe = Interpreter::new();
    let setup = format!(
        "{KERNELS}
        angles = pi*((1:{SIDE}) - 0.5)/{SIDE}
        kernel(r0, dr, dz) = {call}
        tables() = tabulate((r0, z0, r, z) -> kernel(r0, r - r0, z - z0), sin(angles), cos(angles),
                            transpose(sin(angles)), transpose(cos(angles) + 2.1))"
    );
    koebe.run(&setup).expect("the kernels load");
    for (entry, table) in native().iter().enumerate() {
        let shown = koebe.run(&format!("norm(tables()[{}])", entry + 1)).expect("the kernel runs");
        let [Output::Value(text)] = &shown[..] else { panic!("a norm is one value") };
        let norm = table.iter().map(|x| x * x).sum::<f64>().sqrt();
        assert!((text.parse::<f64>().expect("a norm is a number") / norm - 1.0).abs() < 1e-12, "{name} differs");
    }
    let [compiled, native] = best_times(
        ROUNDS,
        [&mut || drop(koebe.run("tables();").expect("the kernel runs")), &mut || drop(black_box(native()))],
    );
    let [compiled, native] = [compiled, native].map(|seconds| seconds / (SIDE * SIDE) as f64);
    table::compare(&format!("{name} of a ring, written in Koebe"), compiled, "scalar Rust", native, Goal::Longer(GOAL))
}

struct Integrals {
    near: f64,
    spread: f64,
    inverse_far: f64,
    m: f64,
    j10: f64,
    j1_cosine: f64,
    j30: f64,
    j31: f64,
    j32: f64,
}

impl Integrals {
    #[inline(always)]
    fn new(r0: f64, dr: f64, dz: f64) -> Self {
        let (near, spread) = (dr * dr + dz * dz, 4.0 * r0 * (r0 + dr));
        let inverse_far = 1.0 / (near + spread);
        let (m, p) = (spread * inverse_far, near * inverse_far);
        let root = p.sqrt();
        let (mut a, mut b) = (0.5 * (1.0 + root), root.sqrt());
        let mut term = 0.25 / a;
        let mut t = term * term;
        for n in 2..=9 {
            (a, b) = (0.5 * (a + b), (a * b).sqrt());
            term = 0.25 * m * (term * term) / a;
            t += f64::from(1 << (n - 1)) * (term * term);
        }
        let j10 = 2.0 * PI * inverse_far.sqrt() / a;
        Self {
            near,
            spread,
            inverse_far,
            m,
            j10,
            j1_cosine: 2.0 * m * t * j10,
            j30: j10 * (1.0 - m * (0.5 + m * t)) / near,
            j31: j10 * inverse_far * (0.5 + m * t),
            j32: j10 * inverse_far * (0.5 - (1.0 + p) * t),
        }
    }
}

#[inline(always)]
fn stokeslet(r0: f64, dr: f64, dz: f64, j: &Integrals) -> [f64; 4] {
    let along = dr * j.j30;
    [
        j.j1_cosine + dr * dr * (j.j30 - 2.0 * j.j31) - j.spread * j.j32,
        dz * (along - 2.0 * (r0 + dr) * j.j31),
        dz * (along + 2.0 * r0 * j.j31),
        j.j10 + dz * dz * j.j30,
    ]
    .map(|entry| entry * (1.0 / (8.0 * PI)))
}

#[inline(always)]
fn stresslet(r0: f64, dr: f64, dz: f64, [nr, nz]: [f64; 2], j: &Integrals) -> [f64; 4] {
    let j51 = j.j31 * j.inverse_far + j.m * j.j32 / (3.0 * j.near);
    let j50 = (j.j30 - j.spread * j51) / j.near;
    let j52 = (j.j31 - j.j32 * (1.0 / 3.0)) * j.inverse_far;
    let (across, turning) = (dr * nr + dz * nz, 2.0 * r0 * nr);
    let (m0, m1) = (across * j50 + turning * j51, across * j51 + turning * j52);
    let spread_m2 = across * j.spread * j52 + turning * (j.j32 - j.near * j52);
    [
        dr * dr * (m0 - 2.0 * m1) - spread_m2,
        dz * (dr * m0 - 2.0 * (r0 + dr) * m1),
        dz * (dr * m0 + 2.0 * r0 * m1),
        dz * dz * m0,
    ]
    .map(|entry| entry * (-3.0 / (4.0 * PI)))
}
