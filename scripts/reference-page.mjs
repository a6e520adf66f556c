// The reference page, from JSON Schemas of the experiment's keys and of each stage's options.
const code = (value) => `\`${typeof value === 'string' ? value : JSON.stringify(value)}\``;
const branchesOf = (schema) => (schema.anyOf ?? schema.oneOf)?.flatMap(branchesOf) ?? [schema];

function rangeOf({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }) {
  if (minimum !== undefined && maximum !== undefined) return ` ${minimum} to ${maximum}`;
  const bounds = Object.entries({ '≥': minimum, '>': exclusiveMinimum, '≤': maximum, '<': exclusiveMaximum });
  return bounds.flatMap(([sign, bound]) => (bound === undefined ? [] : ` ${sign} ${bound}`)).join(',');
}

function formOf(schema) {
  if (schema.enum || 'const' in schema) return (schema.enum ?? [schema.const]).map(code).join(', ');
  if (schema.type === 'array')
    return schema.items?.type || schema.items?.anyOf
      ? `list of (${valuesOf(schema.items)})`.replace(/\(([\w ]+)\)$/, '$1')
      : 'list';
  if (schema.type === 'object')
    return schema.properties ? code(`{ ${Object.keys(schema.properties).join(', ')} }`) : 'map';
  const plain = { string: 'text', integer: 'whole number', number: 'number', boolean: '`true`, `false`' };
  return (
    [schema.type]
      .flat()
      .map((type) => plain[type] ?? 'any')
      .join('; ') + rangeOf(schema)
  );
}

const valuesOf = (schema) => (schema.holds ? 'model' : [...new Set(branchesOf(schema).map(formOf))].join('; '));

function table({ properties = {}, required = [] }, { leaveOut = [], seeBelow = [] } = {}) {
  const rows = Object.entries(properties)
    .filter(([key]) => !leaveOut.includes(key))
    .map(([key, schema]) => {
      const byDefault = required.includes(key) ? 'required' : 'default' in schema ? code(schema.default) : '';
      const cells = [
        code(key),
        seeBelow.includes(key) ? 'see below' : valuesOf(schema),
        byDefault,
        schema.description ?? '',
      ];
      return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
    });
  return rows.length
    ? ['| Key | Values | Default | Meaning |', '|---|---|---|---|', ...rows].join('\n')
    : 'No options.';
}

const UNITS = { labelSpread: "the label's standard deviation", rowWeight: 'the mean weight if weights are amounts' };

function rangesText(ranges) {
  const textOf = (range) =>
    Array.isArray(range)
      ? range.map((value) => (value === null ? 'not set' : code(value))).join(', ')
      : `${range.min} to ${range.max}${range.log ? ', on a log scale' : ''}${range.times ? `, times ${UNITS[range.times]}` : ''}`;
  const rows = Object.entries(ranges).map(([name, range]) => `| ${code(name)} | ${textOf(range)} |`);
  return ['| [Tuned](tuning.md) by default | Over |', '|---|---|', ...rows].join('\n');
}

const stageSections = (stages) =>
  stages.flatMap(({ type, summary, tasks, options, ranges }) => [
    `### ${type}`,
    `${summary}${tasks ? ` For ${tasks.join(' and ')}.` : ''}`,
    table(options),
    ...(ranges ? [rangesText(ranges)] : []),
  ]);

export function referencePage(experiment, wiring, ofKind) {
  const { data, outputs, split, tune } = experiment.properties;
  const [, file, sample, memory, store, cluster] = branchesOf(data.additionalProperties);
  const splits = branchesOf(split).filter(({ properties }) => properties);
  const nested = ['data', 'prep', 'split', 'features', 'sampling', 'model', 'tune', 'outputs'];
  const blocks = [
    '# Reference',
    'Every key and option. `npm run docs` writes this page and the JSON Schema from the declarations in the code.',
    '## Experiment',
    table(experiment, { leaveOut: ['$schema'], seeBelow: nested }),
    '## data',
    'A source is a path, or one of these.',
    ...['### A file', table(file), '### A sample', table(sample, { leaveOut: Object.keys(file.properties) })],
    ...['### Rows', table(memory), '### A table in a store', table(store), '### On a cluster', table(cluster)],
    '## split',
    ...splits.flatMap((form) => [`### ${form.properties.type.const}`, table(form, { leaveOut: ['type'] })]),
    ...['## tune', table(branchesOf(tune).at(-1)), '## outputs', table(outputs.items)],
    ...['## prep', 'Every prep stage also takes these.', table(wiring), ...stageSections(ofKind('prep'))],
    ...['## features', ...stageSections(ofKind('feature'))],
    ...['## features of a forecast', ...stageSections(ofKind('forecast-feature'))],
    ...['## sampling', ...stageSections(ofKind('sampler'))],
    ...['## model', ...stageSections(ofKind('combiner', 'estimator'))],
    ...['## model of a forecast', 'Any regression model also forecasts.', ...stageSections(ofKind('forecaster'))],
  ];
  return `${blocks.join('\n\n')}\n`;
}
