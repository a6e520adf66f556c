// The types behind defineExperiment and fit, from the declarations of the stages, tasks and metrics. They are written out
// because a type cannot see zod's help text, and because plain interfaces give short error messages.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { branchesOf, docComment, literal, membersOf, pascalCase, union } from './type-text.mjs';

const FOLDER = 'src/library/types/generated';
const HEADER = '// Written by `npm run docs` from the declarations in the source. Do not edit it.\n';
const SUFFIXES = { estimator: 'Model', combiner: 'Model' };
const BETTER = { higher: 'Higher is better.', lower: 'Lower is better.', nearer: 'Nearer to its target is better.' };

const interfaceName = ({ type, kind }) => `${pascalCase(type)}${SUFFIXES[kind] ?? pascalCase(kind)}`;
const pick = ({ properties, required }, keys) => ({
  properties: Object.fromEntries(Object.entries(properties).filter(([key]) => keys.includes(key))),
  required,
});

/** `model` or `member`, where an option of the stage names other models. */
const heldBy = ({ options }) => JSON.stringify(options).match(/"holds":"(\w+)"/)?.[1];

function stageInterface(stage) {
  const help = docComment(stage.summary);
  const base = stage.kind === 'prep' ? ' extends PrepWiring' : '';
  const parameter = heldBy(stage) ? `<${pascalCase(heldBy(stage))}>` : '';
  return `${help}interface ${interfaceName(stage)}${parameter}${base} {\n${help}type: ${literal(stage.type)};\n${membersOf(stage.options)}}\n`;
}

/** A stage can be written as its name alone if it needs no option. `held` has the types of the models in its options. */
const stepsOf = (stages, held = {}) =>
  union([
    ...stages.filter(({ options }) => !options.required?.length).map(({ type }) => literal(type)),
    ...stages.map((stage) => `${interfaceName(stage)}${heldBy(stage) ? `<${held[heldBy(stage)]}>` : ''}`),
  ]);

/** Of two stages with one name, the earlier kind counts, as in `Registry.step`. */
function stagesOf(stages, kinds, task) {
  const all = kinds.flatMap((kind) => stages.filter((stage) => stage.kind === kind));
  const found = all.filter((stage) => all.find(({ type }) => type === stage.type) === stage);
  return found.filter(({ tasks }) => !task || !tasks || tasks.includes(task));
}

/** The models and the feature stages of a task. Those of the plug-ins `Own` may stand inside their options. */
function stepTypes(stages, { title, modelling: { modelKinds, featureKinds, estimatorTask } }) {
  const estimator = `EstimatorFor${title}`;
  const model = `${estimator} | OwnStep<Own, 'estimator', ${estimator}, unknown, ${literal(estimatorTask)}>`;
  const feature = `FeatureFor${title}<Own> | OwnStep<Own, 'feature', FeatureFor${title}>`;
  const held = { model, member: `MemberOf<${model}, MarginModel, ${feature}>` };
  const alias = (name, listed) =>
    `export type ${name}For${title}<${listed.some(heldBy) ? 'Own' : '_Own'} = never> = ${stepsOf(listed, held)};\n`;
  const [models, features] = [stagesOf(stages, modelKinds, estimatorTask), stagesOf(stages, featureKinds)];
  const estimators = `type ${estimator} = ${stepsOf(stagesOf(stages, ['estimator'], estimatorTask))};\n`;
  return [
    ...([...models, ...features].some(heldBy) ? [estimators] : []),
    alias('Model', models),
    alias('Feature', features),
  ];
}

function stagesFile({ stages, wiring, tasks }) {
  const margins = stages.filter(({ givesMargins }) => givesMargins).map(({ type }) => literal(type));
  return [
    "import type { MemberOf } from '../members.js';\nimport type { OwnStep } from '../plugins.js';\n",
    `/** The keys that every prep stage takes. */\nexport interface PrepWiring {\n${membersOf(wiring)}}\n`,
    ...stages.map(stageInterface),
    `export type BuiltInPrep = ${stepsOf(stagesOf(stages, ['prep']))};\n`,
    `export type BuiltInSampling = 'none' | { type: 'none' } | ${stepsOf(stagesOf(stages, ['sampler']))};\n`,
    ...tasks.flatMap((task) => (task.modelling ? stepTypes(stages, task) : [])),
    `/** The models that give margins, and no probabilities. */\nexport type MarginModel = ${union(margins)};\n`,
  ].join('\n');
}

const typeOfSplit = (form) => form.properties.type.const;
const splitName = (form) =>
  `${pascalCase(typeOfSplit(form))}SplitKeys${JSON.stringify(form).includes('namesColumns') ? '<Column>' : ''}`;
const splitForms = ({ properties }) => branchesOf(properties.split).filter((form) => form.properties);

function splitsOf(experiment, allowed) {
  const names = branchesOf(experiment.properties.split).flatMap((form) => form.enum ?? []);
  const forms = splitForms(experiment).filter((form) => allowed.includes(typeOfSplit(form)));
  return union([...names.filter((name) => allowed.includes(name)).map(literal), ...forms.map(splitName)]);
}

/** The keys whose values depend on the task's stages and on the plug-ins. */
function replacedTypes({ name, title, modelling, keys }, experiment) {
  const common = {
    task: literal(name),
    plugins: 'readonly (string | Plugin)[]',
    data: 'Record<string, TableSource>',
    prep: "readonly (BuiltInPrep | OwnStep<Own, 'prep', BuiltInPrep, PrepWiring>)[]",
    checks: "readonly OwnStep<Own, 'check'>[]",
    grid: `Grid<${title}Keys<Column, Own, Models>, Models>`,
  };
  if (!modelling) return common;
  const step = (builtIn, kinds, rest = '') =>
    `${builtIn}${builtIn.startsWith('BuiltIn') ? '' : '<Own>'} | OwnStep<Own, ${union(kinds.map(literal))}, ${builtIn}${rest}>`;
  const tunable = ['model', 'features', 'sampling'].filter((key) => keys.includes(key));
  return {
    ...common,
    split: splitsOf(experiment, modelling.splits),
    features: `readonly (${step(`FeatureFor${title}`, modelling.featureKinds)})[]`,
    sampling: step('BuiltInSampling', ['sampler']),
    model: step(`ModelFor${title}`, modelling.modelKinds, `, unknown, ${literal(modelling.estimatorTask)}`),
    metric: `keyof MetricsOf${title} | OwnMetric<Own, ${literal(name)}>`,
    'tune.params': `Tuning<Pick<${title}Keys<Column, Own>, ${union(tunable.map(literal))}>, Models>`,
  };
}

function metricsInterface({ title, metrics }) {
  const members = metrics.map(({ name, label, better, needs, needsTwoClasses, whenAbsent }) => {
    const need = needsTwoClasses ? 'two classes' : needs?.what.replace(/, and .*/, '');
    const mayBeAbsent = need !== undefined || whenAbsent !== undefined;
    const help = docComment(`${label}. ${BETTER[better]}${need ? ` It needs ${need}.` : ''}`);
    return `${help}${name}${mayBeAbsent ? '?' : ''}: number | null;\n`;
  });
  return `interface MetricsOf${title} {\n${members.join('')}}\n`;
}

const PARAMETERS = '<Column extends string, Own, Models = string>';
/** `Input` is a column before prep. */
const FIT_PARAMETERS = '<Column extends string, Own, Models = string, Input extends string = Column>';
const ARGUMENTS = '<Column, Own, Models>';

function taskInterfaces(task, { experiment, storedKeys }) {
  const { title, keys, modelling } = task;
  const scope = { column: 'Column', replaced: replacedTypes(task, experiment) };
  const members = (wanted) => membersOf(pick(experiment, keys.filter(wanted)), scope);
  const shared = members((key) => !storedKeys.includes(key));
  const { requiredKeys = [] } = modelling ?? {};
  const required = membersOf({ ...pick(experiment, requiredKeys), required: requiredKeys }, scope);
  // TypeScript lets a parameter go unused, and the linter lets it only under this name.
  const unused = (name) => (new RegExp(`\\b${name}\\b[^ ]|: ${name}`).test(shared) ? name : `_${name}`);
  return [
    `interface ${title}Keys<${unused('Column')} extends string, Own, ${unused('Models')} = string> {\n${shared}}\n`,
    `interface ${title}Experiment${PARAMETERS} extends ${title}Keys${ARGUMENTS} {\n${members((key) => storedKeys.includes(key))}}\n`,
    ...(modelling
      ? [
          `interface ${title}Fit${FIT_PARAMETERS} extends ${title}Keys${ARGUMENTS}, DeclaredTypes<Input> {\n${required}}\n`,
          metricsInterface(task),
        ]
      : []),
  ];
}

const byTask = (tasks, typeFor) =>
  `{\n${tasks.map((task) => `${literal(task.name)}: ${typeFor(task)};\n`).join('')}}\n`;

/** `sources` has the JSON Schema of each form of a table under `data`, by its name. */
function sourceTypes({ sources }) {
  const forms = Object.entries(sources).map(([name, form]) => ({ name: `${pascalCase(name)}Keys`, form }));
  const scopeOf = ({ properties: { rows } }) =>
    rows && rows.type !== 'integer' ? { replaced: { rows: 'readonly object[]' } } : {};
  return [
    ...forms.map(({ name, form }) => `interface ${name} {\n${membersOf(form, scopeOf(form))}}\n`),
    `type TableSource = ${union(['string', ...forms.map(({ name }) => name)])};\n`,
  ];
}

function tasksFile(declared) {
  const { tasks, experiment } = declared;
  const fitted = tasks.filter(({ modelling }) => modelling);
  const typed = fitted.filter(({ name }) => existsSync(`src/tasks/${name}/typed.ts`));
  const stageTypes = fitted.flatMap(({ title }) => [`FeatureFor${title}`, `ModelFor${title}`]);
  const imports = [
    "import type { Plugin } from '../../../core/stage/stage.js';",
    ...typed.map(({ name, title }) => `import type { Typed${title} } from '../../../tasks/${name}/typed.js';`),
    `import type { FitFacts${typed.length < fitted.length ? ', UntypedTask' : ''} } from '../../../tasks/typed.js';`,
    "import type { DeclaredTypes } from '../columns.js';",
    "import type { OwnMetric, OwnStep } from '../plugins.js';",
    "import type { Grid, Tuning } from '../varied.js';",
    `import type { BuiltInPrep, BuiltInSampling, PrepWiring, ${stageTypes.join(', ')} } from './stages.js';`,
  ];
  return [
    `${imports.join('\n')}\n`,
    ...sourceTypes(declared),
    ...splitForms(experiment).map(
      (form) => `interface ${splitName(form)} {\n${membersOf(form, { column: 'Column' })}}\n`,
    ),
    ...tasks.flatMap((task) => taskInterfaces(task, declared)),
    `export interface ExperimentByTask${PARAMETERS} ${byTask(tasks, ({ title }) => `${title}Experiment${ARGUMENTS}`)}`,
    `export interface FitByTask${FIT_PARAMETERS} ${byTask(fitted, ({ title }) => `${title}Fit<Column, Own, Models, Input>`)}`,
    `export interface MetricsByTask ${byTask(fitted, ({ title }) => `MetricsOf${title}`)}`,
    `export interface DefaultModelByTask ${byTask(fitted, ({ modelling }) => literal(modelling.defaultModel))}`,
    `export interface ResultsByTask<Facts extends FitFacts> ${byTask(fitted, (task) => (typed.includes(task) ? `Typed${task.title}<Facts>` : 'UntypedTask'))}`,
  ].join('\n');
}

const tidy = (path, text) =>
  execFileSync(
    process.execPath,
    ['node_modules/@biomejs/biome/bin/biome', 'check', '--write', `--stdin-file-path=${path}`],
    {
      input: text,
      encoding: 'utf8',
    },
  );

/**
 * The generated files, by path. `experiment`, `wiring` and each stage's `options` are JSON Schemas. `storedKeys` are the
 * keys that only a stored run takes.
 */
export function typedExperiments({ tasks, ...rest }) {
  const declared = { ...rest, tasks: tasks.map((task) => ({ ...task, title: pascalCase(task.name) })) };
  const files = { [`${FOLDER}/stages.ts`]: stagesFile(declared), [`${FOLDER}/tasks.ts`]: tasksFile(declared) };
  return Object.fromEntries(Object.entries(files).map(([path, text]) => [path, tidy(path, `${HEADER}\n${text}`)]));
}
