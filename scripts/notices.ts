import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** tsl's licence, and that of each package that one of these modules belongs to. */
export function notices(moduleIds: readonly string[]): string {
  const folders = new Set(
    moduleIds.flatMap((id) => /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []),
  );
  const sections = [...folders].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Record<string, string>;
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${folder} has no licence file`);
    return section(`${name ?? ''} ${version ?? ''}`, join(folder, file));
  });
  return [section('tsl', 'LICENSE'), ...sections].join('\n');
}

function section(title: string, path: string): string {
  return `==== ${title} ====\n\n${readFileSync(path, 'utf8').replaceAll('\r', '').trim()}\n`;
}
