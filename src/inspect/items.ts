/** Produces a report on each item in a file. */
import { CONTENT_INFO } from '../asn1/modules/common.ts';
import { longName } from '../asn1/objects.ts';
import * as asn from '../asn1/schema.ts';
import { listed } from '../base/display.ts';
import { isWrongPassphrase, TslError } from '../base/errors.ts';
import { pause } from '../base/event-loop.ts';
import { Unlocker } from '../ciphers/password/unlocker.ts';
import { asContainer, contentInfoOf } from '../cms/message.ts';
import { derOf, type Kind, type RecognisedItem } from '../codecs/codec.ts';
import { decodeDhParameters } from '../codecs/der/dh.ts';
import { isKey } from '../keys/types.ts';
import type { OpenedItem } from '../reading/open.ts';
import { ReportBuilder, type Finding } from './builder.ts';
import { addDhParameters, addKey, addKeyInfo } from './key.ts';
import type { Report, ReportKind } from './report.ts';
import { addCertificate, addCrl, addRequest } from './signed.ts';
import { survey, type Fault } from './survey.ts';

export interface InspectOptions {
  /** Without an unlocker, only a PKCS#12 file with an empty pass phrase is opened. */
  readonly unlocker?: Unlocker;
  /** The current time is given in milliseconds since 1970. */
  readonly now: number;
}

type Inspection = Required<InspectOptions>;

/** An InspectedItem is an item of the file, or an item within a container. */
type InspectedItem = RecognisedItem & Partial<Pick<OpenedItem, 'repairs' | 'field'>> & Pick<Report, 'container'>;

function reportKind(kind: Kind): ReportKind {
  return kind === 'private' || kind === 'public' ? `${kind}-key` : kind === 'dh' ? 'parameters' : kind;
}

/**
 * Returns an unlocker that has no pass phrase. It claims to prompt, so that the empty pass phrase is tried first for
 * formats in which that is customary.
 */
function withoutPassphrase(): Unlocker {
  return new Unlocker({
    ask: () => Promise.reject(new TslError('no-passphrase', 'a pass phrase is needed')),
    prompts: true,
    isMissing: true,
  });
}

function structureOf(item: RecognisedItem): string | undefined {
  const { kind, format, structure } = item;
  if (kind === 'pkcs7') return longName(asn.decode(CONTENT_INFO, contentInfoOf(item)).contentType);
  const isAsn1Key = (kind === 'private' || kind === 'public') && (format === 'PEM' || format === 'DER');
  return structure ?? (isAsn1Key ? 'traditional' : undefined);
}

const WEAKNESSES = { cipher: 'the cipher is outdated', derivation: 'the key derivation makes guessing cheap' };

/** Adds how an item is encrypted to the report, and returns whether it is encrypted. */
async function addProtection(builder: ReportBuilder, item: InspectedItem): Promise<boolean> {
  const protection = await item.protection?.();
  builder.add({ encryption: protection?.description });
  const weaknesses = protection?.weaknesses.map((part) => WEAKNESSES[part]) ?? [];
  const isContained = item.kind === 'pkcs12' || item.container !== undefined;
  const cure = isContained ? 'pkcs12 -export -iter 100000 makes a stronger file' : 'pkcs8 -topk8 encrypts it anew';
  if (weaknesses.length > 0) builder.warn('weak-encryption', `weak encryption: ${listed(weaknesses, 'and')}; ${cure}`);
  return protection !== undefined;
}

async function addDecoded(builder: ReportBuilder, item: InspectedItem, { unlocker }: Inspection): Promise<void> {
  const isLocked = (await addProtection(builder, item)) && unlocker.isMissing;
  // OpenSSH and PuTTY files reveal their public key even when locked. A key that stays locked is not charged to the
  // file's iteration budget.
  const value = await item.decode(
    isLocked
      ? { want: 'public', unlocker: withoutPassphrase() }
      : { want: item.kind === 'private' ? 'private' : 'public', unlocker },
  );
  if (isLocked && !(isKey(value) && value.secret)) builder.add({ locked: true });
  await addKey(builder, value);
}

async function addFacts(builder: ReportBuilder, item: InspectedItem, inspection: Inspection): Promise<void> {
  const { kind } = item;
  builder.add({
    format: item.format,
    structure: structureOf(item),
    container: item.container,
    name: item.name ?? item.field,
  });
  if (item.repairs?.length)
    builder.warn('repaired', `tsl repaired ${listed(item.repairs, 'and')}; other tools may reject it as it is`);
  if (item.isUnchecked)
    builder.warn('unchecked', 'the integrity of its keystore was not checked, since no pass phrase was given');
  if (kind === 'certificate') await addCertificate(builder, derOf(item), inspection.now);
  else if (kind === 'request') await addRequest(builder, derOf(item));
  else if (kind === 'crl') addCrl(builder, derOf(item), inspection.now);
  else if (kind === 'dh') addDhParameters(builder, decodeDhParameters(item.der));
  else if (kind === 'pkcs12') await addProtection(builder, item);
  else if (kind === 'keystore') builder.add({ entries: await item.entries?.() });
  else if (item.structure === 'SPKI') await addKeyInfo(builder, derOf(item));
  else if (kind !== 'pkcs7') await addDecoded(builder, item, inspection);
}

/** Returns the finding for an item, followed by the findings for the items within it. */
async function examine(item: InspectedItem, inspection: Inspection): Promise<Finding[]> {
  await pause();
  const builder = new ReportBuilder(reportKind(item.kind));
  const within: Finding[] = [];
  await builder.attempt(() =>
    addFacts(builder, item, inspection).catch((error: unknown) => {
      // The keystore has accepted the pass phrase, so this key has one of its own.
      if (item.container !== 'keystore' || !isWrongPassphrase(error)) throw error;
      builder.add({ locked: true });
    }),
  );
  await builder.attempt(async () => {
    const { kind, holds = [], contents } = asContainer(item);
    const container = kind === 'pkcs7' || kind === 'pkcs12' || kind === 'keystore' ? kind : 'jwk';
    for await (const inner of contents?.(holds, inspection.unlocker) ?? [])
      within.push(...(await examine({ ...inner, container }, inspection)));
  });
  return [builder.finish(), ...within];
}

function faultFinding({ fault, kind }: Fault): Finding {
  const builder = new ReportBuilder(kind ? reportKind(kind) : 'unknown');
  builder.fail(fault);
  return builder.finish();
}

/** Marks a finding as one that commands pass over. Damage to such an item is no error of the file. */
function asDisabled({ report: { error, warnings, ...facts } }: Finding): Finding {
  const message = `it is commented out or relabelled, so commands pass over it${error ? `; ${error}` : ''}`;
  return { report: { ...facts, warnings: [{ code: 'disabled', message }, ...warnings] }, isDisabled: true };
}

/** Returns the reports, each with its public key. Throws if the input holds no item, or if the pass phrase is wrong. */
export async function examineItems(bytes: Buffer, options: InspectOptions): Promise<Finding[]> {
  const { unlocker = withoutPassphrase(), now } = options;
  const entries = await survey(bytes, unlocker);
  const hasLiveItem = entries.some((entry) => entry.standing !== 'disabled' && !('fault' in entry));
  const findings: Finding[] = [];
  for (const entry of entries) {
    const isIgnored = hasLiveItem && entry.standing === 'disabled';
    // The pass phrase is that of the live items, so a disabled one is not opened with it.
    const inspection = { now, unlocker: isIgnored ? withoutPassphrase() : unlocker };
    const found = 'fault' in entry ? [faultFinding(entry)] : await examine(entry, inspection);
    // Commands pass over another program's block too, but it holds no item that anyone has disabled.
    const holdsNoItem = 'fault' in entry && entry.fault.code === 'not-a-key';
    for (const finding of found) {
      if (isIgnored) findings.push(holdsNoItem ? { ...finding, isDisabled: true } : asDisabled(finding));
      else findings.push({ ...finding, field: entry.field });
    }
  }
  return findings;
}
