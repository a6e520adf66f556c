import { AssayError, listOf } from '../../core/errors.js';
import { packageFile, requireModule } from '../../core/system/package.js';
import { DAY_MS } from '../../core/table/time.js';
import { mapInSteps, pause, type Steps, stepwise } from '../../numeric/steps.js';
import { dayOf } from './axis.js';
import type * as Library from './holiday-library.js';

/** A country's ISO code, with a state or region after it if wanted, such as `US`, `GB-SCT` or `DE-BY`. */
export const PLACE = /^[A-Za-z]{2}(-[A-Za-z0-9]{1,3}){0,2}$/;

const library = (): typeof Library => requireModule(packageFile('dist', 'holidays.cjs'));

/** Loads the library in two parts, which each hold the event loop for less time than the whole. */
export async function loadHolidays(): Promise<void> {
  await pause();
  requireModule(packageFile('dist', 'holiday-data.json'));
  await pause();
  library();
  await pause();
}

/** Raises an error that lists the choices, where the library does not know the place. */
export function checkPlace(place: string): void {
  const [country, state, region] = place.split('-');
  const all = new (library().Holidays)();
  const levels: [string | undefined, () => object | undefined][] = [
    [country, () => all.getCountries()],
    [state, () => all.getStates(country)],
    [region, () => all.getRegions(country, state)],
  ];
  for (const [code, choicesOf] of levels.filter(([given]) => given)) {
    const choices = Object.keys(choicesOf() ?? {});
    if (choices.includes(code as string)) continue;
    const hint =
      code === country
        ? "Use the country's two-letter ISO code, such as US, GB or DE."
        : `In place of ${code}, ${choices.length ? `choose from: ${listOf(choices, 60)}` : 'write nothing'}.`;
    throw new AssayError('INVALID_EXPERIMENT', `No holidays are known for "${place}".`, { hint });
  }
}

export interface NamedDay {
  day: number;
  name: string;
}

/** A holiday's name, and its date in the grammar of date-holidays, such as `12-25`, `easter -2` or `2026-05-31`. */
export interface HolidayRule {
  name: string;
  rule: string;
}

/** How a place's data differs from that of Python's `holidays`, in weekdays a year. */
export interface ThinData {
  lacking: number;
  extra: number;
  /** The holidays that it lacks in most years. */
  names: string[];
}

type Holidays = InstanceType<typeof Library.Holidays>;

function holidaysOf(place: string): Holidays {
  const [country, state, region] = place.split('-');
  return new (library().Holidays)(country, state, region, { types: ['public'] });
}

/** The years from `first` to `last`, both included. */
export const yearsFrom = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);

/** The days of a place's public holidays, including substitute days for those that fall on a weekend. */
export const holidaysIn = stepwise(function* (place: string, firstYear: number, lastYear: number): Steps<NamedDay[]> {
  const holidays = holidaysOf(place);
  const byYear = yield* mapInSteps(yearsFrom(firstYear, lastYear), (year) =>
    holidays.getHolidays(year, 'en').flatMap(({ date, start, end, name }) => {
      // `date` is local. A holiday that lasts only an evening rounds to 0 days.
      const length = Math.round((end.getTime() - start.getTime()) / DAY_MS);
      return Array.from({ length }, (_, later) => ({ day: dayOf(Date.parse(date.slice(0, 10))) + later, name }));
    }),
  );
  return byYear.flat();
});

export function rulesOf(place: string): HolidayRule[] {
  // The library declares these as instances of a class, and its declaration leaves the fields out.
  const rules = holidaysOf(place).getRules() as unknown as {
    rule: string;
    type: string;
    name: string | Record<string, string>;
  }[];
  return rules
    .filter(({ type }) => type === 'public')
    .map(({ rule, name }) => ({ rule, name: typeof name === 'string' ? name : (name.en ?? Object.values(name)[0]) }));
}
