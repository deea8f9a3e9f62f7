const { renameSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const Mocha = require('mocha');

/** Called by the extension host. The outcomes go to a file, which works alike on the desktop and in a browser. */
exports.run = async () => {
  const outcomes = [];
  try {
    await new Promise((resolve) => {
      // Each test builds on the state that the one before left, so the first failure ends the run.
      new Mocha({ timeout: 40_000, reporter: 'min', bail: true })
        .addFile(path.join(__dirname, 'gathering.cjs'))
        .addFile(path.join(__dirname, 'live.cjs'))
        .addFile(path.join(__dirname, 'views.cjs'))
        .addFile(path.join(__dirname, 'images.cjs'))
        .run(resolve)
        .on('pass', ({ title }) => outcomes.push({ title, error: null }))
        .on('pending', ({ title }) => outcomes.push({ title, isSkipped: true }))
        .on('fail', ({ title }, error) => outcomes.push({ title, error: error.stack }));
    });
  } catch (error) {
    outcomes.push({ title: 'loads', error: error.stack });
  }
  const file = process.env.CODEGENIE_TEST_RESULTS;
  writeFileSync(`${file}.part`, JSON.stringify(outcomes));
  renameSync(`${file}.part`, file);
};
