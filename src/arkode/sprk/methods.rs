//! The built-in symplectic methods.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ffi::c_int;

use super::Table;
use crate::runtime::Real;

/// Published coefficients.
pub struct Method {
    name: &'static str,
    order: c_int,
    form: Form,
}

enum Form {
    Weights {
        a: &'static [Real],
        a_hat: &'static [Real],
    },
    /// A symmetric composition of leapfrog steps, by their lengths up to the middle one.
    Leapfrogs(&'static [Real]),
}

/// In the order of `ARKODE_SPRKMethodID`. A name ends in the order and the number of stages.
#[rustfmt::skip]
static METHODS: [Method; 12] = [
    Method { name: "ARKODE_SPRK_EULER_1_1", order: 1, form: Form::Weights {
        a: &[1.],
        a_hat: &[1.],
    } },
    Method { name: "ARKODE_SPRK_LEAPFROG_2_2", order: 2, form: Form::Weights {
        a: &[1./2., 1./2.],
        a_hat: &[0., 1.],
    } },
    Method { name: "ARKODE_SPRK_PSEUDO_LEAPFROG_2_2", order: 2, form: Form::Leapfrogs(&[1.]) },
    // Ruth, IEEE Trans. Nucl. Sci. 30 (1983).
    Method { name: "ARKODE_SPRK_RUTH_3_3", order: 3, form: Form::Weights {
        a: &[2./3., -2./3., 1.],
        a_hat: &[7./24., 3./4., -1./24.],
    } },
    // This and the others of his name: McLachlan and Atela, Nonlinearity 5 (1992).
    Method { name: "ARKODE_SPRK_MCLACHLAN_2_2", order: 2, form: Form::Weights {
        a: &[FRAC_1_SQRT_2, 1. - FRAC_1_SQRT_2],
        a_hat: &[1. - FRAC_1_SQRT_2, FRAC_1_SQRT_2],
    } },
    Method { name: "ARKODE_SPRK_MCLACHLAN_3_3", order: 3, form: Form::Weights {
        a: &[0.9196615230173999, -0.1879916187991598, 0.2683300957817599],
        a_hat: &[0.2683300957817599, -0.1879916187991598, 0.9196615230173999],
    } },
    // Candy and Rozmus, J. Comput. Phys. 92 (1991).
    Method { name: "ARKODE_SPRK_CANDY_ROZMUS_4_4", order: 4, form: Form::Weights {
        a: &[0.6756035959798288, -0.17560359597982883, -0.17560359597982883, 0.6756035959798288],
        a_hat: &[0.0, 1.3512071919596575, -1.7024143839193153, 1.3512071919596575],
    } },
    Method { name: "ARKODE_SPRK_MCLACHLAN_4_4", order: 4, form: Form::Weights {
        a: &[0.5153528374311229, -0.08578201941297364, 0.4415830236164665, 0.12884615836538418],
        a_hat: &[0.1344961992774311, -0.22481980307942082, 0.7563200005156683, 0.3340036032863214],
    } },
    Method { name: "ARKODE_SPRK_MCLACHLAN_5_6", order: 5, form: Form::Weights {
        a: &[0.33983962583911, -0.08860133690302732, 0.5858564768259621, -0.6030393565364919,
             0.3235807965546976, 0.4423637942197495],
        a_hat: &[0.11939002928756727, 0.6989273703824752, -0.17131235827160077,
                 0.40126950225135344, 0.010705081848235983, -0.058979625498031166],
    } },
    // Yoshida, Phys. Lett. A 150 (1990).
    Method { name: "ARKODE_SPRK_YOSHIDA_6_8", order: 6, form: Form::Leapfrogs(&[
        0.7845136104775573, 0.23557321335935813, -1.177679984178871, 1.3151863206839112,
    ]) },
    // Suzuki and Umeno, Computer Simulation Studies in Condensed-Matter Physics VI (1993).
    Method { name: "ARKODE_SPRK_SUZUKI_UMENO_8_16", order: 8, form: Form::Leapfrogs(&[
        0.741670364350613, -0.4091008258000316, 0.1907547102962384, -0.5738624711160822,
        0.2990641813036559, 0.33462491824529816, 0.3152930923967666, -0.7968879393529164,
    ]) },
    // Sofroniou and Spaletta, Optim. Methods Softw. 20 (2005).
    Method { name: "ARKODE_SPRK_SOFRONIOU_10_36", order: 10, form: Form::Leapfrogs(&[
        0.07879572252168641, 0.3130961034151085, 0.027918383235078066, -0.22959284159390708,
        0.13096206107716488, -0.2697334056545107, 0.07497334315589144, 0.1119934239998102,
        0.36613344954622673, -0.3991056301360359, 0.10308739852747108, 0.41143087395589023,
        -0.0048663605831352616, -0.3920333537086399, 0.05194250296244965, 0.050665090759924494,
        0.049674370639729876, 0.049317735759594535,
    ]) },
];

impl Method {
    pub fn by_id(id: c_int) -> Option<&'static Method> {
        METHODS.get(usize::try_from(id).ok()?)
    }

    pub fn by_name(name: &[u8]) -> Option<&'static Method> {
        METHODS.iter().find(|method| method.name.as_bytes() == name)
    }

    /// The default method of an order; that of order 4 if there is none.
    pub fn of_order(order: c_int) -> &'static Method {
        let id = match order {
            1 => 0,
            2 => 1,
            3 => 5,
            5 => 8,
            6 => 9,
            8 => 10,
            10 => 11,
            _ => 7,
        };
        &METHODS[id]
    }
}

impl From<&Method> for Table {
    fn from(method: &Method) -> Table {
        let (a, a_hat) = match method.form {
            Form::Weights { a, a_hat } => (a.to_vec(), a_hat.to_vec()),
            Form::Leapfrogs(half) => {
                let mirrored = half.iter().rev().skip(1);
                let a: Vec<Real> = half.iter().chain(mirrored).chain(&[0.0]).copied().collect();
                // The half kicks of neighbouring leapfrog steps merge.
                let previous = [0.0].iter().chain(&a);
                let a_hat = previous.zip(&a).map(|(left, right)| 0.5 * (left + right)).collect();
                (a, a_hat)
            }
        };
        Table { order: method.order, a, a_hat }
    }
}
