/** The names that profile figures know: days of the week, and colour schemes. */

export const DAYS = {
  en: ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'],
  fr: ['lundi', 'mardi', 'mercredi', 'jeudi', 'vendredi', 'samedi', 'dimanche'],
};

/** ColorBrewer's sequential schemes, with their names in Vega. */
export const COLOURS = {
  Blues: 'blues',
  BuGn: 'bluegreen',
  BuPu: 'bluepurple',
  GnBu: 'greenblue',
  Greens: 'greens',
  Greys: 'greys',
  Oranges: 'oranges',
  OrRd: 'orangered',
  PuBu: 'purpleblue',
  PuBuGn: 'purplebluegreen',
  PuRd: 'purplered',
  Purples: 'purples',
  RdPu: 'redpurple',
  Reds: 'reds',
  YlGn: 'yellowgreen',
  YlGnBu: 'yellowgreenblue',
  YlOrBr: 'yelloworangebrown',
  YlOrRd: 'yelloworangered',
} as const;

/** The day, from 0 for Monday, and the hour of a name such as `Monday08` or `lundi08`. */
export function dayAndHour(name: string): { day: number; hour: number } | undefined {
  const [, word, hour] = /^([a-z]+)(\d\d)$/i.exec(name) ?? [];
  const at = [...DAYS.en, ...DAYS.fr].findIndex((day) => day.toLowerCase() === word?.toLowerCase());
  return at < 0 ? undefined : { day: at % 7, hour: Number(hour) };
}
