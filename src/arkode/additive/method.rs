//! The tables of an additive method, and the choice among the built-in ones.

use std::ffi::c_int;
use std::rc::Rc;

use crate::arkode::butcher::{EXPLICIT, IMPLICIT, Method, Registry, Table, tables};
use crate::arkode::erk::tableau::Tableau;
use crate::arkode::erk::{DEFAULT_METHODS, warn_of_other_order};
use crate::arkode::{Error, Integrator, Result, RhsFn};
use crate::runtime::{Required, Text, invalid, require};

/// The default diagonally implicit method of each order, from the first.
const DEFAULT_IMPLICIT: [&Method; 5] = [
    &tables::BACKWARD_EULER_1_1,
    &tables::ARK2_DIRK_3_1_2,
    &tables::ESDIRK325L2SA_5_2_3,
    &tables::ESDIRK436L2SA_6_3_4,
    &tables::ESDIRK547L2SA2_7_4_5,
];

/// The (explicit, implicit) tables that were made for each other, led by each order's default.
const PAIRS: [(&Method, &Method); 6] = [
    (&tables::ARK2_ERK_3_1_2, &tables::ARK2_DIRK_3_1_2),
    (&tables::ARK324L2SA_ERK_4_2_3, &tables::ARK324L2SA_DIRK_4_2_3),
    (&tables::ARK437L2SA_ERK_7_3_4, &tables::ARK437L2SA_DIRK_7_3_4),
    (&tables::ARK548L2SAB_ERK_8_4_5, &tables::ARK548L2SAB_DIRK_8_4_5),
    (&tables::ARK436L2SA_ERK_6_3_4, &tables::ARK436L2SA_DIRK_6_3_4),
    (&tables::ARK548L2SA_ERK_8_4_5, &tables::ARK548L2SA_DIRK_8_4_5),
];

/// The parts of the right-hand side that count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Split {
    Explicit,
    Implicit,
    Both,
}

impl Split {
    /// The split of a problem with these functions, and one of them, explicit if there is one.
    pub(super) fn of(explicit: Option<RhsFn>, implicit: Option<RhsFn>) -> Result<(Self, RhsFn)> {
        match (explicit, implicit) {
            (Some(f), Some(_)) => Ok((Self::Both, f)),
            (Some(f), None) => Ok((Self::Explicit, f)),
            (None, Some(f)) => Ok((Self::Implicit, f)),
            (None, None) => Err(Error::IllegalInput("fe and fi are both NULL")),
        }
    }

    pub fn has_explicit(self) -> bool {
        self != Self::Implicit
    }

    pub fn has_implicit(self) -> bool {
        self != Self::Explicit
    }
}

/// A table for each part, or for neither while no method has been chosen.
#[derive(Clone, Default)]
pub struct Pair {
    pub explicit: Option<Rc<Tableau>>,
    pub implicit: Option<Rc<Tableau>>,
    pub order: c_int,
    pub embedding_order: c_int,
}

impl Pair {
    /// Two tables together are taken to have the implicit one's orders, as in SUNDIALS.
    pub fn new(explicit: Option<Table>, implicit: Option<Table>) -> Self {
        let [explicit, implicit] =
            [explicit, implicit].map(|table| table.map(|table| Rc::new(Tableau::arrange(table))));
        let (order, embedding_order) = implicit
            .as_ref()
            .or(explicit.as_ref())
            .map_or((0, 0), |one| (one.table.order, one.table.embedding_order));
        let mut pair = Self { explicit, implicit, order, embedding_order };
        if pair.tables().any(|table| table.d.is_none()) {
            pair.embedding_order = 0;
        }
        pair
    }

    fn built_in(explicit: Option<&Method>, implicit: Option<&Method>) -> Result<Self> {
        if let Some((e, i)) = explicit.zip(implicit) {
            let (first, second) = (e.name.to_string_lossy(), i.name.to_string_lossy());
            let is_pair = PAIRS.iter().any(|pair| (pair.0.name, pair.1.name) == (e.name, i.name));
            require!(is_pair, "{first} and {second} are not an additive pair");
        }
        Ok(Self::new(explicit.map(Table::from), implicit.map(Table::from)))
    }

    /// A negative number leaves that part out.
    pub fn by_ids(implicit: c_int, explicit: c_int) -> Result<Self> {
        let find = |registry: &Registry, id: c_int, kind: &str| {
            let unknown = || invalid!("no {kind} table has the number {id}");
            (id >= 0).then(|| registry.by_id(id).ok_or_else(unknown)).transpose()
        };
        Self::built_in(
            find(&EXPLICIT, explicit, "explicit")?,
            find(&IMPLICIT, implicit, "implicit")?,
        )
    }

    pub fn by_names(implicit: Text, explicit: Text) -> Result<Self> {
        let find = |registry: &Registry, name: Text, none: &str, kind: &str| {
            let name = name.c_str().required("a table's name")?.to_bytes();
            let unknown = || invalid!("no {kind} table is named {}", name.escape_ascii());
            (name != none.as_bytes())
                .then(|| registry.by_name(name).ok_or_else(unknown))
                .transpose()
        };
        Self::built_in(
            find(&EXPLICIT, explicit, "ARKODE_ERK_NONE", "explicit")?,
            find(&IMPLICIT, implicit, "ARKODE_DIRK_NONE", "implicit")?,
        )
    }

    /// The default method whose order is nearest to `order`.
    pub(super) fn default_for(ark: &Integrator, split: Split, order: c_int) -> Result<Self> {
        let nearest =
            |lowest: c_int, highest: c_int| (order.clamp(lowest, highest) - lowest) as usize;
        let pair = match split {
            Split::Explicit => Self::built_in(Some(DEFAULT_METHODS[nearest(1, 9)]), None),
            Split::Implicit => Self::built_in(None, Some(DEFAULT_IMPLICIT[nearest(1, 5)])),
            Split::Both => {
                let (explicit, implicit) = PAIRS[nearest(2, 5)];
                Self::built_in(Some(explicit), Some(implicit))
            }
        }?;
        if pair.order != order {
            warn_of_other_order(ark, order, pair.order);
        }
        Ok(pair)
    }

    pub(super) fn split(&self) -> Option<Split> {
        match (&self.explicit, &self.implicit) {
            (Some(_), Some(_)) => Some(Split::Both),
            (Some(_), None) => Some(Split::Explicit),
            (None, implicit) => implicit.as_ref().map(|_| Split::Implicit),
        }
    }

    /// The tables for these parts, if it has them.
    pub(super) fn restricted_to(self, split: Split) -> Option<Self> {
        let explicit = self.explicit.filter(|_| split.has_explicit());
        let implicit = self.implicit.filter(|_| split.has_implicit());
        Some(Self { explicit, implicit, ..self }).filter(|pair| pair.split() == Some(split))
    }

    /// Whether the two have the very same tables.
    pub(super) fn is(&self, other: &Self) -> bool {
        let identity = |pair: &Self| {
            [&pair.explicit, &pair.implicit].map(|part| part.as_ref().map(Rc::as_ptr))
        };
        identity(self) == identity(other)
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.explicit.iter().chain(&self.implicit).map(|tableau| &tableau.table)
    }

    pub fn stages(&self) -> usize {
        self.tables().next().map_or(0, Table::stages)
    }

    pub(super) fn check(&self) -> Result<()> {
        require!(self.order >= 1, "the method's order, {}, is not positive", self.order);
        require!(
            self.tables().all(Table::is_finite),
            "a table has a coefficient that is not finite"
        );
        let is_matched = self.tables().all(|table| table.stages() == self.stages());
        require!(is_matched, "the two tables differ in their number of stages");
        if let Some(explicit) = &self.explicit {
            require!(explicit.table.is_explicit(), "the explicit table has an implicit stage");
        }
        if let Some(implicit) = &self.implicit {
            require!(implicit.table.is_lower_triangular(), "the implicit table couples its stages");
            require!(!implicit.table.is_explicit(), "the implicit table has no implicit stage");
        }
        Ok(())
    }
}
