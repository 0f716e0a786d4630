/** The parameter sets of ML-DSA (FIPS 204), ML-KEM (FIPS 203) and SLH-DSA (FIPS 205). Lengths are in bytes. */
import { OID } from '../../asn1/oids.ts';

export type MlDsaName = `ML-DSA-${44 | 65 | 87}`;
export type MlKemName = `ML-KEM-${512 | 768 | 1024}`;
export type SlhDsaName = `SLH-DSA-${'SHA2' | 'SHAKE'}-${128 | 192 | 256}${'s' | 'f'}`;
export type PostQuantumName = MlDsaName | MlKemName | SlhDsaName;

export interface ParameterSet {
  readonly type: 'ml-dsa' | 'ml-kem' | 'slh-dsa';
  readonly name: PostQuantumName;
  /** The OID identifies the keys, and their signatures too. */
  readonly oid: string;
  readonly securityBits: number;
  readonly seedLength: number;
  readonly publicLength: number;
  /** For ML-DSA and ML-KEM, the private key is what the seed expands to. */
  readonly privateLength: number;
}

type Row = readonly [arc: number, securityBits: number, seed: number, publicKey: number, privateKey: number];

// prettier-ignore
const ROWS: Readonly<Record<PostQuantumName, Row>> = {
  'ML-DSA-44':          [17, 128, 32, 1312, 2560],
  'ML-DSA-65':          [18, 192, 32, 1952, 4032],
  'ML-DSA-87':          [19, 256, 32, 2592, 4896],
  'ML-KEM-512':         [ 1, 128, 64,  800, 1632],
  'ML-KEM-768':         [ 2, 192, 64, 1184, 2400],
  'ML-KEM-1024':        [ 3, 256, 64, 1568, 3168],
  'SLH-DSA-SHA2-128s':  [20, 128, 48,   32,   64],
  'SLH-DSA-SHA2-128f':  [21, 128, 48,   32,   64],
  'SLH-DSA-SHA2-192s':  [22, 192, 72,   48,   96],
  'SLH-DSA-SHA2-192f':  [23, 192, 72,   48,   96],
  'SLH-DSA-SHA2-256s':  [24, 256, 96,   64,  128],
  'SLH-DSA-SHA2-256f':  [25, 256, 96,   64,  128],
  'SLH-DSA-SHAKE-128s': [26, 128, 48,   32,   64],
  'SLH-DSA-SHAKE-128f': [27, 128, 48,   32,   64],
  'SLH-DSA-SHAKE-192s': [28, 192, 72,   48,   96],
  'SLH-DSA-SHAKE-192f': [29, 192, 72,   48,   96],
  'SLH-DSA-SHAKE-256s': [30, 256, 96,   64,  128],
  'SLH-DSA-SHAKE-256f': [31, 256, 96,   64,  128],
};

/** Returns a parameter set. The object is built on request, since most runs need none. */
export function parameterSetNamed(name: PostQuantumName): ParameterSet {
  const [arc, securityBits, seedLength, publicLength, privateLength] = ROWS[name];
  const type = name.split('-', 2).join('-').toLowerCase() as ParameterSet['type'];
  const oid = `${type === 'ml-kem' ? OID.nistKems : OID.nistSignatures}.${arc}`;
  return { type, name, oid, securityBits, seedLength, publicLength, privateLength };
}

export function parameterSetsOf(type: ParameterSet['type']): ParameterSet[] {
  return (Object.keys(ROWS) as PostQuantumName[]).map(parameterSetNamed).filter((set) => set.type === type);
}
