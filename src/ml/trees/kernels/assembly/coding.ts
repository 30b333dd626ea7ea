// Raw values become 32-bit codes, for training and for scoring. Arrays have room for a multiple of 4 rows.

/** Steps past `half` bytes of edges if the last of them is below `x`. */
function stepPast(at: usize, half: usize, x: f64): usize {
  return at + (half & (0 - <usize>(load<f64>(at + half - 8) < x)));
}

function storeRank(code: usize, rank: usize, x: f64, missing: u32): void {
  store<u32>(code, isNaN(x) ? missing : <u32>rank);
}

/** Four binary searches at once, since each one alone would wait for its loads. */
export function rankValues(
  rows: usize,
  values: usize,
  edges: usize,
  size: usize,
  missing: u32,
  codes: usize,
): void {
  for (const end = values + (rows << 3); values < end; values += 32, codes += 16) {
    const w = load<f64>(values);
    const x = load<f64>(values, 8);
    const y = load<f64>(values, 16);
    const z = load<f64>(values, 24);
    let a = edges;
    let b = edges;
    let c = edges;
    let d = edges;
    for (let half = size << 2; half >= 8; half >>= 1) {
      a = stepPast(a, half, w);
      b = stepPast(b, half, x);
      c = stepPast(c, half, y);
      d = stepPast(d, half, z);
    }
    storeRank(codes, (a - edges) >> 3, w, missing);
    storeRank(codes + 4, (b - edges) >> 3, x, missing);
    storeRank(codes + 8, (c - edges) >> 3, y, missing);
    storeRank(codes + 12, (d - edges) >> 3, z, missing);
  }
}

export function takeLevels(rows: usize, values: usize, levels: f64, missing: u32, codes: usize): void {
  for (const end = values + (rows << 3); values < end; values += 8, codes += 4) {
    const x = load<f64>(values);
    store<u32>(codes, x >= 0 && x < levels ? <u32>(<i32>x) : missing);
  }
}
