//! Any file is refused, or gives an outline that can be measured.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    chimflow_fuzz::with_file(bytes, |path| {
        if let Ok(outline) = chimflow::Outline::read(path) {
            assert!(outline.points().len() >= 3 && outline.area().is_finite());
            let _ = outline.normalised();
        }
    });
});
