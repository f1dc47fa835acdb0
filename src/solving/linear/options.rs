//! The user's choices: callbacks, tolerances and the rules for reusing a Jacobian.

use std::ffi::c_long;

use super::backend::Kind;
use super::sparsity::Sparsity;
use super::{
    BandPreconditioner, Block, Error, Function, Interface, JacobianFn, LinearSystemFn, LocalFn,
    Package, Preconditioner, Product, Result,
};
use crate::matrix::Matrix;
use crate::runtime::{Index, Opaque, Reading, Real, Required, invalid, require};

const DEFAULT_JACOBIAN_LIFETIME: c_long = 51;
const DEFAULT_GAMMA_DRIFT: Real = 0.2;

#[derive(Clone, Copy)]
pub(super) struct Options {
    pub jacobian: Option<JacobianFn>,
    pub linear_system: Option<LinearSystemFn>,
    pub preconditioner: Preconditioner,
    pub product: Option<Product>,
    pub product_function: Option<Function>,
    /// What that function is given in the place of the user data.
    pub product_data: Option<Opaque>,
    /// The steps after which a setup evaluates the Jacobian anew.
    pub jacobian_lifetime: c_long,
    /// A stall is blamed on the Jacobian if γ has changed by less than this fraction.
    pub gamma_drift: Real,
    pub scales_solution: bool,
    /// Scales the increment of IDA's difference products.
    pub increment_factor: Real,
}

impl Options {
    pub fn new(kind: Kind) -> Self {
        Self {
            jacobian: None,
            linear_system: None,
            preconditioner: Preconditioner::NONE,
            product: None,
            product_function: None,
            product_data: None,
            jacobian_lifetime: DEFAULT_JACOBIAN_LIFETIME,
            gamma_drift: DEFAULT_GAMMA_DRIFT,
            scales_solution: matches!(kind, Kind::Direct | Kind::MatrixIterative),
            increment_factor: 1.0,
        }
    }
}

impl Interface {
    fn configure(&self, change: impl FnOnce(&mut Options)) -> Result<()> {
        let mut options = self.options.get();
        change(&mut options);
        self.options.set(options);
        Ok(())
    }

    fn require_matrix(&self, what: &str) -> Result<Matrix> {
        let missing = || invalid!("{what} needs a matrix, but the linear solver has none").into();
        self.backend.matrix.ok_or_else(missing)
    }

    /// `None` asks for difference quotients. Either way, a linear-system function is dropped.
    pub fn set_jacobian(&self, jacobian: Option<JacobianFn>) -> Result<()> {
        if jacobian.is_some() {
            self.require_matrix("a Jacobian function")?;
        }
        self.is_linearized.set(false);
        self.configure(|options| (options.jacobian, options.linear_system) = (jacobian, None))
    }

    pub fn set_linear_system(&self, function: Option<LinearSystemFn>) -> Result<()> {
        if function.is_some() {
            self.require_matrix("a linear-system function")?;
        }
        self.is_linearized.set(false);
        self.configure(|options| options.linear_system = function)
    }

    /// Takes the structure of a sparse matrix as that of the Jacobian, for differencing it.
    pub fn set_sparsity(&self, pattern: Option<Matrix>) -> Result<()> {
        let Some(pattern) = pattern else {
            self.sparsity.clear();
            return Ok(());
        };
        let matrix = self.require_matrix("a sparsity pattern")?;
        let (size, _) = matrix.shape().ok_or_else(|| {
            invalid!("a sparsity pattern needs a dense, band or sparse matrix in the linear solver")
        })?;
        self.sparsity.set(Sparsity::new(pattern, size, matrix)?);
        self.is_linearized.set(false);
        Ok(())
    }

    pub fn set_preconditioner(&self, preconditioner: Preconditioner) -> Result<()> {
        self.backend.connect_preconditioner(self, preconditioner.parts())?;
        self.band.clear();
        self.configure(|options| options.preconditioner = preconditioner)
    }

    /// Preconditions by a band of the Jacobian, which is differenced from the system's function.
    pub fn use_band_preconditioner(&self, length: Index, upper: Index, lower: Index) -> Result<()> {
        let widths = (upper, lower);
        let block = Block { length, difference: widths, keep: widths, relative_increment: 0.0 };
        self.use_built_in(block, None)
    }

    /// Preconditions by one band for each process, differenced from a local function.
    pub fn use_block_preconditioner(&self, block: Block, local: Option<LocalFn>) -> Result<()> {
        self.use_built_in(block, Some(local.required("the local function")?))
    }

    fn use_built_in(&self, block: Block, local: Option<LocalFn>) -> Result<()> {
        let band = BandPreconditioner::new(&self.backend, block, local)?;
        self.backend.connect_preconditioner(self, (true, true))?;
        self.band.set(band);
        self.configure(|options| options.preconditioner = Preconditioner::NONE)
    }

    /// The band or band-block-diagonal preconditioner.
    pub fn band_preconditioner(&self) -> Result<Reading<'_, BandPreconditioner>> {
        self.band.get().ok_or(Error::NoPreconditioner)
    }

    /// `None` asks for difference quotients of the system's own function.
    pub fn set_product(&self, product: Option<Product>) -> Result<()> {
        let is_offered = self.backend.solver.op(|ops| &ops.setatimes).is_some();
        require!(is_offered, "the linear solver takes no matrix-vector products");
        self.configure(|options| (options.product, options.product_function) = (product, None))
    }

    pub fn set_product_function(&self, function: Option<Function>) -> Result<()> {
        let is_differenced = self.options.get().product.is_none();
        require!(is_differenced, "a user's Jacobian-vector product is set, so none is differenced");
        self.configure(|options| options.product_function = function)
    }

    /// A backward problem's function for products is given the forward solver.
    pub fn set_product_data(&self, data: Opaque) -> Result<()> {
        self.configure(|options| options.product_data = Some(data))
    }

    /// Zero asks for the default, as any negative number does in ARKODE.
    pub fn set_jacobian_frequency(&self, steps: c_long) -> Result<()> {
        let is_allowed = steps >= 0 || self.backend.package == Package::Arkode;
        require!(is_allowed, "the number of steps between Jacobians, {steps}, is negative");
        let steps = if steps > 0 { steps } else { DEFAULT_JACOBIAN_LIFETIME };
        self.configure(|options| options.jacobian_lifetime = steps)
    }

    pub fn set_gamma_drift(&self, drift: Real) -> Result<()> {
        require!(!drift.is_nan(), "the largest change of gamma is NaN");
        let drift = if drift > 0.0 { drift } else { DEFAULT_GAMMA_DRIFT };
        self.configure(|options| options.gamma_drift = drift)
    }

    pub fn set_tolerance_factor(&self, factor: Real) -> Result<()> {
        self.backend.set_tolerance_factor(factor)
    }

    pub fn set_norm_factor(&self, factor: Real) -> Result<()> {
        self.backend.set_norm_factor(factor)
    }

    pub fn set_solution_scaling(&self, on: bool) -> Result<()> {
        let is_matrix_based = matches!(self.backend.kind, Kind::Direct | Kind::MatrixIterative);
        require!(is_matrix_based, "only a matrix-based linear solver's solution can be scaled");
        self.configure(|options| options.scales_solution = on)
    }

    pub fn set_increment_factor(&self, factor: Real) -> Result<()> {
        require!(
            factor > 0.0 && factor.is_finite(),
            "the increment factor {factor} is not positive"
        );
        self.configure(|options| options.increment_factor = factor)
    }
}
