import type { Registry } from '../../core/stage/registry.js';
import { type ColumnSchema, isNumeric, isTime } from '../../core/table/columns.js';
import { columnsOfModel, type ModelData } from '../../model/file/data.js';
import { writeModel } from '../program/model.js';
import { cannotWrite } from '../program/program.js';
import { type ProgramResult, withGradeApart } from '../program/results.js';
import { Graph, ML_DOMAIN } from './graph.js';
import { OnnxProgram } from './program.js';
import { type Element, encodeModel, tensor, textTensor, valueInfo } from './protocol.js';

/** The versions of ONNX 1.16, the first release with trees in double precision. */
const VERSIONS = {
  irVersion: 10,
  opsetImport: [
    { domain: '', version: 21 },
    { domain: ML_DOMAIN, version: 5 },
  ],
};

interface Output {
  name: string;
  value: string;
  element: Element;
  width: number;
}

function inputInfo({ name, type }: ColumnSchema, timezone: string): object {
  if (isNumeric(type)) return valueInfo(name, 'double', 1, 'A number; NaN for a blank.');
  if (isTime(type))
    return valueInfo(name, 'double', 1, `Days since 1970 on the clock of ${timezone}; NaN for a blank.`);
  return valueInfo(name, 'string', 1, `${type === 'boolean' ? '"true" or "false"' : 'Text'}; "" for a blank.`);
}

function outputOf({ name, value, choices }: ProgramResult, graph: Graph): Output {
  if (!choices) return { name, value, element: 'double', width: 1 };
  const isText = choices.some((choice) => typeof choice === 'string');
  const element = isText ? 'string' : choices.every(Number.isSafeInteger) ? 'int64' : 'double';
  const numbers = choices.map((choice) => Number(choice ?? Number.NaN));
  const items =
    element === 'string' ? textTensor(choices.map((choice) => String(choice ?? ''))) : tensor(element, numbers);
  return { name, value: graph.gather(items, value), element, width: 1 };
}

/** The scores of three classes or more are one output, with a column for each. */
function outputsOf(results: readonly ProgramResult[], graph: Graph): Output[] {
  const outputs = results.filter(({ group }) => !group).map((result) => outputOf(result, graph));
  const scores = results.filter(({ group }) => group);
  const name = scores[0]?.group;
  if (!name) return outputs;
  const value = graph.matrix(scores.map((score) => score.value));
  return [...outputs, { name, value, element: 'double', width: scores.length }];
}

/** The model's feature stages, estimator, calibration and threshold as one ONNX file. */
export async function exportOnnx(model: ModelData, registry: Registry): Promise<Uint8Array> {
  const { traits, experiment, run, timezone } = model;
  const taken = new Set(columnsOfModel(model).map(({ name }) => name));
  const graph = new Graph(taken);
  const program = new OnnxProgram(graph, model.inputs[0].options.blanks ?? []);
  const { columns, results } = await writeModel(model, program, registry);
  const checked = withGradeApart(results, columns).map((result) => ({
    ...result,
    value: program.checked(result.value),
  }));
  const outputs = outputsOf(checked, graph);
  for (const { name, value } of outputs) {
    if (taken.has(name)) {
      const hint = 'An input and an output cannot share a name. Rename the column, and train again.';
      throw cannotWrite(`A model that reads a column named "${name}"`, program, hint);
    }
    graph.node('Identity', [value], {}, { output: name });
  }
  const { classes } = traits.info;
  const facts = { experiment, run, ...(classes && { classes: JSON.stringify(classes) }) };
  return encodeModel({
    ...VERSIONS,
    producerName: 'Assay',
    producerVersion: model.assayVersion,
    metadataProps: Object.entries(facts).map(([key, value]) => ({ key, value })),
    graph: {
      name: 'model',
      ...graph.partsFor(outputs.map(({ name }) => name)),
      input: columns.map((column) => inputInfo(column, timezone)),
      output: outputs.map(({ name, element, width }) => valueInfo(name, element, width)),
    },
  });
}
