/** The extensions for IP address blocks and autonomous system numbers (RFC 3779). */
import { EXTENSION } from '../../asn1/oids.ts';
import * as asn from '../../asn1/schema.ts';
import { hexPairs } from '../../base/display.ts';
import { ipv6Groups } from '../names/ip.ts';
import { ifPresent, integerText, row, type ExtensionRows } from './row.ts';

type Range<T> =
  { readonly kind: 'one'; readonly min: T } | { readonly kind: 'range'; readonly min: T; readonly max: T };
type Resources<T> =
  | { readonly kind: 'inherit'; readonly ranges: null }
  | { readonly kind: 'listed'; readonly ranges: readonly Range<T>[] };

/** Declares an IPAddressChoice or an ASIdentifierChoice, which differ only in the type of their values. */
function resourcesOf<T>(type: asn.Type<T>): asn.Type<Resources<T>> {
  const range = asn.choice({ one: asn.named('min', type), range: asn.sequence({ min: type, max: type }) }) as asn.Type<
    Range<T>
  >;
  return asn.choice({
    inherit: asn.named('ranges', asn.nullValue),
    listed: asn.named('ranges', asn.sequenceOf(range)),
  });
}

/** IPAddrBlocks is defined in RFC 3779 section 2.2.3. */
export const ADDRESS_BLOCKS = asn.sequenceOf(
  asn.sequence({ family: asn.octetString, addresses: resourcesOf(asn.bitString) }),
);

// prettier-ignore
const SUBFAMILIES = new Map([
  [1, 'Unicast'], [2, 'Multicast'], [3, 'Unicast/Multicast'], [4, 'MPLS'], [64, 'Tunnel'], [65, 'VPLS'], [66, 'BGP MDT'],
  [128, 'MPLS-labeled VPN'],
]);

/** Formats an address prefix, with `fill` for the remaining bits. It returns undefined if the prefix is too long. */
function addressText(family: number, { bits, unused }: asn.Bits, fill: 0 | 0xff): string | undefined {
  if (family !== 1 && family !== 2) return `${hexPairs(bits).join(':')}[${unused}]`;
  const address = Buffer.alloc(family === 1 ? 4 : 16, fill);
  if (bits.length > address.length) return undefined;
  address.set(bits.map((byte, i) => (i === bits.length - 1 ? byte | (fill >> (8 - unused)) : byte)));
  if (family === 1) return address.join('.');
  const groups = ipv6Groups(address);
  const length = groups.findLastIndex((group) => group !== '0') + 1;
  return groups.slice(0, length).join(':') + (length < groups.length ? '::' : '');
}

/**
 * Yields the text of one address family in fragments, with undefined for an address that is too long, at which printing
 * stops.
 */
function* familyFragments(
  block: asn.Decoded<typeof ADDRESS_BLOCKS>[number],
  margin: string,
): Generator<string | undefined> {
  const family = block.family.length < 2 ? 0 : block.family.readUInt16BE();
  const subfamily = block.family[2];
  yield margin + (['IPv4', 'IPv6'][family - 1] ?? `Unknown AFI ${family}`);
  yield ifPresent(subfamily, (number) => ` (${SUBFAMILIES.get(number) ?? `Unknown SAFI ${number}`})`);
  const { ranges } = block.addresses;
  yield ranges ? ':\n' : ': inherit\n';
  for (const range of ranges ?? []) {
    const { min } = range;
    yield* [`${margin}  `, addressText(family, min, 0)];
    yield* range.kind === 'range'
      ? ['-', addressText(family, range.max, 0xff), '\n']
      : [`/${8 * min.bits.length - min.unused}\n`];
  }
}

const NUMBERS = resourcesOf(asn.integer);

/** ASIdentifiers is defined in RFC 3779 section 3.2.3. */
export const AS_IDENTIFIERS = asn.sequence({
  systems: asn.optionalExplicit(0, NUMBERS),
  domains: asn.optionalExplicit(1, NUMBERS),
});

function numbersText(title: string, numbers: Resources<bigint> | undefined, margin: string): string {
  if (!numbers) return '';
  const lines = numbers.ranges?.map(
    (range) => integerText(range.min) + (range.kind === 'range' ? `-${integerText(range.max)}` : ''),
  );
  return `${margin}${title}:\n${(lines ?? ['inherit']).map((line) => `${margin}  ${line}\n`).join('')}`;
}

export const RESOURCE_ROWS: ExtensionRows = {
  [EXTENSION.ipAddressBlocks]: row(ADDRESS_BLOCKS, (blocks, margin) =>
    blocks.flatMap((block) => [...familyFragments(block, margin)]),
  ),
  [EXTENSION.asIdentifiers]: row(
    AS_IDENTIFIERS,
    ({ systems, domains }, margin) =>
      numbersText('Autonomous System Numbers', systems, margin) +
      numbersText('Routing Domain Identifiers', domains, margin),
  ),
};
