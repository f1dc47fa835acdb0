//! Derived types: structs that Fortran shares with C, and proxies that hold a struct's address and
//! reach its fields through `get_` and `set_` procedures.

use super::Parts;
use super::forms::{Form, Forms, SHARED};
use super::procedures::indent;
use crate::model::{Declaration, Kind, Variable};

/// The structs that have a proxy, after their modules.
const PROXIES: [(&str, &str); 9] = [
    ("farkode_mod", "ARKodeButcherTableMem"),
    ("farkode_mod", "ARKodeSPRKTableMem"),
    ("farkode_mristep_mod", "MRIStepCouplingMem"),
    ("farkode_splittingstep_mod", "SplittingStepCoefficientsMem"),
    ("fcvodes_mod", "CVadjCheckPointRec"),
    ("fidas_mod", "IDAadjCheckPointRec"),
    ("fsunadaptcontroller_mrihtol_mod", "SUNAdaptControllerContent_MRIHTol_"),
    ("fsundomeigest_arnoldi_mod", "SUNDomEigEstimatorContent_Arnoldi_"),
    ("fsundomeigest_power_mod", "SUNDomEigEstimatorContent_Power_"),
];

type Field<'a> = (&'a str, Form);

pub fn declare(module: &str, declarations: &[&Declaration], forms: &Forms, parts: &mut Parts) {
    let fields_of = |tag: &str| {
        declarations.iter().find_map(|declaration| match &declaration.kind {
            Kind::Struct(fields) if declaration.name == tag => in_fortran(fields, forms),
            _ => None,
        })
    };
    for (tag, name) in SHARED {
        parts.declarations.extend(fields_of(tag).map(|fields| layout("public", name, &fields)));
    }
    for (_, name) in PROXIES.iter().filter(|(home, _)| *home == module) {
        match fields_of(name) {
            Some(fields) => proxy(name, &fields, parts),
            None => parts.declarations.push(proxy_type(name, &[])),
        }
    }
    if module == "fsunlinsol_klu_mod" {
        let names = ["common", "numeric", "symbolic"].map(|part| forms.klu_proxy(part));
        parts.declarations.extend(names.iter().map(|name| proxy_type(name, &[])));
    }
}

fn in_fortran<'a>(fields: &'a [Variable], forms: &Forms) -> Option<Vec<Field<'a>>> {
    fields.iter().map(|field| Some((field.name.as_str(), forms.of(&field.of)?))).collect()
}

fn layout(access: &str, name: &str, fields: &[Field]) -> String {
    let fields = fields.iter().map(|(field, form)| format!("  {} :: {field}\n", form.in_c()));
    format!("type, bind(C), {access} :: {name}\n{}end type", fields.collect::<String>())
}

fn proxy_type(name: &str, bindings: &[String]) -> String {
    let bindings = match bindings {
        [] => String::new(),
        _ => format!("contains\n{}\n", indent(&bindings.join("\n"))),
    };
    format!("type, public :: {name}\n  type(SwigClassWrapper) :: swigdata\n{bindings}end type")
}

/// Compiled programs import the procedures by these names.
fn proxy(name: &str, fields: &[Field], parts: &mut Parts) {
    let (create, release) = (format!("swigf_create_{name}"), format!("swigf_release_{name}"));
    let assign = format!("swigf_{name}_op_assign__");
    let mut bindings = vec![
        format!("procedure :: release => {release}"),
        format!("procedure, private :: {assign}"),
        format!("generic :: assignment(=) => {assign}"),
    ];
    for (field, form) in fields {
        for verb in ["set", "get"] {
            bindings.push(format!("procedure :: {verb}_{field} => swigf_{name}_{field}_{verb}"));
        }
        parts.procedures.push(accessors(name, field, form));
    }
    parts.declarations.push(layout("private", &format!("{name}_in_c"), fields));
    parts.declarations.push(proxy_type(name, &bindings));
    parts
        .declarations
        .push(format!("interface {name}\n  module procedure {create}\nend interface"));
    parts.procedures.push(format!(
        "
function {create}() result(self)
  type({name}) :: self
  type({name}_in_c) :: fields
  self%swigdata = new_handle(c_sizeof(fields))
end function

subroutine {release}(self)
  class({name}), intent(inout) :: self
  call release_handle(self%swigdata)
end subroutine

subroutine {assign}(self, other)
  class({name}), intent(inout) :: self
  type({name}), intent(in) :: other
  call assign_handle(self%swigdata, other%swigdata)
end subroutine"
    ));
}

fn accessors(name: &str, field: &str, form: &Form) -> String {
    let extent = if field == "alpha" { "fields%sequential_methods" } else { "fields%stages" };
    let (argument, value) = form.argument(field);
    let (answer, statement) = form.result(&format!("fields%{field}"), extent);
    let opening = format!(
        "class({name}), intent(in) :: self
  type({name}_in_c), pointer :: fields
  call c_f_pointer(self%swigdata%cptr, fields)"
    );
    format!(
        "
subroutine swigf_{name}_{field}_set(self, {field})
  {argument}
  {opening}
  fields%{field} = {value}
end subroutine

function swigf_{name}_{field}_get(self) result(answer)
  {answer}
  {opening}
  {statement}
end function"
    )
}
