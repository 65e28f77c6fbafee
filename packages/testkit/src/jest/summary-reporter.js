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
    const lines = [...new Set(reasons)].map((reason) => `Skipped: ${reason}`);
    if (inCi && skipped.length > 0) this.#error = new Error('CI may skip no test.');

    const failed = results.numFailedTests + results.numRuntimeErrorTestSuites + (inCi ? skipped.length : 0);
    const rest = !inCi && skipped.length > 0 ? `, ${skipped.length} skipped` : '';
    lines.push(`${results.numPassedTests} passed, ${failed} failed${rest}`);
    // Jest prints its own summary after every other reporter's.
    setImmediate(() => console.log(lines.join('\n')));
  }

  getLastError() {
    return this.#error;
  }
}
