/** Uniforms on [0, 1) by mulberry32, for data that must be the same in other languages. All else uses random.ts. */
export function mulberry32(seed: number): () => number {
  const state = Int32Array.of(seed);
  return () => {
    state[0] += 0x6d2b79f5;
    let t = Math.imul(state[0] ^ (state[0] >>> 15), state[0] | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
}
