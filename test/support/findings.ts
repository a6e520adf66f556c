/** The codes of a run's or a journal's findings, in order. */
export const codesOf = ({ findings }) => findings.map(({ code }) => code);

export const findingsWith = ({ findings }, wanted) => findings.filter(({ code }) => code === wanted);
