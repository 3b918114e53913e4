// The package ships types, but its "exports" hide them from the compiler.
declare module 'cephes' {
  export const compiled: Promise<void>;
  export function chdtri(degrees: number, p: number): number;
  export function erfc(x: number): number;
  export function lgam(x: number): number;
  export function ndtri(p: number): number;
}
