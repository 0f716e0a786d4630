/** The licence notices and the bill of materials for the third-party packages in the bundle. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

interface Package {
  readonly folder: string;
  readonly name: string;
  readonly version: string;
  readonly license: string;
}

function packageIn(folder: string): Package {
  return { ...(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Package), folder };
}

/** Returns the packages that the given modules belong to. */
export function bundledPackages(moduleIds: readonly string[]): Package[] {
  const folders = new Set(
    moduleIds.flatMap((id) => /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []),
  );
  return [...folders].sort().map(packageIn);
}

/** Returns the text of tsl's licence, followed by the licence of each package. */
export function notices(packages: readonly Package[]): string {
  return [ownLicence(), ...packages.map(licenceOf)].join('\n');
}

/**
 * Returns the name of the package that a module belongs to, and an ES module with its licence as a legal comment.
 * Bundlers drop a comment with the statement that follows it, so that is one which they cannot prove to have no effect.
 */
export function licenceModule(moduleId: string): { name: string; source: string } {
  const [bundled] = bundledPackages([moduleId]);
  const text = (bundled ? licenceOf(bundled) : ownLicence()).replaceAll('*/', '* /');
  return { name: bundled?.name ?? 'tsl', source: `/*! @license\n${text}*/\nprocess.uptime();\nexport {};\n` };
}

const ownLicence = (): string => section('tsl', 'LICENSE');

function licenceOf({ folder, name, version }: Package): string {
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${folder} has no licence file`);
  return section(`${name} ${version}`, join(folder, file));
}

/**
 * Returns a bill of materials in CycloneDX 1.5 format. It has no date or serial number, so that the same commit always
 * produces the same file.
 */
export function billOfMaterials(packages: readonly Package[]): string {
  const tsl = component(packageIn('.'), 'application');
  const components = packages.map((bundled) => component(bundled, 'library'));
  const dependencies = [{ ref: tsl.purl, dependsOn: components.map(({ purl }) => purl) }];
  const bill = { bomFormat: 'CycloneDX', specVersion: '1.5', version: 1, metadata: { component: tsl }, components };
  return `${JSON.stringify({ ...bill, dependencies }, undefined, 2)}\n`;
}

function component({ name, version, license }: Package, type: string): { purl: string; [field: string]: unknown } {
  const purl = `pkg:npm/${name.replace('@', '%40')}@${version}`;
  return { type, 'bom-ref': purl, name, version, purl, licenses: [{ expression: license }] };
}

function section(title: string, path: string): string {
  return `==== ${title} ====\n\n${readFileSync(path, 'utf8').replaceAll('\r', '').trim()}\n`;
}
