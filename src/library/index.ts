/** The library. Every export is a promise to its users, so there are few. */
export { TslError, type ErrorCode } from '../base/errors.ts';
export type { Report } from '../inspect/report.ts';
export type { Key } from '../keys/model.ts';
export { orderChain, readCertificates, verifyChain } from './certificates.ts';
export { inspect } from './inspect.ts';
export { createCertificate, createRequest } from './issuing.ts';
export { checkKey, generateKey, readKey, toKeyObject, writeKey } from './keys.ts';
export { readPkcs12, writePkcs12 } from './pkcs12.ts';
export { run } from './run.ts';
export type { Certificate } from './types.ts';
