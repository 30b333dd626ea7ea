// Every function works on a block of `rows` rows, a multiple of 16. ../../scoring/cells.ts lays out the model.

export function lookUp(rows: usize, codes: usize, table: usize, lane: usize): void {
  for (const end = lane + rows; lane < end; lane += 4, codes += 16) {
    store<u8>(lane, load<u8>(table + load<u32>(codes)));
    store<u8>(lane, load<u8>(table + load<u32>(codes, 4)), 1);
    store<u8>(lane, load<u8>(table + load<u32>(codes, 8)), 2);
    store<u8>(lane, load<u8>(table + load<u32>(codes, 12)), 3);
  }
}

function goesRight(lane: usize, cut: v128): v128 {
  return i8x16.gt_s(v128.load(lane), cut);
}

/** Exits are numbered from the left, so the greater number wins, unless the mask clears it. */
function choose(left: v128, right: v128, mask: v128): v128 {
  return i8x16.max_u(left, v128.and(right, mask));
}

/** Takes 16 rows at a time through all seven splits of a cell. Rows that are elsewhere in the tree stay there. */
export function walkCells(rows: usize, cell: usize, cells: i32, lanes: usize, states: usize): void {
  memory.fill(states, 0xff, rows);
  for (; cells > 0; cells--, cell += 48) {
    const lane0 = lanes + load<u32>(cell);
    const lane1 = lanes + load<u32>(cell, 4);
    const lane2 = lanes + load<u32>(cell, 8);
    const lane3 = lanes + load<u32>(cell, 12);
    const lane4 = lanes + load<u32>(cell, 16);
    const lane5 = lanes + load<u32>(cell, 20);
    const lane6 = lanes + load<u32>(cell, 24);
    const cut0 = v128.load8_splat(cell, 32);
    const cut1 = v128.load8_splat(cell, 33);
    const cut2 = v128.load8_splat(cell, 34);
    const cut3 = v128.load8_splat(cell, 35);
    const cut4 = v128.load8_splat(cell, 36);
    const cut5 = v128.load8_splat(cell, 37);
    const cut6 = v128.load8_splat(cell, 38);
    const entrance = v128.load8_splat(cell, 39);
    const toFirstExit = v128.load8_splat(cell, 40);
    const two = v128.load8_splat(cell, 41);
    const four = i8x16.add(two, two);
    for (let row: usize = 0; row < rows; row += 16) {
      const left = choose(
        i8x16.abs(goesRight(lane3 + row, cut3)),
        i8x16.sub(two, goesRight(lane4 + row, cut4)),
        goesRight(lane1 + row, cut1),
      );
      const right = choose(
        i8x16.abs(goesRight(lane5 + row, cut5)),
        i8x16.sub(two, goesRight(lane6 + row, cut6)),
        goesRight(lane2 + row, cut2),
      );
      const exit = choose(left, i8x16.add(right, four), goesRight(lane0 + row, cut0));
      const state = v128.load(states + row);
      v128.store(
        states + row,
        i8x16.add(state, v128.and(i8x16.add(exit, toFirstExit), i8x16.eq(state, entrance))),
      );
    }
  }
}

function leafValue(values: usize, state: usize): f64 {
  return load<f64>(values + ((<usize>load<u8>(state)) << 3));
}

/** Adds four trees in their order. Their states lie `stride` bytes apart. */
export function addLeafValues(
  rows: usize,
  states: usize,
  stride: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  sums: usize,
): void {
  for (const end = states + rows; states < end; states++, sums += 8) {
    let sum = load<f64>(sums) + leafValue(a, states);
    sum += leafValue(b, states + stride);
    sum += leafValue(c, states + 2 * stride);
    store<f64>(sums, sum + leafValue(d, states + 3 * stride));
  }
}

function childOf(node: usize, codes: usize): u32 {
  return load<u32>(node, 8) + load<u8>(load<u32>(node, 4) + load<u32>(codes + load<u32>(node)));
}

/**
 * Adds one tree, as ../../../scoring/node-program.ts lays it out, for a multiple of 4 rows. All rows go down a level
 * together, so that no row's loads wait for another's.
 */
export function walkNodes(
  rows: usize,
  root: u32,
  depth: i32,
  codes: usize,
  states: usize,
  values: usize,
  sums: usize,
): void {
  const end = rows << 2;
  for (let row: usize = 0; row < end; row += 16) v128.store(states + row, i32x4.splat(root));
  for (; depth > 0; depth--) {
    for (let row: usize = 0; row < end; row += 16) {
      const at = states + row;
      const own = codes + row;
      const a = childOf(load<u32>(at), own);
      const b = childOf(load<u32>(at, 4), own + 4);
      const c = childOf(load<u32>(at, 8), own + 8);
      const d = childOf(load<u32>(at, 12), own + 12);
      store<u32>(at, a);
      store<u32>(at, b, 4);
      store<u32>(at, c, 8);
      store<u32>(at, d, 12);
    }
  }
  for (let row: usize = 0; row < end; row += 4, sums += 8)
    store<f64>(sums, load<f64>(sums) + load<f64>(values + (load<u32>(states + row) >> 1)));
}
