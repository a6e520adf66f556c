import { userInfo } from 'node:os';
import { type Notes, raise } from '../core/context.js';
import { AssayError, listOf } from '../core/errors.js';
import { type ModelData, scoresRows } from '../model/file/data.js';
import { namesById } from '../runs/names/named.js';
import { ALIAS, type Promotion } from '../runs/release/aliases.js';
import type { ChoiceListener, Chosen } from '../runs/store/chosen-run.js';
import { refuseUnlessTrained } from '../runs/store/no-model.js';
import { unknownAlias } from '../runs/store/select.js';
import type { RunStore } from '../runs/store/store.js';
import { promotionFinding } from '../serve/findings.js';
import { readModel } from '../tasks/model-files.js';
import { reportChoice } from './choose.js';
import { refreshIndex } from './run.js';
import { type RunSelector, type StoreOptions, selectorOf, storedRunOf, storeOf } from './store.js';

export interface ChangeOptions extends StoreOptions {
  /** Who made the change. Default: the user's login name. */
  by?: string;
  note?: string;
}

export interface PromoteOptions extends ChangeOptions, ChoiceListener {
  /** Default: `production`. */
  as?: string;
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user that has no name.
    return `uid ${process.getuid?.()}`;
  }
}

/** Reading the whole file shows that it is there and undamaged. */
async function modelOfRun(store: RunStore, id: string): Promise<ModelData> {
  const { model, experiment } = store.get(id);
  if (model) return readModel(model);
  refuseUnlessTrained(store.get(id), 'INVALID_ARGUMENT');
  throw new AssayError('INVALID_ARGUMENT', `Run ${id} of "${experiment}" is a query, which has no model to promote.`);
}

function withRunNames(changes: readonly Promotion[], store: RunStore): Promotion[] {
  const names = namesById(
    changes.map(({ run }) => run),
    store,
  );
  return changes.map((change) => (names.has(change.run) ? { ...change, runName: names.get(change.run) } : change));
}

const columnsRead = (model: ModelData): string[] =>
  (scoresRows(model) && model.prep.length === 0 ? model.body.columns : model.inputs[0].columns).map(({ name }) => name);

/** Warns of the changes that the callers of the live model will notice. */
function warnOfChanges(live: ModelData, next: ModelData, notes: Notes): void {
  const columns = columnsRead(next).filter((name) => !columnsRead(live).includes(name));
  if (columns.length > 0) {
    const message = `The new model reads ${listOf(columns)}, which the previous model did not. Requests must now include them.`;
    raise(notes, promotionFinding('release.new-columns', message, { columns }));
  }
  const answers = ({ body, traits: { info } }: ModelData): string =>
    info.classes ? `the classes ${listOf(info.classes)}` : `a ${body.task}`;
  if (answers(live) !== answers(next)) {
    const message = `The new model gives ${answers(next)}, but the previous model gave ${answers(live)}.`;
    raise(notes, promotionFinding('release.changed-output', message));
  }
}

function warnOfOtherCase(experiment: string, as: string, store: RunStore, notes: Notes): void {
  for (const { name, run } of store.aliases.all()) {
    const alias = name.slice(experiment.length + 1);
    if (name !== `${experiment}@${alias}` || alias === as || alias.toLowerCase() !== as.toLowerCase()) continue;
    raise(
      notes,
      promotionFinding(
        'release.similar-alias',
        `${experiment}@${as} is a new name, as capitals count. ${name} exists too, and still names run ${run}. ` +
          `To change that one, promote with --as ${alias}.`,
        { subject: name },
      ),
    );
  }
}

/**
 * Makes `EXPERIMENT@ALIAS` name this run's model. An experiment's name stands for the best run of its latest grid.
 *
 * @example
 * const { runs } = await runExperiment('loans.yaml');
 * await promoteRun(runs[0], { as: 'production', note: 'Trained on March.' });
 */
export async function promoteRun(run: RunSelector, options: PromoteOptions = {}): Promise<Promotion & Chosen> {
  const { as = 'production', by = loginName(), note } = options;
  if (!ALIAS.test(as)) {
    throw new AssayError('INVALID_ARGUMENT', `"${as}" cannot be an alias.`, {
      hint: 'Use letters, digits, - and _, as in "production".',
    });
  }
  const { store, notes } = storeOf(options);
  const stored = await storedRunOf(run, store);
  const { id, experiment } = stored;
  const model = await modelOfRun(store, id);
  const choice = await reportChoice(selectorOf(run), stored, store, notes, options);
  const name = `${experiment}@${as}`;
  let replaced: Promotion | undefined;
  const change = await store.aliases.append(name, async (current) => {
    replaced = current;
    // If the live run is promoted again, a rollback must still go to the run before it.
    return { action: 'promote', run: id, by, note, before: current?.run === id ? current.before : current?.number };
  });
  if (!store.has(id)) {
    throw new AssayError('RUN_NOT_FOUND', `Run ${id} was removed while it was being promoted.`, {
      hint: `Promote another run, or go back with: assay rollback ${name}`,
    });
  }
  if (!replaced) warnOfOtherCase(experiment, as, store, notes);
  // A damaged live model must not stop the promotion of its replacement.
  const live = replaced && (await modelOfRun(store, replaced.run).catch(() => undefined));
  if (live) warnOfChanges(live, model, notes);
  await refreshIndex(store, notes);
  return { ...withRunNames([change], store)[0], ...choice };
}

/**
 * Points an alias such as `loans@production` back at its previous run. Each further call goes one step further back.
 *
 * @example
 * await rollBack('loans@production', { note: 'Too many refusals.' });
 */
export async function rollBack(name: string, options: ChangeOptions = {}): Promise<Promotion> {
  const { by = loginName(), note } = options;
  const { store, notes } = storeOf(options);
  const change = await store.aliases.append(name, async (current) => {
    if (!current) throw unknownAlias(name, store);
    const earlier = current.before === undefined ? undefined : store.aliases.change(name, current.before);
    if (!earlier || !store.has(earlier.run)) {
      const why = earlier ? `the run before, ${earlier.run}, has been removed` : `no run came before ${current.run}`;
      throw new AssayError('RUN_NOT_FOUND', `${name} cannot be rolled back: ${why}.`, {
        hint: 'Promote the run that you want in its place.',
      });
    }
    await modelOfRun(store, earlier.run);
    return { action: 'rollback', run: earlier.run, by, note, before: earlier.before };
  });
  await refreshIndex(store, notes);
  return withRunNames([change], store)[0];
}

/**
 * Every change of one name, or of all names, oldest first.
 *
 * @example
 * console.table(promotions('loans@production'));
 */
export function promotions(name?: string, options: StoreOptions = {}): Promotion[] {
  const { store } = storeOf(options);
  const names = name === undefined ? store.aliases.all().map((change) => change.name) : [name];
  const changes = names.flatMap((one) => store.aliases.history(one));
  if (name !== undefined && changes.length === 0) throw unknownAlias(name, store);
  if (name === undefined) changes.sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  return withRunNames(changes, store);
}
