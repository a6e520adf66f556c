// The list of codes that ends docs/findings.md. The part of the page above it is written by hand.
const HEADING = '## Codes\n';

/** In the order of the page. A new family needs a line here. */
const FAMILIES = {
  leak: 'The model learns from something that will not be known when it predicts.',
  split: 'The held-out rows are not a fair test of the model.',
  data: 'How files were read, and what their columns and labels hold.',
  time: 'Dates, times and calendars.',
  prep: 'What the prep stages did to the rows.',
  init: 'What `assay init` met in the data, and what it wrote for it.',
  sampling: 'Rebalancing the training rows.',
  fit: 'Training the model and its feature stages.',
  calibration: 'Whether probabilities and intervals mean what they say.',
  fairness: 'Groups of rows that the model serves worse than others.',
  metric: 'Metrics that are undefined or may mislead.',
  test: 'A final test, by `assay evaluate`.',
  import: 'Scores from another tool, by `assay import`.',
  forecast: 'Series, backtests and forecasts.',
  cluster: 'Clusters and their tags.',
  option: 'Settings that do not do what they seem to.',
  predict: 'Predicting with a saved model.',
  drift: 'New rows differ from the training rows.',
  range: 'Values outside what the model has seen.',
  export: 'Models written as SQL, ONNX, JavaScript or PMML.',
  release: 'Checking and promoting a model.',
  serve: 'The prediction server.',
  store: 'Databases and file stores.',
  spark: 'Running on Spark.',
  run: 'Stored runs and grids.',
  plugin: 'Plug-ins.',
};

const row = (...cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

export function findingsPage(page, kinds) {
  const codes = Object.keys(kinds).sort();
  const stray = codes.find((code) => !Object.hasOwn(FAMILIES, code.split('.')[0]));
  if (stray) throw new Error(`The family of ${stray} is not described in scripts/findings-page.mjs.`);
  const sections = Object.entries(FAMILIES).flatMap(([family, about]) => {
    const rows = codes
      .filter((code) => code.startsWith(`${family}.`))
      .map((code) => row(`\`${code}\``, kinds[code].severity, kinds[code].meaning, kinds[code].hint));
    const table = [row('Code', 'Severity', 'Meaning', 'What to do'), '|---|---|---|---|', ...rows].join('\n');
    return rows.length ? [`### ${family}`, about, table] : [];
  });
  const opening =
    'Each code has the severity shown here, unless its meaning says otherwise. `npm run docs` writes this list from the declarations in the source.';
  return `${page.slice(0, page.indexOf(HEADING))}${[HEADING.trim(), opening, ...sections].join('\n\n')}\n`;
}
