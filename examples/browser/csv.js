// Reads a CSV file into columns. Assay keeps the type of each value, so numbers are made here.
import Papa from 'papaparse';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** A leading zero, or more digits than a number holds, marks a code such as a postcode. */
const CODE = /^(0\d+|\d{16,})$/;
const NO_NUMBER = /^(|NA|N\/A|NaN|null)$/i;
const DAY = /^\d{4}-\d\d-\d\d$/;

function columnOf(name, cells) {
  const known = cells.filter((cell) => !NO_NUMBER.test(cell));
  const all = (test) => known.length > 0 && known.every(test);
  if (all((cell) => NUMBER.test(cell) && !CODE.test(cell)))
    return { name, type: 'number', values: cells.map((cell) => (NO_NUMBER.test(cell) ? null : Number(cell))) };
  if (all((cell) => DAY.test(cell)))
    return { name, type: 'date', values: cells.map((cell) => (NO_NUMBER.test(cell) ? null : cell)) };
  return { name, type: 'text', values: cells.map((cell) => cell || null) };
}

function textOf(bytes) {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new Error('This is not a text file in UTF-8. Save it as "CSV UTF-8", and try again.');
  }
}

/** Gives `{ name, type, values }` for each column. */
export async function readCsv(file) {
  const { data, errors } = Papa.parse(textOf(await file.arrayBuffer()), { skipEmptyLines: true });
  const badQuote = errors.find(({ type }) => type === 'Quotes');
  if (badQuote) throw new Error(`Row ${badQuote.row + 1} has a quotation mark that is not closed, or is out of place.`);
  if (data.length < 2) throw new Error('The file needs a row of column names, and rows of data under it.');

  const [header, ...rows] = data;
  const names = header.map((name, at) => name.trim() || `column ${at + 1}`);
  if (names.length < 2)
    throw new Error('The file has only one column. It needs one to predict, and others to learn from.');
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated) throw new Error(`Two columns are named "${repeated}". Rename one of them.`);
  const uneven = rows.findIndex((row) => row.length !== names.length);
  if (uneven >= 0)
    throw new Error(`Row ${uneven + 2} should have ${names.length} values, and has ${rows[uneven].length}.`);
  return names.map((name, at) =>
    columnOf(
      name,
      rows.map((row) => row[at].trim()),
    ),
  );
}
