/** Rows of a name and its description, the descriptions aligned and wrapped to the terminal. */
export function columns(rows: readonly string[][]): string {
  const indent = Math.max(...rows.map(([name]) => name.length)) + 4;
  return rows.map(([name, text]) => `  ${name}`.padEnd(indent) + wrap(text, indent)).join('\n');
}

export function wrap(text: string, indent = 0): string {
  const width = Math.max(40, Math.min(process.stdout.columns ?? 120, 120) - indent);
  const lines = text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];
  return lines.join(`\n${' '.repeat(indent)}`);
}

/** Other people's text, without the control characters that a terminal would obey. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, '\uFFFD');

/** Rows of cells under a header, aligned. */
export function grid(rows: readonly string[][]): string {
  const widths = rows[0].map((_, j) => Math.max(...rows.map((row) => row[j].length)));
  const line = (row: string[]): string => row.map((cell, j) => printable(cell).padEnd(widths[j])).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}
