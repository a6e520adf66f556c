// Built into dist/holidays.cjs, which is loaded only when an experiment names a country.
export { default as Holidays } from 'date-holidays';
