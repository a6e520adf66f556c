import { blendOf } from '../../core/stage/blend.js';
import { sourcesThrough } from '../../core/stage/operations.js';
import type { Registry } from '../../core/stage/registry.js';
import { type ModelData, pipelineColumns, type RowBody } from '../../model/file/data.js';
import { estimatorOperations, featureOperations } from '../operations.js';
import { requireExportable, writeModel } from '../program/model.js';
import { cannotWrite } from '../program/program.js';
import { type ProgramResult, withGradeApart } from '../program/results.js';
import { itemOf } from './expressions.js';
import { Fields } from './fields.js';
import type { ModelElement } from './model-element.js';
import { PmmlProgram } from './program.js';
import { regressionElement } from './regression.js';
import { type BinnedFeature, type Card, scorecardElement } from './scorecard.js';
import { PMML, type Xml, xml, xmlDocument } from './xml.js';

/** Refuses, by name, an estimator or a feature stage that has no element in this export. */
function requireLinear({ pipeline }: RowBody, registry: Registry): void {
  const { estimator, stages } = pipeline;
  const hint =
    'PMML takes a scorecard, or a linear model of a number or of two classes. Export others with --format onnx, js or sql.';
  const [first] = blendOf(pipeline) ? [] : estimatorOperations(estimator, registry, PMML.format);
  if (first?.kind !== 'linear') throw cannotWrite(`The estimator "${estimator.type}"`, PMML, hint);
  if (first.intercepts.length > 1)
    throw cannotWrite(`The estimator "${estimator.type}" with ${first.intercepts.length} classes`, PMML, hint);
  const searching = stages.find((stage) =>
    featureOperations(stage, registry, PMML.format).some(({ kind }) => kind === 'terms'),
  );
  if (searching)
    throw cannotWrite(
      `The feature stage "${searching.type}"`,
      PMML,
      'Train without it, or export with --format onnx, js or sql.',
    );
}

/** Undefined unless the model gives points for its log-odds, and each feature is one number for each bin. */
function cardOf(body: RowBody, values: readonly string[], program: PmmlProgram, registry: Registry): Card | undefined {
  const scale = 'points' in body ? body.points : undefined;
  const operations = body.pipeline.stages.flatMap((stage) => featureOperations(stage, registry, PMML.format));
  const features = body.pipeline.features.flatMap((name, at): BinnedFeature[] => {
    const bins = program.bins.get(values[at]);
    if (bins?.blank === undefined) return [];
    return [{ name, bins: { ...bins, blank: bins.blank }, sources: [...new Set(sourcesThrough(operations, [name]))] }];
  });
  const [, link, ...further] = estimatorOperations(body.pipeline.estimator, registry, PMML.format);
  const isLogOdds = link?.kind === 'inverseLink' && link.link === 'logit' && further.length === 0;
  if (!scale || !isLogOdds || features.length < values.length) return undefined;
  const worded = new Map(Object.entries(body.reasons ?? {}));
  return {
    scale,
    features,
    reasons: new Map(pipelineColumns(body).map(({ name }) => [name, worded.get(name) ?? name])),
  };
}

/** The step that gives one column of the predictions. */
function resultStep({ name, value, choices }: ProgramResult, program: PmmlProgram): string {
  const [checked, final] = [program.checked(value), { name, isResult: true, isFinal: true }];
  program.steps.of(value).name ??= `${name} before checks`;
  if (!choices) return program.steps.add('double', program.steps.of(checked).element, final);
  // PMML's integers have 32 bits.
  const isInteger = (choice: unknown): boolean => choice === null || choice === (Number(choice) | 0);
  const dataType = choices.some((choice) => typeof choice === 'string')
    ? 'string'
    : choices.every(isInteger)
      ? 'integer'
      : 'double';
  return program.steps.add(dataType, itemOf(checked, dataType, choices), final);
}

function documentOf(
  model: ModelData,
  { element, target }: ModelElement,
  results: ReadonlyMap<string, string>,
  program: PmmlProgram,
  columns: readonly string[],
): Xml {
  const roots = [
    element,
    xml(
      'Output',
      {},
      [...results.values()].map((step) => ({ step })),
    ),
  ];
  const fields = new Fields(program.steps.all, roots, new Set([...columns, ...results.keys()]));
  const names = fields.inputs.map(({ attributes }) => attributes.name as string);
  const clash = names.find((name) => results.has(name));
  if (clash !== undefined) {
    const hint = 'An input and an output cannot share a name. Rename the column, and train again.';
    throw cannotWrite(`A model that reads a column named "${clash}"`, PMML, hint);
  }
  const { attributes, content } = fields.written(element);
  for (const step of results.values()) fields.fieldOf(step);
  const targetName = fields.freeName(target);
  const dictionary = [
    ...fields.inputs,
    xml('DataField', { name: targetName, optype: 'continuous', dataType: 'double' }),
  ];
  const schema = [
    ...names.map((name) => xml('MiningField', { name })),
    xml('MiningField', { name: targetName, usageType: 'target' }),
  ];
  return xml('PMML', { xmlns: 'http://www.dmg.org/PMML-4_4', version: '4.4' }, [
    xml('Header', { modelVersion: model.run }, [xml('Application', { name: 'Assay', version: model.assayVersion })]),
    xml('DataDictionary', { numberOfFields: dictionary.length }, dictionary),
    xml(element.tag, { modelName: model.experiment, functionName: 'regression', ...attributes }, [
      xml('MiningSchema', {}, schema),
      xml('Output', {}, fields.outputs),
      ...(fields.derived.length > 0 ? [xml('LocalTransformations', {}, fields.derived)] : []),
      ...(content as Xml[]),
    ]),
  ]);
}

/** A scorecard or a linear model, with its feature stages, calibration and threshold, as one PMML 4.4 file. */
export async function exportPmml(model: ModelData, registry: Registry): Promise<string> {
  requireExportable(model, PMML);
  const { body } = model;
  requireLinear(body, registry);
  const written: ModelElement[] = [];
  const program = new PmmlProgram(model.inputs[0].options.blanks ?? [], (operation, values, self) => {
    const card = cardOf(body, values, self, registry);
    written.push(
      card
        ? scorecardElement(operation, card, self.steps)
        : regressionElement(operation, values, body.pipeline.features, self.steps),
    );
    return written[0].score;
  });
  const { columns, results } = await writeModel(model, program, registry);
  const [element] = written;
  const computed = withGradeApart(results, columns)
    .filter(({ name }) => !element.results.has(name))
    .map((result): [string, string] => [result.name, resultStep(result, program)]);
  const names = columns.map(({ name }) => name);
  return xmlDocument(documentOf(model, element, new Map([...computed, ...element.results]), program, names));
}
