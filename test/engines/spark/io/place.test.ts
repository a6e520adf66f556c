import { expect, it } from 'vitest';
import { checkClusterSource, formatOf } from '../../../../src/engines/spark/io/place.js';

it.each([
  [{ path: 'gs://b/a.tsv' }, 'csv'],
  [{ path: 'gs://b/a' }, 'csv'],
  [{ path: 'gs://b/a.PARQUET/' }, 'parquet'],
  [{ path: 'gs://b/a.ndjson.gz' }, 'json'],
  [{ path: 'gs://b/a.orc' }, 'orc'],
  [{ path: 'gs://b/a.csv', format: 'jsonl' }, 'json'],
  [{ path: 'gs://b/a.libsvm', sparkFormat: 'libsvm' }, 'libsvm'],
  [{ catalog: 'db.t' }, undefined],
])("gives Spark's name for the format of %o", (place, name) => {
  checkClusterSource(place, []);
  expect(formatOf(place)).toBe(name);
});

it.each(['a.xlsb', 'a.ods', 'a.zip', 'a.arff.gz', 'a.svm'])('refuses %s, which only this machine reads', (name) => {
  expect(() => checkClusterSource({ path: `gs://b/${name}` }, [])).toThrow('Spark cannot read');
});
