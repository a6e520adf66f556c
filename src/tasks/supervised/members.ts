import type { MemberStep } from '../../core/stage/stage.js';
import type { Experiment } from '../../experiment/engine.js';

/** The experiment that has this member of its blend as its model. The member's own stages follow the experiment's. */
export const aloneOf = (experiment: Experiment, member: MemberStep): Experiment => ({
  ...experiment,
  model: member,
  features: member.features ? [...(experiment.features ?? []), ...member.features] : experiment.features,
});

/** One experiment for each member that a blend lists, or else the experiment itself. */
export const eachAlone = (experiment: Experiment): Experiment[] =>
  experiment.model?.members?.map((member) => aloneOf(experiment, member)) ?? [experiment];
