// How an experiment uses the columns of a program's data. The reader needs this to tell codes from amounts.

import { escapeRegExp } from '../core/regexp.js';
import { matchColumn } from '../core/table/columns.js';
import { measurementOf } from '../core/task.js';
import type { MemoryRules } from '../data/memory/table.js';
import { namedIn } from '../prep/effects/undeclared.js';
import type { SourceUse } from './column-use.js';
import type { Settings } from './schema.js';
import { trainConditionOf } from './split.js';

/** False for a column under `ignore` that no other key names. */
export function neededBy({ ignore, data: _data, ...others }: Settings): (name: string) => boolean {
  const ignored = ignore.map((name) => ({ name }));
  return (name) => !matchColumn(ignored, name) || namedIn(others)(name);
}

const TEXT_FUNCTIONS = 'lower|upper|[lr]?trim|length|len|left|right|substr|substring|replace|starts_with|contains';

/** Whether some SQL does with a column what a BOOLEAN refuses, as in `upper(paid)` or `coalesce(paid, 'unknown')`. */
function treatsAsText(prep: string, name: string): boolean {
  const column = `(?:\\w+\\.)?(?:\\\\")?(?<!\\w)${escapeRegExp(name)}(?!\\w)(?:\\\\")?`;
  const word = `'(?!(?:true|false)')`;
  const uses = [
    `\\b(?:${TEXT_FUNCTIONS}|regexp_\\w+)\\s*\\(\\s*${column}\\s*[,)]`,
    `${column}\\s+(?:not\\s+)?i?like\\b`,
    `\\b(?:coalesce|ifnull|nullif)\\s*\\(\\s*${column}\\s*,\\s*${word}`,
    `${column}\\s*(?:=|!=|<>)\\s*''`,
  ];
  return new RegExp(uses.join('|'), 'i').test(prep);
}

/** The uses of the columns of a `{ rows }` source. */
export function givenUsesOf(
  settings: Settings,
  use: SourceUse,
): Pick<MemoryRules, 'labels' | 'time' | 'isNeeded' | 'source'> {
  const { label, prep, features = [], split, grid } = settings;
  const { weight, model, evaluate, time, regressors } = settings;
  const scaling = features.filter(({ type }) => !/encoder|indexer|one-hot|^text$|^woe$|assembler/.test(type));
  const hasClasses = measurementOf(settings).predicts === 'class';
  const isNamed = namedIn([
    hasClasses ? [] : label,
    [weight, model, evaluate?.baseline, time, regressors, scaling, grid],
    split?.type === 'time' ? split.column : [],
    trainConditionOf(settings),
  ]);
  const labels = label.map((name) => ({ name }));
  const [isSelected, isComputedWith] = [true, false].map((selects) =>
    namedIn(prep.filter(({ type }) => (type === 'select') === selects)),
  );
  const isReadByPrep = (name: string): boolean =>
    use.isNamedInPrep(name) && (isComputedWith(name) || !isSelected(name));
  const sql = JSON.stringify([prep, trainConditionOf(settings)]);
  return {
    labels: label,
    time,
    isNeeded: use.isNeeded,
    source: {
      asNumber: (name) => isReadByPrep(name) || (isNamed(name) && !(hasClasses && matchColumn(labels, name))),
      asText: (name) => treatsAsText(sql, name),
    },
  };
}
