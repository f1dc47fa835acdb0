//! Writes the Fortran 2003 modules.
//!
//! A compiled program calls module procedures by their mangled names, and passes arguments as
//! SUNDIALS' modules declare them. So each C function gets a procedure of the same name and shape,
//! which converts and calls it.

mod constants;
mod forms;
mod keywords;
mod procedures;
mod structs;

use std::collections::HashSet;

use self::forms::Forms;
use crate::model::{Declaration, Header, Interface, Kind};

const CORE: &str = "fsundials_core_mod";
const ARKODE: &str = "farkode_mod";
const PACKAGES: [&str; 6] = ["arkode", "cvode", "cvodes", "ida", "idas", "kinsol"];
/// Parts of the core that Fortran does not see.
const LEFT_OUT: [&str; 7] =
    ["band", "dense", "direct", "math", "mpi_errors", "mpi_types", "version"];
/// Free-form lines may have 132 characters.
const WIDTH: usize = 120;

pub struct Module {
    pub name: String,
    /// One of the headers that it stands for.
    pub header: String,
    pub text: String,
}

/// The lines of a module, before and after its `contains`.
#[derive(Default)]
struct Parts {
    declarations: Vec<String>,
    procedures: Vec<String>,
}

/// The modules for a build with these cargo features. Each comes after those that it uses.
pub fn write(interface: &Interface, features: &[String]) -> Vec<Module> {
    let forms = Forms::new(interface, features);
    let mut groups: Vec<(String, Vec<&Header>)> =
        vec![(CORE.into(), vec![]), (ARKODE.into(), vec![])];
    for header in &interface.headers {
        let Some(name) = module_of(&header.path) else { continue };
        match groups.iter_mut().find(|(other, _)| *other == name) {
            Some((_, headers)) => headers.push(header),
            None => groups.push((name, vec![header])),
        }
    }
    groups.retain(|(_, headers)| !headers.is_empty());
    let module = |(name, headers): (String, Vec<&Header>)| Module {
        text: text(&name, &headers, interface, &forms),
        header: headers[0].path.clone(),
        name,
    };
    groups.into_iter().map(module).collect()
}

fn module_of(header: &str) -> Option<String> {
    let (folder, file) = header.split_once('/')?;
    let stem = file.strip_suffix(".h").filter(|stem| !stem.contains('/') && folder != "gnomon")?;
    match stem.strip_prefix("sundials_") {
        Some(part) => (!LEFT_OUT.contains(&part)).then(|| CORE.into()),
        None if PACKAGES.contains(&folder) && !stem.ends_with("step") => {
            Some(format!("f{folder}_mod"))
        }
        None => Some(format!("f{stem}_mod")),
    }
}

fn text(name: &str, headers: &[&Header], interface: &Interface, forms: &Forms) -> String {
    let mut seen = HashSet::new();
    let declarations = headers.iter().flat_map(|header| &header.declarations);
    let declarations = declarations.chain(interface.error_codes.iter().filter(|_| name == CORE));
    let declarations: Vec<&Declaration> =
        declarations.filter(|each| forms.is_enabled(each) && seen.insert(&each.name)).collect();

    let mut parts = Parts::default();
    if name == CORE {
        parts.declarations.push(constants::null_communicator(forms));
    }
    parts.declarations.extend(constants::of(headers, &declarations));
    structs::declare(name, &declarations, forms, &mut parts);
    for declaration in &declarations {
        if let Kind::Function(signature) = &declaration.kind {
            procedures::declare(declaration, signature, forms, &mut parts);
        }
    }

    let mut lines = vec![
        format!("! Generated from the declarations of {}.", headers[0].path),
        format!("module {name}"),
        "use, intrinsic :: iso_c_binding".into(),
        "use gnomon_conversions".into(),
    ];
    lines.extend((name != CORE).then(|| format!("use {CORE}")));
    lines.extend(name.ends_with("step_mod").then(|| format!("use {ARKODE}")));
    lines.extend(["implicit none".into(), "private".into()]);
    lines.extend(parts.declarations);
    lines.push("contains".into());
    lines.extend(parts.procedures);
    lines.push("end module".into());
    lines.iter().flat_map(|lines| lines.lines()).map(|line| fold(line) + "\n").collect()
}

/// Continues a long line after its blanks.
fn fold(line: &str) -> String {
    let blank = line.get(..WIDTH).and_then(|start| start.rfind(' '));
    match blank {
        Some(blank) => format!("{} &\n    {}", &line[..blank], fold(&line[blank + 1..])),
        None => line.into(),
    }
}
