use crate::compile;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

const SAMPLE: &str = r#"package a . b ; import c . Far ;
    @Descriptor ( "x" ) interface I {
        const int N = 1 << 2 | 0x10 ; const String S = "a" + "b" ; const E FIRST = E . A ;
        @Backing ( type = "long" ) enum E { A , B = N * 2 , C }
        union U { int a = 1 ; @nullable U u ; List < P < Far > > all ; }
        parcelable P < T > { T t ; int [ 2 ] n = { 1 , N } ; E [ ] e = { E . B } ; char c = 'c' ; }
        parcelable D rust_type "d::D" ;
        oneway void f ( in Map < String , U > m , double d ) = 1 ;
        @nullable I g ( out byte [ ] b , inout P < D > p , IBinder i ) = 2 ;
    }"#;

#[test]
fn the_sample_is_valid() {
    compile(SAMPLE).unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// `compile` fails the test on a panic, and on an error that has no place.
    #[test]
    fn edited_tokens_give_code_or_a_placed_error(
        edits in prop::collection::vec((0..3, any::<Index>(), any::<Index>()), 1..3),
    ) {
        let mut tokens: Vec<&str> = SAMPLE.split_whitespace().collect();
        for (edit, at, other) in edits {
            let (at, other) = (at.index(tokens.len()), *other.get(&tokens));
            match edit {
                0 => tokens[at] = other,
                1 => tokens.insert(at, other),
                _ => drop(tokens.remove(at)),
            }
        }
        match compile(tokens.join("\n")) {
            Ok(code) => prop_assert_eq!(code.matches('{').count(), code.matches('}').count()),
            Err(error) => {
                let line: usize = error.split(':').next().unwrap().parse().unwrap();
                prop_assert!((1..=tokens.len()).contains(&line));
            }
        }
    }

    #[test]
    fn damaged_bytes_give_code_or_a_placed_error(at: Index, noise in any::<[u8; 3]>(), cut: bool) {
        let (head, tail) = SAMPLE.as_bytes().split_at(at.index(SAMPLE.len()));
        let outcome = compile([head, &noise, if cut { &[] } else { tail }].concat());
        let is_unclosed = cut && !noise.contains(&b'}');
        prop_assert!(outcome.is_err() || !is_unclosed);
    }
}
