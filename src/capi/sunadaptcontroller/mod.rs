//! The headers in `sunadaptcontroller/`: the built-in step-size controllers.

pub mod sunadaptcontroller_imexgus;
pub mod sunadaptcontroller_mrihtol;
pub mod sunadaptcontroller_soderlind;
