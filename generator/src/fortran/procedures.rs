//! The procedure `FName` for each C function `Name`.

use super::forms::{Form, Forms, SHARED};
use super::{Parts, keywords};
use crate::model::{Declaration, Signature};

/// Leaves out a function whose arguments Fortran cannot pass, such as `argv`.
pub fn declare(function: &Declaration, signature: &Signature, forms: &Forms, parts: &mut Parts) {
    let name = &function.name;
    let form = |of| match forms.of(of)? {
        Form::Numbers(kind) if name.starts_with("SUNProfiler_") => Some(Form::Outcome(kind)),
        form => Some(form),
    };
    let inputs: Option<Vec<_>> = signature.parameters.iter().map(|each| form(&each.of)).collect();
    let (Some(mut inputs), Some(output)) = (inputs, form(&signature.result)) else { return };

    let names = dummy_names(name, signature);
    let arguments = inputs.iter().zip(&names).map(|(form, name)| form.argument(name));
    let (declarations, mut values): (Vec<_>, Vec<_>) = arguments.unzip();
    // Fortran cannot fill in a format, so its text is printed as it stands.
    if signature.variadic {
        values.insert(values.len() - 1, r#"c_text("%s")"#.into());
        inputs.push(Form::Text { constant: true });
    }
    let call = format!("in_c({})", values.join(", "));
    let (answer, statement) = output.result(&call, &extent(name, &names));

    let (kind, result) = heading(&output);
    parts.declarations.push(format!("public :: F{name}"));
    parts.procedures.push(format!("\n{kind} F{name}({}){result}", names.join(", ")));
    let body = declarations.into_iter().chain([answer, binding(name, &inputs, &output), statement]);
    parts.procedures.extend(body.filter(|lines| !lines.is_empty()).map(|lines| indent(&lines)));
    parts.procedures.push(format!("end {kind}"));
}

fn heading(output: &Form) -> (&'static str, &'static str) {
    if *output == Form::Nothing { ("subroutine", "") } else { ("function", " result(answer)") }
}

pub fn indent(lines: &str) -> String {
    format!("  {}", lines.replace('\n', "\n  "))
}

/// The interface of the C function, under the local name `in_c`.
fn binding(name: &str, inputs: &[Form], output: &Form) -> String {
    let (kind, result) = heading(output);
    let names: Vec<_> = (1..=inputs.len()).map(|number| format!("a{number}")).collect();
    let mut body = vec!["import".to_owned()];
    body.extend(inputs.iter().zip(&names).map(|(form, name)| match form {
        Form::Text { .. } => format!("character(kind=c_char), intent(in) :: {name}(*)"),
        _ => format!("{}, value :: {name}", form.in_c()),
    }));
    body.extend((*output != Form::Nothing).then(|| format!("{} :: answer", output.in_c())));
    let first = format!("{kind} in_c({}){result} bind(C, name=\"{name}\")", names.join(", "));
    let procedure = format!("{first}\n{}\nend {kind}", indent(&body.join("\n")));
    format!("interface\n{}\nend interface", indent(&procedure))
}

/// Fortran ignores case, and keeps types and variables in one name space.
fn dummy_names(function: &str, signature: &Signature) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (position, parameter) in (1..).zip(&signature.parameters) {
        let in_c = if parameter.name.is_empty() { "unused" } else { &parameter.name };
        let mut name = keywords::find(function, position).unwrap_or(in_c).to_owned();
        let taken = names.iter().map(String::as_str).chain(SHARED.map(|(_, name)| name));
        let taken: Vec<_> = taken.chain(["answer"]).collect();
        while taken.iter().any(|other| other.eq_ignore_ascii_case(&name)) {
            name.push('_');
        }
        names.push(name);
    }
    names
}

/// How many entries there are in the array that a function returns.
fn extent(function: &str, arguments: &[String]) -> String {
    let first = arguments.first().map_or("", String::as_str);
    match function.split_once('_').unwrap_or_default() {
        ("N", rest) if rest.starts_with("VGetArrayPointer") || rest == "VGetDeviceArrayPointer" => {
            format!("FN_VGetLocalLength({first})")
        }
        ("N", rest) if rest.starts_with("VGetSubvectorArrayPointer_") => {
            format!("FN_{}({})", rest.replace("ArrayPointer", "LocalLength"), arguments.join(", "))
        }
        ("SUNSparseMatrix", "IndexPointers") => format!("FSUNSparseMatrix_NP({first}) + 1"),
        ("SUNSparseMatrix", _) => format!("FSUNSparseMatrix_NNZ({first})"),
        (matrix, "Data") => format!("F{matrix}_LData({first})"),
        ("SUNDenseMatrix", "Column") => format!("FSUNDenseMatrix_Rows({first})"),
        // A band column starts at the diagonal.
        ("SUNBandMatrix", "Column") => format!("FSUNBandMatrix_LowerBandwidth({first}) + 1"),
        _ => "1".into(),
    }
}
