//! `diffsol-benchmarks NAME` solves the problem of `benchmarks/NAME.c` with diffsol's BDF method, at
//! the same tolerances, and prints the same figures. Without a name it lists those that it has.
//!
//! diffsol gets exact Jacobians, where the C programs use difference quotients.

use std::time::Instant;

use diffsol::{
    DiffsolError, NalgebraLU, NalgebraMat, OdeBuilder, OdeEquationsImplicit, OdeSolverMethod,
    OdeSolverProblem,
};

type Matrix = NalgebraMat<f64>;

const RATES: [f64; 3] = [0.04, 1e4, 3e7];
const CELLS: usize = 2000;
const END: f64 = 40.0;
const FIRST_SPECIES_AT_END: f64 = 0.7158270687;

fn main() -> Result<(), DiffsolError> {
    let builder = OdeBuilder::<Matrix>::new().rtol(1e-7);
    let builder = builder.init(|_, _, y| y.copy_from_slice(&[1.0, 0.0, 0.0]), 3);
    match std::env::args().nth(1).as_deref() {
        Some("bdf_robertson") => {
            let builder = builder.atol([1e-11; 3]);
            let rates = |y: &[f64], _: &[f64], _, f: &mut [f64]| reactions(y, f);
            time(&builder.rhs_implicit(rates, |y, _, _, v, f| linearized(y, v, f)).build()?)
        }
        Some("dae_robertson") => {
            let rates = |y: &[f64], _: &[f64], _, f: &mut [f64]| {
                reactions(y, f);
                f[2] = y[0] + y[1] + y[2] - 1.0;
            };
            let product = |y: &[f64], _: &[f64], _, v: &[f64], f: &mut [f64]| {
                linearized(y, v, f);
                f[2] = v[0] + v[1] + v[2];
            };
            let mass = |v: &[f64], _: &[f64], _, beta: f64, f: &mut [f64]| {
                f.copy_from_slice(&[v[0] + beta * f[0], v[1] + beta * f[1], beta * f[2]]);
            };
            time(&builder.atol([1e-10; 3]).rhs_implicit(rates, product).mass(mass).build()?)
        }
        _ => {
            println!("bdf_robertson dae_robertson");
            Ok(())
        }
    }
}

fn reactions(y: &[f64], f: &mut [f64]) {
    f[0] = RATES[1] * y[1] * y[2] - RATES[0] * y[0];
    f[2] = RATES[2] * y[1] * y[1];
    f[1] = -f[0] - f[2];
}

/// The Jacobian of `reactions` at `y`, times `v`.
fn linearized(y: &[f64], v: &[f64], f: &mut [f64]) {
    f[0] = RATES[1] * (v[1] * y[2] + y[1] * v[2]) - RATES[0] * v[0];
    f[2] = 2.0 * RATES[2] * y[1] * v[1];
    f[1] = -f[0] - f[2];
}

fn time<Equations>(problem: &OdeSolverProblem<Equations>) -> Result<(), DiffsolError>
where
    Equations: OdeEquationsImplicit<
            M = Matrix,
            V = diffsol::NalgebraVec<f64>,
            T = f64,
            C = diffsol::NalgebraContext,
        >,
{
    let started = Instant::now();
    let (mut steps, mut value) = (0, 0.0);
    for _ in 0..CELLS {
        let mut solver = problem.bdf::<NalgebraLU<f64>>()?;
        while solver.state().t < END {
            solver.step()?;
        }
        value = solver.interpolate(END)?[0];
        steps = solver.get_statistics().number_of_steps;
    }
    let (seconds, error) =
        (started.elapsed().as_secs_f64(), (value / FIRST_SPECIES_AT_END - 1.0).abs());
    println!("seconds={seconds:.4} steps={steps} error={error:.2e}");
    Ok(())
}
