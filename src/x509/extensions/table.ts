/** The table of all extensions that tsl can print, most of which it can also build. asn1/objects.json names them. */
import { ADMISSION_ROWS } from './admission.ts';
import { DISTRIBUTION_ROWS } from './distribution.ts';
import { KEY_ID_ROWS } from './key-ids.ts';
import { NAME_ROWS } from './names.ts';
import { OCSP_ROWS } from './ocsp.ts';
import { POLICY_ROWS } from './policies.ts';
import { RARE_ROWS } from './rare.ts';
import { RESOURCE_ROWS } from './resources.ts';
import type { ExtensionRow } from './row.ts';
import { SIMPLE_ROWS } from './simple.ts';
import { TIMESTAMP_ROWS } from './timestamps.ts';
import { USAGE_ROWS } from './usage.ts';

/** The rows are keyed by the extension's OID. */
export const ROWS: ReadonlyMap<string, ExtensionRow> = new Map(
  Object.entries({
    ...USAGE_ROWS,
    ...KEY_ID_ROWS,
    ...NAME_ROWS,
    ...DISTRIBUTION_ROWS,
    ...POLICY_ROWS,
    ...SIMPLE_ROWS,
    ...TIMESTAMP_ROWS,
    ...RESOURCE_ROWS,
    ...OCSP_ROWS,
    ...RARE_ROWS,
    ...ADMISSION_ROWS,
  }),
);
