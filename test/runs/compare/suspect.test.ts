import { expect, it } from 'vitest';
import { isSuspect } from '../../../src/runs/compare/suspect.js';
import { recordOf } from '../made-up-runs.js';

const having = (code, severity, columns = [], message = '') =>
  recordOf({ findings: [{ code, severity, columns, message }] });

it('doubts a run for a serious finding, or for a possible leak that the other run does not have', () => {
  const [clean, serious] = [recordOf(), having('split.copies', 'serious')];
  const few = (column) => having('leak.few-columns', 'warning', [column]);
  const old = (message) => having('run.old-warning', 'warning', [], message);
  const doubted = [
    [serious, serious],
    [few('a'), clean],
    [few('a'), few('b')],
    [old('x'), old('y')],
  ];
  const trusted = [
    [few('a'), few('a')],
    [old('x'), old('x')],
    [having('leak.single-column', 'info'), clean],
    [having('fit.not-converged', 'warning'), clean],
  ];
  expect(doubted.map(([other, run]) => isSuspect(other, run))).toEqual([true, true, true, true]);
  expect(trusted.map(([other, run]) => isSuspect(other, run))).toEqual([false, false, false, false]);
});
