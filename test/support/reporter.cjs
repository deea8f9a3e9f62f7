// Mocha's dot reporter, which also saves its counts so that the suites can be added up.
const { writeFileSync } = require('node:fs');
const { reporters } = require('mocha');

module.exports = class extends reporters.Dot {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () => writeFileSync(options.reporterOption.output, JSON.stringify(runner.stats)));
  }
};
