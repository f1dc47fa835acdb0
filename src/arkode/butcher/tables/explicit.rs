//! Explicit methods of orders 1 to 5.

use super::Method;

/// Euler (1768).
pub const FORWARD_EULER_1_1: Method = Method {
    name: c"ARKODE_FORWARD_EULER_1_1",
    order: 1,
    embedding_order: 0,
    c: &[0.],
    a: &[
        &[],
    ],
    b: &[1.],
    d: &[],
};

/// Runge, Math. Ann. 46 (1895).
pub const HEUN_EULER_2_1_2: Method = Method {
    name: c"ARKODE_HEUN_EULER_2_1_2",
    order: 2,
    embedding_order: 1,
    c: &[0., 1.],
    a: &[
        &[],
        &[1.],
    ],
    b: &[1./2., 1./2.],
    d: &[1., 0.],
};

/// Runge, Math. Ann. 46 (1895).
pub const EXPLICIT_MIDPOINT_EULER_2_1_2: Method = Method {
    name: c"ARKODE_EXPLICIT_MIDPOINT_EULER_2_1_2",
    order: 2,
    embedding_order: 1,
    c: &[0., 1./2.],
    a: &[
        &[],
        &[1./2.],
    ],
    b: &[0., 1.],
    d: &[1., 0.],
};

/// Ralston, Math. Comp. 16 (1962).
pub const RALSTON_EULER_2_1_2: Method = Method {
    name: c"ARKODE_RALSTON_EULER_2_1_2",
    order: 2,
    embedding_order: 1,
    c: &[0., 2./3.],
    a: &[
        &[],
        &[2./3.],
    ],
    b: &[1./4., 3./4.],
    d: &[1., 0.],
};

/// Ralston, Math. Comp. 16 (1962), with a third stage for the embedding.
pub const RALSTON_3_1_2: Method = Method {
    name: c"ARKODE_RALSTON_3_1_2",
    order: 2,
    embedding_order: 1,
    c: &[0., 2./3., 1.],
    a: &[
        &[],
        &[2./3.],
        &[1./4., 3./4.],
    ],
    b: &[1./4., 3./4., 0.],
    d: &[5./37., 2./3., 22./111.],
};

/// Bogacki and Shampine, Appl. Math. Lett. 2 (1989).
pub const BOGACKI_SHAMPINE_4_2_3: Method = Method {
    name: c"ARKODE_BOGACKI_SHAMPINE_4_2_3",
    order: 3,
    embedding_order: 2,
    c: &[0., 1./2., 3./4., 1.],
    a: &[
        &[],
        &[1./2.],
        &[0., 3./4.],
        &[2./9., 1./3., 4./9.],
    ],
    b: &[2./9., 1./3., 4./9., 0.],
    d: &[7./24., 1./4., 1./3., 1./8.],
};

/// Shu and Osher, J. Comput. Phys. 77 (1988); the embedding is from Fekete, Conde and Shadid, J.
/// Comput. Appl. Math. 412 (2022).
pub const SHU_OSHER_3_2_3: Method = Method {
    name: c"ARKODE_SHU_OSHER_3_2_3",
    order: 3,
    embedding_order: 2,
    c: &[0., 1., 1./2.],
    a: &[
        &[],
        &[1.],
        &[1./4., 1./4.],
    ],
    b: &[1./6., 1./6., 2./3.],
    d: &[291485418878409./1000000000000000., 291485418878409./1000000000000000.,
         208514581121591./500000000000000.],
};

/// Knoth and Wolke, Appl. Numer. Math. 28 (1998).
pub const KNOTH_WOLKE_3_3: Method = Method {
    name: c"ARKODE_KNOTH_WOLKE_3_3",
    order: 3,
    embedding_order: 0,
    c: &[0., 1./3., 3./4.],
    a: &[
        &[],
        &[1./3.],
        &[-3./16., 15./16.],
    ],
    b: &[1./6., 3./10., 8./15.],
    d: &[],
};

/// Sofroniou and Spaletta, Math. Comput. Modelling 40 (2004).
pub const SOFRONIOU_SPALETTA_5_3_4: Method = Method {
    name: c"ARKODE_SOFRONIOU_SPALETTA_5_3_4",
    order: 4,
    embedding_order: 3,
    c: &[0., 2./5., 3./5., 1., 1.],
    a: &[
        &[],
        &[2./5.],
        &[-3./20., 3./4.],
        &[19./44., -15./44., 10./11.],
        &[11./72., 25./72., 25./72., 11./72.],
    ],
    b: &[11./72., 25./72., 25./72., 11./72., 0.],
    d: &[1251515./8970912., 3710105./8970912., 2519695./8970912., 61105./8970912.,
         119041./747576.],
};

/// Zonneveld (1963): the classical method, with a fifth stage for the embedding.
pub const ZONNEVELD_5_3_4: Method = Method {
    name: c"ARKODE_ZONNEVELD_5_3_4",
    order: 4,
    embedding_order: 3,
    c: &[0., 1./2., 1./2., 1., 3./4.],
    a: &[
        &[],
        &[1./2.],
        &[0., 1./2.],
        &[0., 0., 1.],
        &[5./32., 7./32., 13./32., -1./32.],
    ],
    b: &[1./6., 1./3., 1./3., 1./6., 0.],
    d: &[-1./2., 7./3., 7./3., 13./6., -16./3.],
};

/// Sayfy and Aburub, Int. J. Comput. Math. 79 (2002).
pub const SAYFY_ABURUB_6_3_4: Method = Method {
    name: c"ARKODE_SAYFY_ABURUB_6_3_4",
    order: 4,
    embedding_order: 3,
    c: &[0., 1./2., 1., 1., 1./2., 1.],
    a: &[
        &[],
        &[1./2.],
        &[-1., 2.],
        &[1./6., 2./3., 1./6.],
        &[137./1000., 113./500., 137./1000., 0.],
        &[113./250., -113./125., -137./250., 0., 2.],
    ],
    b: &[1./6., 1./3., 1./12., 0., 1./3., 1./12.],
    d: &[1./6., 2./3., 1./6., 0., 0., 0.],
};

/// Cash and Karp, ACM Trans. Math. Softw. 16 (1990).
pub const CASH_KARP_6_4_5: Method = Method {
    name: c"ARKODE_CASH_KARP_6_4_5",
    order: 5,
    embedding_order: 4,
    c: &[0., 1./5., 3./10., 3./5., 1., 7./8.],
    a: &[
        &[],
        &[1./5.],
        &[3./40., 9./40.],
        &[3./10., -9./10., 6./5.],
        &[-11./54., 5./2., -70./27., 35./27.],
        &[1631./55296., 175./512., 575./13824., 44275./110592., 253./4096.],
    ],
    b: &[37./378., 0., 250./621., 125./594., 0., 512./1771.],
    d: &[2825./27648., 0., 18575./48384., 13525./55296., 277./14336., 1./4.],
};

/// Fehlberg, NASA report (1969).
pub const FEHLBERG_6_4_5: Method = Method {
    name: c"ARKODE_FEHLBERG_6_4_5",
    order: 5,
    embedding_order: 4,
    c: &[0., 1./4., 3./8., 12./13., 1., 1./2.],
    a: &[
        &[],
        &[1./4.],
        &[3./32., 9./32.],
        &[1932./2197., -7200./2197., 7296./2197.],
        &[439./216., -8., 3680./513., -845./4104.],
        &[-8./27., 2., -3544./2565., 1859./4104., -11./40.],
    ],
    b: &[16./135., 0., 6656./12825., 28561./56430., -9./50., 2./55.],
    d: &[25./216., 0., 1408./2565., 2197./4104., -1./5., 0.],
};

/// Dormand and Prince, J. Comput. Appl. Math. 6 (1980).
pub const DORMAND_PRINCE_7_4_5: Method = Method {
    name: c"ARKODE_DORMAND_PRINCE_7_4_5",
    order: 5,
    embedding_order: 4,
    c: &[0., 1./5., 3./10., 4./5., 8./9., 1., 1.],
    a: &[
        &[],
        &[1./5.],
        &[3./40., 9./40.],
        &[44./45., -56./15., 32./9.],
        &[19372./6561., -25360./2187., 64448./6561., -212./729.],
        &[9017./3168., -355./33., 46732./5247., 49./176., -5103./18656.],
        &[35./384., 0., 500./1113., 125./192., -2187./6784., 11./84.],
    ],
    b: &[35./384., 0., 500./1113., 125./192., -2187./6784., 11./84., 0.],
    d: &[5179./57600., 0., 7571./16695., 393./640., -92097./339200., 187./2100., 1./40.],
};

/// Tsitouras, Comput. Math. Appl. 62 (2011).
pub const TSITOURAS_7_4_5: Method = Method {
    name: c"ARKODE_TSITOURAS_7_4_5",
    order: 5,
    embedding_order: 4,
    c: &[0., 161./1000., 327./1000., 9./10., 0.9800255409045097, 1., 1.],
    a: &[
        &[],
        &[161./1000.],
        &[-0.008480655492356989, 0.335480655492357],
        &[2.8971530571054935, -6.359448489975075, 4.3622954328695815],
        &[5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525],
        &[5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401,
          -0.028269050394068383],
        &[0.09646076681806523, 1./100., 0.4798896504144996, 1.379008574103742,
          -3.290069515436081, 2.324710524099774],
    ],
    b: &[0.09646076681806523, 1./100., 0.4798896504144996, 1.379008574103742, -3.290069515436081,
         2.324710524099774, 0.],
    d: &[0.0935237485818927, 0.008652883141566368, 0.49289309913143187, 1.1402354122678582,
         -2.3291801924393645, 1.5688750493166155, 1./40.],
};
