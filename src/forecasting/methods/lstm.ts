import type { LayersModel, SymbolicTensor } from '@tensorflow/tfjs-layers';
import { z } from 'zod';
import { AssayError, counted } from '../../core/errors.js';
import type { TensorFlow } from '../../estimators/neural/tensorflow.js';
import { type NetworkRows, train } from '../../estimators/neural/train.js';
import { applyDense, checkShape, type Dense, randomKernel } from '../../estimators/neural/weights.js';
import { createRandom } from '../../numeric/random.js';
import { extent, indexes, mean, median, sigmoid } from '../../numeric/stats.js';
import { dayOfMonth, WEEK } from '../series/series.js';
import { defineForecaster, type Forecast } from '../stage.js';
import { type Calendar, isWorkday } from '../time/calendar.js';

interface State {
  weeks: number;
  /** Reads a week and the previous output. Its units are the input, forget, cell and output gates, in that order. */
  gates: Dense;
  /** Reads the last output and the next day's calendar. */
  head: Dense;
}

const CALENDAR_INPUTS = 4;
const MIN_WINDOWS = 2 * WEEK;
const MAX_WINDOWS = 1000;
/** Inputs are clipped to this many spreads of their window, so that one extreme day cannot dominate. */
const INPUT_LIMIT = 5;

function calendarInputs(day: number, calendar: Calendar): number[] {
  const turn = (2 * Math.PI * dayOfMonth(day)) / 31;
  return [Number(calendar.holidays.has(day)), Number(isWorkday(calendar, day)), Math.sin(turn), Math.cos(turn)];
}

/** Scales a window by its own level and spread, so that the network also works at levels that it never saw. */
function normalise(window: Float64Array): { inputs: Float64Array; centre: number; spread: number } {
  const centre = median(window);
  const spread = mean(window.map((value) => Math.abs(value - centre)));
  const inputs = window.map((value) => Math.max(-INPUT_LIMIT, Math.min((value - centre) / spread || 0, INPUT_LIMIT)));
  return { inputs, centre, spread };
}

function buildNetwork(tf: TensorFlow, weeks: number, units: number): LayersModel {
  const inputs = [tf.input({ shape: [weeks, WEEK] }), tf.input({ shape: [CALENDAR_INPUTS] })];
  const memory = tf.layers
    .lstm({
      units,
      recurrentActivation: 'sigmoid',
      kernelInitializer: 'zeros',
      recurrentInitializer: 'zeros',
      unitForgetBias: false,
    })
    .apply(inputs[0]) as SymbolicTensor;
  const joined = tf.layers.concatenate().apply([memory, inputs[1]]);
  return tf.model({
    inputs,
    outputs: tf.layers.dense({ units: 1, kernelInitializer: 'zeros' }).apply(joined) as SymbolicTensor,
  });
}

/** The network's output for one normalised window. */
function applyNetwork({ gates, head }: State, window: Float64Array, calendar: readonly number[]): number {
  const units = gates.bias.length / 4;
  const cell = new Float64Array(units);
  const input = new Float64Array(WEEK + units);
  for (let first = 0; first < window.length; first += WEEK) {
    input.set(window.subarray(first, first + WEEK));
    const gate = applyDense(gates, input);
    for (let i = 0; i < units; i++) {
      cell[i] = sigmoid(gate[units + i]) * cell[i] + sigmoid(gate[i]) * Math.tanh(gate[2 * units + i]);
      input[WEEK + i] = sigmoid(gate[3 * units + i]) * Math.tanh(cell[i]);
    }
  }
  return applyDense(head, Float64Array.of(...input.subarray(WEEK), ...calendar))[0];
}

function loadNetwork(state: State): Forecast {
  const units = state.gates.bias.length / 4;
  checkShape(state.gates, WEEK + units);
  checkShape(state.head, units + CALENDAR_INPUTS);
  return ({ start, values }, horizon, calendar) => {
    const floor = extent(values)[0] >= 0 ? 0 : Number.NEGATIVE_INFINITY;
    const extended = new Float64Array(values.length + horizon);
    extended.set(values);
    for (let index = values.length; index < extended.length; index++) {
      const { inputs, centre, spread } = normalise(extended.subarray(index - state.weeks * WEEK, index));
      const output = applyNetwork(state, inputs, calendarInputs(start + index, calendar));
      extended[index] = Math.max(centre + spread * output, floor);
    }
    return extended.slice(values.length);
  };
}

const rowsOf = (rows: number[][], shape: number[]): NetworkRows => ({ values: Float32Array.from(rows.flat()), shape });

export const lstm = defineForecaster({
  type: 'lstm',
  summary: 'A recurrent network that reads the last weeks and forecasts a day at a time, trained with TensorFlow.js.',
  usesHolidays: true,
  options: z.strictObject({
    weeks: z
      .int()
      .min(1)
      .max(104)
      .default(4)
      .describe('How many past weeks the network reads. Each is one step of its sequence.'),
    units: z.int().min(1).max(512).default(16).describe('The number of LSTM units.'),
    maxIter: z.int().min(1).max(100_000).default(40).describe('The number of epochs: passes over the training days.'),
    stepSize: z.number().gt(0).max(1).default(0.02).describe("Adam's learning rate."),
    blockSize: z.int().min(1).default(512).describe('The batch size, in days.'),
    regParam: z.number().min(0).default(0.003).describe('The L2 penalty on the weights.'),
  }),

  async fit({ name, start, values, known }, { weeks, units, ...options }, context): Promise<State> {
    const length = weeks * WEEK;
    const days = [...values.keys()].filter((index) => index >= length && known[index]).slice(-MAX_WINDOWS);
    if (days.length < MIN_WINDOWS) {
      throw new AssayError(
        'TOO_FEW_ROWS',
        `lstm needs ${MIN_WINDOWS} known days after the first ${length}, and "${name}" has ${counted(days.length, 'such day')}.`,
        { hint: 'Give more history, or lower `weeks`.' },
      );
    }
    const windows = days.map((index) => normalise(values.subarray(index - length, index)));
    const targets = windows.map(({ centre, spread }, row) => [spread ? (values[days[row]] - centre) / spread : 0]);
    const random = createRandom(context.seed, 'lstm');
    const { weights } = await train(
      {
        build: (tf) => buildNetwork(tf, weeks, units),
        start: [
          randomKernel(WEEK, 4 * units, random),
          randomKernel(units, 4 * units, random),
          // The forget gate starts open.
          new Float32Array(4 * units).fill(1, units, 2 * units),
          randomKernel(units + CALENDAR_INPUTS, 1, random),
          new Float32Array(1),
        ],
        inputs: [
          rowsOf(
            windows.map(({ inputs }) => [...inputs]),
            [weeks, WEEK],
          ),
          rowsOf(
            days.map((index) => calendarInputs(start + index, context.calendar)),
            [CALENDAR_INPUTS],
          ),
        ],
        targets: rowsOf(targets, [1]),
        rowWeights: new Float32Array(days.length).fill(1),
        // The loss is squared for small errors and absolute for large ones, so that outliers have little effect.
        loss: (tf, outputs, truth) => tf.sum(tf.sqrt(tf.add(tf.square(tf.sub(outputs, truth)), 0.25)), 1),
        trainRows: indexes(days.length),
        epochs: options.maxIter,
        batchSize: options.blockSize,
        stepSize: options.stepSize,
        regParam: options.regParam,
      },
      context,
    );
    const [inputKernel, recurrentKernel, bias, headKernel, headBias] = weights;
    const kernel = new Float32Array([...inputKernel, ...recurrentKernel]);
    return { weeks, gates: { kernel, bias }, head: { kernel: headKernel, bias: headBias } };
  },

  load: loadNetwork,
});
