import type { Plugin } from 'rolldown';
import { bundle } from './bundle.ts';

/** This plugin bundles each task of a worker thread by itself, and stores that code as the `source` of the task. */
export const taskSources: Plugin = {
  name: 'task-sources',
  transform: {
    filter: { id: /\.task\.ts$/ },
    async handler(code, id) {
      const name = /^export default (?:async )?function (\w+)/m.exec(code)?.[1];
      if (name === undefined) throw new Error(`the default export of ${id} must be a named function`);
      const [chunk] = await bundle({ input: id }, { exports: 'named' });
      return `${code}\n${name}.source = ${JSON.stringify(chunk?.code)};\n`;
    },
  },
};
