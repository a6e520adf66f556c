import { setImmediate } from 'node:timers/promises';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { ModelInfo } from '../model/file/info.js';
import type { RequestTally } from './answer.js';

const SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30];
const DECILES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const STATUSES = [200, 400, 401, 403, 405, 408, 413, 500, 503];
/** Counting more at once would keep other requests waiting. */
const MAX_PROBABILITIES_AT_ONCE = 10_000;

/** The figures of `GET /metrics`. No label holds anything that a caller sent. */
export class ServerMetrics {
  readonly registry = new Registry();
  private readonly requests;
  private readonly seconds;
  private readonly rows;
  private readonly warnings;
  private readonly probability;
  private readonly changes;
  private readonly runs = new Set<string>();

  constructor(private readonly current: () => ModelInfo) {
    const about = <Label extends string>(name: string, help: string, labelNames: Label[] = []) => ({
      name: `assay_${name}`,
      help,
      labelNames,
      registers: [this.registry],
    });
    this.requests = new Counter(about('requests_total', 'Requests for predictions.', ['status']));
    this.seconds = new Histogram({ ...about('request_duration_seconds', 'Time to answer.'), buckets: SECONDS });
    this.rows = new Counter(about('predictions_total', 'Rows predicted.', ['run']));
    this.warnings = new Counter(
      about('warnings_total', 'Answers that carried a warning, such as one of drift.', ['run']),
    );
    this.probability = new Histogram({
      ...about('probability', 'Predicted probabilities of the positive class.', ['run']),
      buckets: DECILES,
    });
    this.changes = new Counter(about('model_changes_total', 'Changes of the alias that is followed.', ['result']));
    new Gauge({
      ...about('model_info', 'The model that answers.', ['experiment', 'run']),
      collect() {
        const { experiment, run } = current();
        this.reset();
        this.set({ experiment, run }, 1);
      },
    });
    // Prometheus sees an increase only in a series that it has seen before.
    for (const status of STATUSES) this.requests.inc({ status }, 0);
    for (const result of ['loaded', 'failed']) this.changes.inc({ result }, 0);
    this.startRun();
  }

  private startRun(): void {
    const { run, classes } = this.current();
    // After a rollback the run has its series already.
    if (this.runs.has(run)) return;
    this.runs.add(run);
    this.rows.inc({ run }, 0);
    this.warnings.inc({ run }, 0);
    if (classes?.length === 2) this.probability.zero({ run });
  }

  answered(status: number, seconds: number): void {
    this.requests.inc({ status });
    this.seconds.observe(seconds);
  }

  async predicted(run: string, { predictions, probabilities, warned }: RequestTally): Promise<void> {
    this.rows.inc({ run }, predictions);
    if (warned) this.warnings.inc({ run });
    for (let row = 0; row < probabilities.length; row++) {
      if (row > 0 && row % MAX_PROBABILITIES_AT_ONCE === 0) await setImmediate();
      this.probability.observe({ run }, probabilities[row]);
    }
  }

  changed(loaded: boolean): void {
    this.changes.inc({ result: loaded ? 'loaded' : 'failed' });
    this.startRun();
  }
}
