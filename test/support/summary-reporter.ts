/** Ends a run with its counts in one plain line, for logs that are read by a program. */
export default class SummaryReporter {
  onTestRunEnd(modules) {
    const states = modules
      .flatMap((module) => [...module.children.allTests()])
      .map((test) => test.result().state);
    const count = (wanted) => states.filter((state) => state === wanted).length;
    console.log(
      `${count('passed')} passed, ${count('failed')} failed, ${count('skipped')} skipped`,
    );
  }
}
