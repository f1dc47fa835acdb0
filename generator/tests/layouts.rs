//! Reads the committed headers back with bindgen, and has rustc compare each struct and enum with
//! the Rust type that it was generated from.
//!
//! Many of those types are private, so the comparisons are appended to a copy of their own files.

use std::fs;
use std::path::Path;
use std::process::Command;

use gnomon_generator::model::{Declaration, Interface, Kind};
use gnomon_generator::reader;

const HELPER: &str = "pub const fn size<T, F>(_: fn(&T) -> &F) -> usize { size_of::<F>() }";

#[test]
fn the_headers_lay_types_out_as_rust_does() {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join("layouts");
    for (bits, features) in [("64", ""), ("32", "index32")] {
        let prefix = copy.join("prefix");
        for stale in [&prefix, &copy.join("src")] {
            _ = fs::remove_dir_all(stale);
        }
        fs::create_dir_all(&copy).unwrap();
        let parts = ["Cargo.toml", "Cargo.lock", "build.rs", "src", "xtask"];
        run(Command::new("cp").current_dir(checkout).arg("-r").args(parts).arg(&copy));
        let describe = ["xtask", "install", "--describe-only", "--index-size", bits, "--prefix"];
        run(Command::new(env!("CARGO")).current_dir(checkout).args(describe).arg(&prefix));

        let interface = reader::read(&copy, &mut Vec::new()).unwrap();
        let compared = append_comparisons(&interface, &prefix.join("include"), &copy, features);
        assert!(compared > 100, "only {compared} fields and enums were compared");
        let check = ["check", "--quiet", "--features", features];
        run(Command::new(env!("CARGO")).current_dir(&copy).args(check));
    }
}

/// CVODES and IDAS repeat the declarations of CVODE and IDA, so C cannot have both at once.
fn append_comparisons(interface: &Interface, include: &Path, copy: &Path, features: &str) -> usize {
    let mut compared = 0;
    for (module, left_out) in [("plain", ["cvodes/", "idas/"]), ("extended", ["cvode/", "ida/"])] {
        let headers = interface.headers.iter().filter(|header| {
            include.join(&header.path).exists()
                && !left_out.iter().any(|folder| header.path.starts_with(folder))
        });
        let includes = headers.clone().map(|header| format!("#include <{}>\n", header.path));
        let bindings = read_back(&includes.collect::<String>(), include);
        let allow = "#[allow(warnings, unsafe_code)]";
        append(
            &copy.join("src/lib.rs"),
            &format!("{allow} mod {module} {{ {bindings} {HELPER} }}"),
        );

        let is_on = |(feature, on): &(String, bool)| (feature == features) == *on;
        let declarations = headers.flat_map(|header| &header.declarations);
        for declaration in declarations.filter(|each| each.conditions.iter().all(is_on)) {
            for claim in claims(declaration, module) {
                append(&declaration.file, &format!("const _: () = assert!({claim});"));
                compared += 1;
            }
        }
    }
    compared
}

fn read_back(includes: &str, include: &Path) -> String {
    let builder = bindgen::builder()
        .header_contents("all.h", includes)
        .clang_arg(format!("-I{}", include.display()))
        .allowlist_file(".*/prefix/include/.*")
        .with_codegen_config(bindgen::CodegenConfig::TYPES)
        .layout_tests(false);
    builder.generate().expect("the headers compile together").to_string()
}

fn claims(declaration: &Declaration, module: &str) -> Vec<String> {
    let (rust, c) = (&declaration.rust_name, format!("crate::{module}::{}", declaration.name));
    let Kind::Struct(fields) = &declaration.kind else {
        let is_enum = matches!(declaration.kind, Kind::Enum(_));
        return Vec::from_iter(is_enum.then(|| format!("size_of::<{rust}>() == size_of::<{c}>()")));
    };
    let claim = |(in_c, in_rust): (&str, String)| {
        // bindgen's way with a keyword.
        let in_c = if in_c == "type" { "type_" } else { in_c };
        let (offset, size) = ("std::mem::offset_of!", format!("crate::{module}::size"));
        format!(
            "{offset}({rust}, {in_rust}) == {offset}({c}, {in_c})
            && {size}(|it: &{rust}| &it.{in_rust}) == {size}(|it: &{c}| &it.{in_c})"
        )
    };
    let names = fields.iter().map(|field| field.name.as_str());
    names.zip(rust_fields(&declaration.file, rust)).map(claim).collect()
}

fn rust_fields(file: &Path, name: &str) -> Vec<String> {
    let items = syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap().items;
    let definition = items.into_iter().find_map(|item| match item {
        syn::Item::Struct(definition) if definition.ident == name => Some(definition),
        _ => None,
    });
    let fields = definition.unwrap_or_else(|| panic!("{file:?} defines {name}")).fields;
    fields.into_iter().filter_map(|field| Some(field.ident?.to_string())).collect()
}

fn append(file: &Path, item: &str) {
    fs::write(file, fs::read_to_string(file).unwrap() + item + "\n").unwrap();
}

fn run(command: &mut Command) {
    assert!(command.status().unwrap().success(), "{command:?} failed");
}
