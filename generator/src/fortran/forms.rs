//! How each C type appears in Fortran.

use std::collections::HashMap;

use crate::model::{Declaration, Interface, Kind, Type};

/// The structs that Fortran shares with C, by their tags there and their names here.
pub const SHARED: [(&str, &str); 14] = [
    ("_generic_N_Vector", "N_Vector"),
    ("_generic_N_Vector_Ops", "N_Vector_Ops"),
    ("_generic_SUNMatrix", "SUNMatrix"),
    ("_generic_SUNMatrix_Ops", "SUNMatrix_Ops"),
    ("_generic_SUNLinearSolver", "SUNLinearSolver"),
    ("_generic_SUNLinearSolver_Ops", "SUNLinearSolver_Ops"),
    ("_generic_SUNNonlinearSolver", "SUNNonlinearSolver"),
    ("_generic_SUNNonlinearSolver_Ops", "SUNNonlinearSolver_Ops"),
    ("_generic_SUNAdaptController", "SUNAdaptController"),
    ("_generic_SUNAdaptController_Ops", "SUNAdaptController_Ops"),
    ("SUNDomEigEstimator_", "SUNDomEigEstimator"),
    ("SUNDomEigEstimator_Ops_", "SUNDomEigEstimator_Ops"),
    ("SUNMemoryHelper_", "SUNMemoryHelper_"),
    ("SUNMemoryHelper_Ops_", "SUNMemoryHelper_Ops"),
];

/// The structs that procedures take and give inside a proxy. Any other is a bare address.
const PASSED_BY_PROXY: [&str; 3] =
    ["SplittingStepCoefficientsMem", "CVadjCheckPointRec", "IDAadjCheckPointRec"];

#[derive(Clone, PartialEq)]
pub enum Form {
    Nothing,
    /// With its Fortran type.
    Number(&'static str),
    Numbers(&'static str),
    /// A pointer to one number.
    Outcome(&'static str),
    Address,
    Callback,
    /// A pointer to an address or a callback, with the Fortran type of that.
    Slot(&'static str),
    /// A pointer to one of `SHARED`.
    Object(&'static str),
    Proxy(String),
    Text {
        constant: bool,
    },
    Communicator,
}

pub struct Forms<'a> {
    features: &'a [String],
    named: HashMap<&'a str, &'a Kind>,
}

impl<'a> Forms<'a> {
    pub fn new(interface: &'a Interface, features: &'a [String]) -> Self {
        let mut forms = Self { features, named: HashMap::new() };
        let types = interface.declarations().filter(|each| {
            forms.is_enabled(each) && matches!(each.kind, Kind::Typedef(_) | Kind::Enum(_))
        });
        forms.named = types.map(|each| (each.name.as_str(), &each.kind)).collect();
        forms
    }

    pub fn has(&self, feature: &str) -> bool {
        self.features.iter().any(|each| each == feature)
    }

    pub fn is_enabled(&self, declaration: &Declaration) -> bool {
        declaration.conditions.iter().all(|(feature, on)| self.has(feature) == *on)
    }

    /// None if Fortran cannot pass it.
    pub fn of(&self, of: &Type) -> Option<Form> {
        match of {
            Type::Void => Some(Form::Nothing),
            Type::Basic(name) if name.ends_with("Comm") => Some(Form::Communicator),
            Type::Basic(name) => self.number(name).map(Form::Number),
            Type::Named(name) => match self.named.get(name.as_str())? {
                Kind::Typedef(target) => self.of(target),
                _ => Some(Form::Number("integer(c_int)")),
            },
            Type::Callback(_) => Some(Form::Callback),
            Type::Pointer { to, constant } => self.pointer(to, *constant),
            Type::Array(element, _) => self.pointer(element, false),
            Type::Struct(_) => None,
        }
    }

    fn pointer(&self, to: &Type, constant: bool) -> Option<Form> {
        if let Type::Named(name) | Type::Struct(name) | Type::Basic(name) = to {
            if let Some(part) = name.strip_prefix("sun_klu_") {
                return Some(Form::Proxy(self.klu_proxy(part)));
            }
            if let (Type::Named(_), Some(Kind::Typedef(target))) = (to, self.named.get(&**name)) {
                return self.pointer(target, constant);
            }
        }
        Some(match to {
            Type::Basic(name) if name == "c_char" => Form::Text { constant },
            Type::Basic(name) if name == "FILE" => Form::Address,
            Type::Struct(tag) if PASSED_BY_PROXY.contains(&tag.as_str()) => {
                Form::Proxy(tag.clone())
            }
            Type::Struct(tag) => match SHARED.iter().find(|(shared, _)| shared == tag) {
                Some((_, name)) => Form::Object(name),
                None => Form::Address,
            },
            _ => match self.of(to)? {
                // An array of vectors is opaque, and has functions that reach into it.
                Form::Nothing | Form::Object("N_Vector") => Form::Address,
                Form::Number(kind) if is_size(to) => Form::Outcome(kind),
                Form::Number(kind) => Form::Numbers(kind),
                Form::Callback => Form::Slot("type(c_funptr)"),
                Form::Text { .. } | Form::Communicator => return None,
                _ => Form::Slot("type(c_ptr)"),
            },
        })
    }

    pub fn klu_proxy(&self, part: &str) -> String {
        format!("SWIGTYPE_p_klu_{}{part}", if self.has("index32") { "" } else { "l_" })
    }

    fn number(&self, name: &str) -> Option<&'static str> {
        Some(match name {
            "sunrealtype" => "real(c_double)",
            "sunindextype" if self.has("index32") => "integer(c_int32_t)",
            "sunindextype" | "i64" | "u64" => "integer(c_int64_t)",
            "sunbooleantype" | "c_int" | "c_uint" | "u32" => "integer(c_int)",
            "c_long" | "c_ulong" => "integer(c_long)",
            "c_longlong" => "integer(c_long_long)",
            "usize" => "integer(c_size_t)",
            _ => return None,
        })
    }
}

fn is_size(of: &Type) -> bool {
    matches!(of, Type::Basic(name) if name == "usize" || name == "c_ulong")
}

impl Form {
    /// The Fortran type of the value as C has it.
    pub fn in_c(&self) -> &'static str {
        match self {
            Self::Number(kind) => kind,
            Self::Callback => "type(c_funptr)",
            Self::Communicator => "integer(c_intptr_t)",
            _ => "type(c_ptr)",
        }
    }

    /// The declaration of a dummy argument, and the expression that gives it to C.
    pub fn argument(&self, name: &str) -> (String, String) {
        let by_address = |kind: &str, shape| {
            (format!("{kind}, target, intent(inout) :: {name}{shape}"), format!("c_loc({name})"))
        };
        let read = |kind: &str, value| (format!("{kind}, intent(in) :: {name}"), value);
        match self {
            Self::Nothing | Self::Number(_) | Self::Address => read(self.in_c(), name.into()),
            Self::Callback => read("type(c_funptr), value", name.into()),
            Self::Numbers(kind) => by_address(kind, "(*)"),
            Self::Outcome(kind) | Self::Slot(kind) => by_address(kind, ""),
            Self::Object(object) => by_address(&format!("type({object})"), ""),
            Self::Proxy(proxy) => read(&format!("class({proxy})"), format!("{name}%swigdata%cptr")),
            Self::Text { .. } => read("character(kind=c_char, len=*)", format!("c_text({name})")),
            Self::Communicator => read("integer", format!("c_communicator({name})")),
        }
    }

    /// The declaration of a function's result `answer`, and the statement that sets it from C's
    /// value. An array has `extent` entries.
    pub fn result(&self, value: &str, extent: &str) -> (String, String) {
        let set =
            |kind: &str, value: &str| (format!("{kind} :: answer"), format!("answer = {value}"));
        let point = |kind: &str| {
            (format!("{kind}, pointer :: answer"), format!("call c_f_pointer({value}, answer)"))
        };
        match self {
            Self::Nothing => (String::new(), format!("call {value}")),
            Self::Number(_) | Self::Address | Self::Callback => set(self.in_c(), value),
            Self::Communicator => set("integer", &format!("fortran_communicator({value})")),
            Self::Outcome(kind) | Self::Slot(kind) => point(kind),
            Self::Object(object) => point(&format!("type({object})")),
            Self::Numbers(kind) => (
                format!("{kind}, pointer :: answer(:)"),
                format!("call c_f_pointer({value}, answer, [{extent}])"),
            ),
            Self::Proxy(proxy) => (
                format!("type({proxy}) :: answer"),
                format!("answer%swigdata = lent_handle({value})"),
            ),
            Self::Text { constant } => (
                "character(kind=c_char, len=:), allocatable :: answer".into(),
                format!("call fortran_text({value}, answer, is_ours=.{}.)", !constant),
            ),
        }
    }
}
