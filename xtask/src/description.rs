//! The files that describe an install: `sundials_config.h`, the CMake package and pkg-config's file.

use std::env;
use std::path::Path;

use anyhow::Result;

use crate::layout::{Install, VERSION};
use crate::libraries::Library;
use crate::system;

pub fn install(install: &Install) -> Result<()> {
    let package = install.libdir().join("cmake/sundials");
    let destinations = [
        install.prefix.join("include/sundials/sundials_config.h"),
        package.join("SUNDIALSConfig.cmake"),
        package.join("SUNDIALSConfigVersion.cmake"),
        install.libdir().join("pkgconfig/gnomon.pc"),
    ];
    let values = values(install);
    for destination in destinations {
        let name = destination.file_name().unwrap_or_default().to_string_lossy();
        let mut text = system::read(&install.checkout.join(format!("packaging/{name}.in")))?;
        for (key, value) in &values {
            text = text.replace(&format!("@{key}@"), value);
        }
        system::update(&destination, text)?;
    }
    let license = install.prefix.join("share/doc/gnomon/LICENSE");
    system::copy(&install.checkout.join("LICENSE"), &license)
}

/// What stands for each `@KEY@` of a template.
fn values(install: &Install) -> Vec<(&'static str, String)> {
    let configuration = &install.configuration;
    let flag = |on: bool| u8::from(on).to_string();
    let setting = |name| env::var(name).unwrap_or_default();
    let depth = Path::new(&configuration.libdir).components().count();
    let lines = |line: fn(&Library) -> Option<String>| {
        install.libraries.iter().filter_map(|library| line(library)).collect::<Vec<_>>().join("\n")
    };
    let (klu, klu_library) = match configuration.has("klu") {
        true => ("#define SUNDIALS_KLU_ENABLED", " -lklu"),
        false => ("/* #undef SUNDIALS_KLU_ENABLED */", ""),
    };
    let klu_flags = match (configuration.has("klu"), setting("KLU_INCLUDE_DIR").as_str()) {
        (false, _) => String::new(),
        (true, "") => " -I/usr/include/suitesparse".into(),
        (true, folder) => format!(" -I{folder}"),
    };
    vec![
        ("VERSION", VERSION.into()),
        ("INDEX_SIZE", configuration.index_size().to_string()),
        ("MPI", flag(configuration.has("mpi"))),
        ("KLU", flag(configuration.has("klu"))),
        ("KLU_MACRO", klu.into()),
        ("KLU_LIBRARY", klu_library.into()),
        ("KLU_CFLAGS", klu_flags),
        ("MPI_PACKAGE", if configuration.has("mpi") { " mpi".into() } else { String::new() }),
        ("KLU_INCLUDE_DIR", setting("KLU_INCLUDE_DIR")),
        ("KLU_LIBRARY_DIR", setting("KLU_LIBRARY_DIR")),
        ("SHARED", flag(configuration.shared)),
        ("STATIC", flag(configuration.archives)),
        ("LIBDIR", configuration.libdir.clone()),
        ("LIBDIR_TO_PREFIX", vec![".."; depth].join("/")),
        ("COMPONENT_MACROS", lines(component_macro)),
        ("COMPONENTS", lines(cmake_component)),
        ("FORTRAN_DIR", configuration.moddir.clone().unwrap_or_default()),
        (
            "FORTRAN_COMPONENTS",
            configuration.moddir.iter().map(|_| lines(fortran_component)).collect(),
        ),
    ]
}

/// `SUNDIALS_CVODE` or `SUNDIALS_NVECTOR_SERIAL`, after the library's header.
fn component_macro(library: &Library) -> Option<String> {
    let stem = library.headers[0].trim_end_matches('/').rsplit('/').next()?;
    (library.name != "core").then(|| format!("#define SUNDIALS_{} 1", stem.to_uppercase()))
}

fn cmake_component(library: &Library) -> Option<String> {
    let needs: String = library.dependencies().map(|name| format!(" {name}")).collect();
    Some(format!("_gnomon_component({} {}{needs})", library.name, library.shared_names().soname))
}

fn fortran_component(library: &Library) -> Option<String> {
    let (name, soname) = (library.name, library.fortran_names().soname);
    let modules: String = library.dependencies().map(|name| format!(" f{name}_mod")).collect();
    Some(format!("_gnomon_component(f{name}_mod {soname} {name}{modules})"))
}
