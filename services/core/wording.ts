import { closest, distance } from 'fastest-levenshtein';

/** A user's value as it appears in a message: quoted, and cut if long. */
export function quote(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}

/** The first few of `values`, quoted, and how many more there are. */
export function listSome(values: readonly unknown[], most = 5): string {
  const shown = values.slice(0, most).map(quote).join(', ');
  return values.length > most ? `${shown} and ${values.length - most} more` : shown;
}

/** The way out of a mistyped name: the nearest known one, or else all of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'None is accepted here.';
  const typed = name.slice(0, 100).toLowerCase();
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(typed, lowered);
  const isNear = distance(typed, nearest) <= Math.max(2, typed.length / 2);
  return isNear ? `Did you mean ${quote(known[lowered.indexOf(nearest)])}?` : `Choose from ${listSome(known, 40)}.`;
}
