# The p-values of test/tasks/forecast/coverage.test.ts.
from scipy import stats

print(stats.ttest_1samp([0.5, 0.2, 0.6, 0.3, 0.4], 0.8, alternative="less").pvalue)
# Equal shares have the variance of 3 independent values.
print(stats.t.sf((0.8 - 1 / 3) / (0.8 * 0.2 / 3 / 2) ** 0.5, 1))
