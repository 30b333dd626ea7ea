// The layers of a network, in float32. A matrix is laid out row by row, and its width is a multiple of 8.

// @inline
function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** 32 columns of one row's product. Most of a first layer's inputs are 0, and their weights are never read. */
function multiplyWide(
  product: usize,
  left: usize,
  innerStep: usize,
  right: usize,
  start: usize,
  inner: usize,
  line: usize,
): void {
  let p0 = v128.load(start);
  let p1 = v128.load(start, 16);
  let p2 = v128.load(start, 32);
  let p3 = v128.load(start, 48);
  let p4 = v128.load(start, 64);
  let p5 = v128.load(start, 80);
  let p6 = v128.load(start, 96);
  let p7 = v128.load(start, 112);
  for (let a = left, b = right, end = b + inner * line; b < end; a += innerStep, b += line) {
    if (load<f32>(a) === 0) continue;
    const x = v128.load32_splat(a);
    p0 = addProduct(p0, x, v128.load(b));
    p1 = addProduct(p1, x, v128.load(b, 16));
    p2 = addProduct(p2, x, v128.load(b, 32));
    p3 = addProduct(p3, x, v128.load(b, 48));
    p4 = addProduct(p4, x, v128.load(b, 64));
    p5 = addProduct(p5, x, v128.load(b, 80));
    p6 = addProduct(p6, x, v128.load(b, 96));
    p7 = addProduct(p7, x, v128.load(b, 112));
  }
  v128.store(product, p0);
  v128.store(product, p1, 16);
  v128.store(product, p2, 32);
  v128.store(product, p3, 48);
  v128.store(product, p4, 64);
  v128.store(product, p5, 80);
  v128.store(product, p6, 96);
  v128.store(product, p7, 112);
}

/** Each sum adds its products in the same order, whether its row is one of four or stands alone. */
export function multiply(
  product: usize,
  left: usize,
  rowStep: usize,
  innerStep: usize,
  right: usize,
  start: usize,
  rows: usize,
  inner: usize,
  width: usize,
): void {
  const line = width << 2;
  for (; rows >= 4; rows -= 4, left += rowStep << 2, product += line << 2) {
    for (let column: usize = 0; column < line; column += 32) {
      let p0 = v128.load(start + column);
      let p1 = v128.load(start + column, 16);
      let q0 = p0;
      let q1 = p1;
      let r0 = p0;
      let r1 = p1;
      let s0 = p0;
      let s1 = p1;
      let b = right + column;
      for (let a = left, end = b + inner * line; b < end; a += innerStep, b += line) {
        const b0 = v128.load(b);
        const b1 = v128.load(b, 16);
        let x = v128.load32_splat(a);
        p0 = addProduct(p0, x, b0);
        p1 = addProduct(p1, x, b1);
        x = v128.load32_splat(a + rowStep);
        q0 = addProduct(q0, x, b0);
        q1 = addProduct(q1, x, b1);
        x = v128.load32_splat(a + 2 * rowStep);
        r0 = addProduct(r0, x, b0);
        r1 = addProduct(r1, x, b1);
        x = v128.load32_splat(a + 3 * rowStep);
        s0 = addProduct(s0, x, b0);
        s1 = addProduct(s1, x, b1);
      }
      const at = product + column;
      v128.store(at, p0);
      v128.store(at, p1, 16);
      v128.store(at + line, q0);
      v128.store(at + line, q1, 16);
      v128.store(at + 2 * line, r0);
      v128.store(at + 2 * line, r1, 16);
      v128.store(at + 3 * line, s0);
      v128.store(at + 3 * line, s1, 16);
    }
  }
  for (; rows > 0; rows--, left += rowStep, product += line) {
    let column: usize = 0;
    for (; column + 128 <= line; column += 128)
      multiplyWide(product + column, left, innerStep, right + column, start + column, inner, line);
    for (; column < line; column += 16) {
      let p = v128.load(start + column);
      for (let a = left, b = right + column, end = b + inner * line; b < end; a += innerStep, b += line)
        p = addProduct(p, v128.load32_splat(a), v128.load(b));
      v128.store(product + column, p);
    }
  }
}

// @inline
function gateOf(x: v128): v128 {
  const line = addProduct(f32x4.splat(0.5), x, f32x4.splat(1 / 6));
  return f32x4.pmin(f32x4.pmax(line, f32x4.splat(0)), f32x4.splat(1));
}

export function activate(outputs: usize, sums: usize, count: usize): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const x = v128.load(sums + at);
    v128.store(outputs + at, f32x4.mul(x, gateOf(x)));
  }
}

export function multiplyBySlopes(gradients: usize, sums: usize, count: usize): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const x = v128.load(sums + at);
    const curve = v128.and(f32x4.mul(x, f32x4.splat(1 / 6)), f32x4.lt(f32x4.abs(x), f32x4.splat(3)));
    v128.store(gradients + at, f32x4.mul(v128.load(gradients + at), f32x4.add(gateOf(x), curve)));
  }
}

export function adamStep(
  values: usize,
  gradients: usize,
  means: usize,
  squares: usize,
  count: usize,
  rate: f32,
  kept: f32,
): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    // The least terms keep both averages out of the subnormal range, where arithmetic is slow.
    const gradient = f32x4.add(v128.load(gradients + at), f32x4.splat(1e-15));
    let mean = v128.load(means + at);
    let square = v128.load(squares + at);
    mean = addProduct(mean, f32x4.splat(0.1), f32x4.sub(gradient, mean));
    square = addProduct(square, f32x4.splat(0.05), f32x4.sub(f32x4.mul(gradient, gradient), square));
    v128.store(means + at, mean);
    v128.store(squares + at, square);
    const step = f32x4.div(mean, f32x4.add(f32x4.sqrt(square), f32x4.splat(1e-8)));
    const shrunk = f32x4.mul(v128.load(values + at), f32x4.splat(kept));
    v128.store(values + at, addProduct(shrunk, f32x4.splat(-rate), step));
  }
}
