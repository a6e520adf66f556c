export const TRUE_FINDINGS = {};
