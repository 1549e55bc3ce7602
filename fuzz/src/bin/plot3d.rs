//! Any file is refused, or gives finite grids and none beyond their count.

#![no_main]

use chimflow::{Grid, plot3d_block_count};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    chimflow_fuzz::with_file(bytes, |path| {
        let Ok(count) = plot3d_block_count(path) else {
            return;
        };
        for (block, plane) in [(0, None), (count - 1, Some(1))] {
            if let Ok(grid) = Grid::read_plot3d(path, block, plane) {
                assert!(grid.vertices().as_flattened().iter().all(|x| x.is_finite()));
            }
        }
        assert!(Grid::read_plot3d(path, count, None).is_err());
    });
});
