import { AssayError, type KeyPath, suggest } from '../errors.js';
import { validate } from '../validate.js';
import { type Check, defineCheck } from './check.js';
import { type CustomMetric, checkedMetric } from './custom-metric.js';
import type { StepConfig } from './declaration.js';
import { withPlainShare } from './share-or-count.js';
import type { Plugin, Stage, StageKind, StageKinds, Step } from './stage.js';

/** The stages that an experiment or a model may name, and the checks and metrics of plug-ins. */
export class Registry {
  readonly stages: readonly Stage[];
  readonly checks: readonly Check[];
  readonly metrics: readonly CustomMetric[];

  constructor(stages: readonly Stage[], checks: readonly Check[] = [], metrics: readonly CustomMetric[] = []) {
    const seen = new Set<string>();
    for (const { kind, type } of stages) {
      if (seen.has(`${kind} ${type}`)) {
        throw new AssayError('INVALID_EXPERIMENT', `Two ${kind} stages are named "${type}".`, {
          hint: 'Give the plug-in a type of its own.',
        });
      }
      seen.add(`${kind} ${type}`);
    }
    // `--metric` and `--require` ignore case.
    const names = metrics.map(({ name }) => name.toLowerCase());
    const repeated = metrics.find((_, at) => names.indexOf(names[at]) < at);
    if (repeated) {
      throw new AssayError('INVALID_EXPERIMENT', `Two metrics are named "${repeated.name}".`, {
        hint: 'Give each a name of its own, or pass only one of them.',
      });
    }
    this.stages = stages;
    this.checks = checks;
    this.metrics = metrics;
  }

  with(plugins: readonly Plugin[]): Registry {
    if (plugins.length === 0) return this;
    const [stages, checks, metrics] = [[...this.stages], [...this.checks], [...this.metrics]];
    for (const plugin of new Set(plugins)) {
      // A check or a metric may be a plain object, written without `defineCheck` or `defineMetric`.
      if (plugin.kind === 'check') checks.push(defineCheck(plugin as never));
      else if (plugin.kind === 'metric') metrics.push(checkedMetric(plugin));
      else stages.push(plugin);
    }
    return new Registry(stages, checks, metrics);
  }

  ofKind<K extends StageKind>(...kinds: K[]): StageKinds[K][] {
    return kinds.flatMap((kind) => this.stages.filter((stage): stage is StageKinds[K] => stage.kind === kind));
  }

  /** The stage that a saved model names. */
  saved<K extends StageKind>(kind: K, type: string): StageKinds[K] {
    const stage = this.ofKind(kind).find((candidate) => candidate.type === type);
    if (stage) return stage;
    throw new AssayError('MISSING_PLUGIN', `The model needs the plug-in that provides the ${kind} "${type}".`, {
      hint: 'A model never loads code itself: pass --plugin FILE, or `plugins` to loadModel.',
    });
  }

  /**
   * Finds the stage that `config` names among `kinds`, earlier kinds first, and checks its options.
   * If there is none, the error suggests the stages for which `suits` holds.
   */
  step<K extends StageKind>(
    kinds: K | K[],
    config: StepConfig,
    path: KeyPath,
    suits: (stage: Stage) => boolean = () => true,
  ): Step<StageKinds[K]> {
    const { type, ...written } = config;
    const candidates = this.ofKind(...([kinds].flat() as K[]));
    const stage =
      candidates.find((candidate) => candidate.type === type) ?? candidates.find(({ alias }) => alias === type);
    if (stage) {
      const given = withPlainShare(written, stage.options);
      return { stage, options: validate(stage.options, given, path), given, path };
    }
    const hint = suggest(
      type,
      candidates.filter(suits).map((candidate) => candidate.type),
    );
    const mayBeColumn = path[0] === 'features' && !hint.startsWith('Did');
    throw new AssayError('INVALID_EXPERIMENT', `Unknown type "${type}".`, {
      path: [...path, 'type'],
      hint: mayBeColumn
        ? `"features" lists stages, not columns. Every column is a feature unless it is under "ignore". ${hint}`
        : hint,
    });
  }
}
