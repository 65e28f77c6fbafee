/** Ends a run with what was skipped and one plain line of counts. In CI a skip fails the run. */
export default class SummaryReporter {
  #error;

  onRunComplete(_contexts, results) {
    const skipped = results.testResults
      .flatMap((file) => file.testResults)
      .filter((test) => test.status !== 'passed' && test.status !== 'failed');
    const inCi = process.env.CI === 'true';
    const reasons = skipped.flatMap(
      (test) => test.ancestorTitles.find((title) => title.includes('(needs ')) ?? (inCi ? test.fullName : []),
    );
    for (const reason of new Set(reasons)) console.log(`Skipped: ${reason}`);
    if (inCi && skipped.length > 0) this.#error = new Error('CI may skip no test.');

    const failed = results.numFailedTests + results.numRuntimeErrorTestSuites + (inCi ? skipped.length : 0);
    const rest = !inCi && skipped.length > 0 ? `, ${skipped.length} skipped` : '';
    console.log(`${results.numPassedTests} passed, ${failed} failed${rest}`);
  }

  getLastError() {
    return this.#error;
  }
}
