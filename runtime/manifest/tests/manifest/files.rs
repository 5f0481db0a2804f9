use crate::{document, parse};
use binder::{Parcel, Parcelable};
use morula_api::Manifest;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use std::path::Path;

fn sample() -> String {
    let inside = r"<activity android:name='.A' android:launchMode='singleTop'><intent-filter android:priority='1'>
        <action android:name='a'/><data android:scheme='s' android:host='h' android:pathPattern='\u0041.*'/>
        </intent-filter></activity><activity-alias android:name='.B' android:targetActivity='.A'/>";
    document("android:label='Café'", inside)
}

#[test]
fn encodings_line_ends_and_prefixes_change_nothing() {
    let text = sample();
    let declared = |encoding| format!("<?xml version='1.0' encoding='{encoding}'?>{text}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace("android:", "ns0:").replace("xmlns:android", "xmlns:ns0").into(),
        utf16(&format!("\u{feff}{}", declared("utf-8")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        declared("UTF-16").into(),
        declared("ISO-8859-1").chars().map(|c| c as u8).collect(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(parse(bytes).unwrap().manifest, parse(&text).unwrap().manifest, "{index}");
    }
    let undeclared: Vec<_> = text.chars().map(|c| c as u8).collect();
    assert!(
        parse(undeclared).unwrap_err().to_string().starts_with("M.xml:2:32: this is not UTF-8")
    );
}

#[test]
fn real_manifests_give_the_counts_of_another_parser() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/android");
    let Ok(readme) = std::fs::read_to_string(folder.join("README.md")) else {
        return eprintln!("skipped: there is no {}", folder.display());
    };
    let rows = readme.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|row| row.len() > 7 && row[1].ends_with(".xml")).collect();
    assert_eq!(rows.len(), 20);
    for row in rows {
        let file = folder.join("manifests").join(row[1]);
        let it = manifest::read(&file, &Default::default()).unwrap().manifest;
        let aliases = it.activities.iter().filter(|it| it.info.target.is_some()).count();
        let filters = (it.activities.iter().map(|it| it.filters.len()))
            .chain(it.services.iter().map(|it| it.filters.len()))
            .chain(it.receivers.iter().map(|it| it.filters.len()))
            .chain(it.providers.iter().map(|it| it.filters.len()));
        let counts = [
            it.activities.len() - aliases,
            aliases,
            it.services.len(),
            it.receivers.len(),
            it.providers.len(),
            filters.sum(),
        ];
        assert_eq!(counts.map(|count| count.to_string()).join("/"), row[7], "{}", row[1]);
        assert_eq!(compiled(&it), Ok(it));
    }
}

fn compiled(manifest: &Manifest) -> binder::Result<Manifest> {
    let mut table = Parcel::new();
    manifest.write_to(&mut table)?;
    Manifest::read_from(&mut table.reader())
}

proptest! {
    #![proptest_config(Config {
        cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn an_edit_gives_a_line_or_a_manifest_that_compiles(
        place in any::<Index>(),
        cut in 0..4usize,
        insert in select(&["", "'", "<", "/>", "${", "}", "\\", "\\u", "@string/", "é", "&", "\n", ":", "."]),
    ) {
        let mut bytes = sample().into_bytes();
        let at = place.index(bytes.len() - cut);
        bytes.splice(at..at + cut, insert.bytes());
        match parse(bytes) {
            Ok(parsed) => prop_assert_eq!(compiled(&parsed.manifest), Ok(parsed.manifest)),
            Err(problem) => prop_assert!(matches!(problem.position, Some((1..=7, 1..))), "{problem}"),
        }
    }
}
