import { mersenne } from 'pure-rand/generator/mersenne';

/** The first draws of NumPy's `RandomState(seed).standard_normal`, for a start that an original tool shares. */
export function numpyNormals(seed: number, count: number): Float64Array {
  // NumPy takes no larger seed; folding the high bits in keeps ours apart.
  const twister = mersenne(seed ^ Math.imul(seed / 2 ** 32, 0x9e3779b9));
  const signedUniform = (): number => ((twister.next() >>> 5) * 2 ** 26 + (twister.next() >>> 6)) / 2 ** 52 - 1;
  const normals = new Float64Array(count + 1);
  for (let at = 0; at < count; ) {
    const u = signedUniform();
    const v = signedUniform();
    const s = u * u + v * v;
    if (s === 0 || s >= 1) continue;
    const scale = Math.sqrt((-2 * Math.log(s)) / s);
    normals[at++] = scale * v;
    normals[at++] = scale * u;
  }
  return normals.subarray(0, count);
}
