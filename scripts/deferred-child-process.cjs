// Bundled packages get this file in place of node:child_process. It loads the real module on first use.
module.exports = require('../src/base/deferred.ts').childProcess;
