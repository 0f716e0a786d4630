#!/usr/bin/env node
const { join } = require('node:path');
const { loadChunk } = require('../dist/code-cache.cjs');

loadChunk(join(__dirname, '../dist/lib/main.cjs'), require);
