// Writes schema/experiment.json, docs/reference.md, docs/findings.md and src/library/types/generated/ from the options
// and codes that the source declares.
// With --check it only fails when they are out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { z } from 'zod';
import { findingsPage } from './findings-page.mjs';
import { referencePage } from './reference-page.mjs';
import { typedExperiments } from './typed-experiments.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

async function loadDeclarations() {
  const outfile = 'node_modules/.cache/assay/declarations.mjs';
  const contents = `export { builtInStages } from './src/stages/built-in.js';
    export { builtInCodes } from './src/library/codes.js';
    export { experimentSchema } from './src/tasks/schema.js';
    export { SOURCE_FORMS } from './src/experiment/schema.js';
    export { TASKS } from './src/tasks/index.js';
    export { keysOf } from './src/experiment/resolve.js';
    export { metricsFor } from './src/metrics/metrics.js';
    export { KEYS_OF_STORED_RUNS } from './src/library/memory-arguments.js';
    export { wiringKeys } from './src/prep/run.js';`;
  await build({
    stdin: { contents, resolveDir: '.' },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  return import(pathToFileURL(outfile));
}

/** Only the types have a use for the mark on keys that name columns. */
function toJsonSchema(schema, { marksColumns = false } = {}) {
  const override = ({ jsonSchema }) => {
    if (!marksColumns) delete jsonSchema.namesColumns;
    for (const bound of ['minimum', 'maximum']) {
      if (Math.abs(jsonSchema[bound]) === Number.MAX_SAFE_INTEGER) delete jsonSchema[bound];
    }
  };
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7', override });
  return rest;
}

/** Any of `stages`, by name alone or with its options. A type that is not listed may come from a plug-in. */
function stepSchema(stages, { names = [], shared = {} } = {}) {
  const type = {
    anyOf: [{ enum: [...new Set([...names, ...stages.map((stage) => stage.type)])] }, { type: 'string' }],
  };
  const formOf = ({ summary, options }) => ({
    ...options,
    description: summary,
    properties: { type: {}, ...options.properties, ...shared },
  });
  const cases = [...new Set(stages.map((stage) => stage.type))].map((name) => {
    // Stages of different tasks may share a name, as `auto` does.
    const forms = stages.filter((stage) => stage.type === name).map(formOf);
    return {
      if: { properties: { type: { const: name } }, required: ['type'] },
      // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
      then: forms.length > 1 ? { anyOf: forms } : forms[0],
    };
  });
  return { anyOf: [type, { type: 'object', required: ['type'], properties: { type }, allOf: cases }] };
}

const {
  builtInCodes,
  builtInStages,
  experimentSchema,
  KEYS_OF_STORED_RUNS,
  keysOf,
  metricsFor,
  SOURCE_FORMS,
  TASKS,
  wiringKeys,
} = await loadDeclarations();
const stages = builtInStages.stages.map((stage) => ({
  ...stage,
  options: toJsonSchema(stage.options),
  ranges: stage.ranges?.(stage.options.parse({})),
}));
const ofKind = (...kinds) => stages.filter(({ kind }) => kinds.includes(kind));
const experiment = toJsonSchema(experimentSchema);
const wiring = toJsonSchema(wiringKeys);
const { prep, features, sampling, model } = experiment.properties;

/** Points each option that names other models to the schema of those. */
const withInnerModels = (_, value) =>
  value?.holds ? { description: value.description, allOf: [{ $ref: `#/definitions/${value.holds}` }] } : value;

const schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'Assay experiment',
  ...experiment,
  definitions: {
    model: stepSchema(ofKind('estimator')),
    member: stepSchema(ofKind('estimator'), { shared: { features: { $ref: '#/properties/features' } } }),
  },
  properties: {
    ...experiment.properties,
    prep: { ...prep, items: stepSchema(ofKind('prep'), { shared: wiring.properties }) },
    features: { ...features, items: stepSchema(ofKind('feature', 'forecast-feature')) },
    sampling: { description: sampling.description, ...stepSchema(ofKind('sampler'), { names: ['none'] }) },
    model: { description: model.description, ...stepSchema(ofKind('estimator', 'combiner', 'forecaster')) },
  },
};

const files = {
  'schema/experiment.json': `${JSON.stringify(schema, withInnerModels)}\n`,
  'docs/findings.md': findingsPage(readFileSync('docs/findings.md', 'utf8'), builtInCodes),
  'docs/reference.md': referencePage(experiment, wiring, ofKind),
  ...typedExperiments({
    experiment: toJsonSchema(experimentSchema, { marksColumns: true }),
    stages,
    wiring,
    sources: Object.fromEntries(Object.entries(SOURCE_FORMS).map(([name, form]) => [name, toJsonSchema(form)])),
    storedKeys: Object.keys(KEYS_OF_STORED_RUNS),
    tasks: Object.entries(TASKS).map(([name, task]) => ({
      name,
      keys: keysOf(task),
      modelling: task.modelling,
      metrics: metricsFor(name),
    })),
  }),
};
for (const [path, text] of Object.entries(files)) {
  if (!process.argv.includes('--check')) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
    console.error(`${path} is out of date: run "npm run docs".`);
    process.exitCode = 1;
  }
}
