/** The library. Every export is a promise to its users, so there are few. */
import * as certificates from './certificates.ts';
import * as inspecting from './inspect.ts';
import * as issuing from './issuing.ts';
import * as keys from './keys.ts';
import * as pkcs12 from './pkcs12.ts';
import * as running from './run.ts';
import { withSignal } from './signal.ts';

export { TslError, type ErrorCode } from '../base/errors.ts';
export type { Report } from '../inspect/report.ts';
export type { Key } from '../keys/model.ts';
export { toKeyObject } from './keys.ts';
export type { Certificate } from './types.ts';

// The annotations let a bundler drop each function that a program does not use.
export const readKey: typeof keys.readKey = /* @__PURE__ */ withSignal(keys.readKey, 1);
export const writeKey: typeof keys.writeKey = /* @__PURE__ */ withSignal(keys.writeKey, 1);
export const checkKey: typeof keys.checkKey = /* @__PURE__ */ withSignal(keys.checkKey, 1);
export const generateKey: typeof keys.generateKey = /* @__PURE__ */ withSignal(keys.generateKey, 0);
export const inspect: typeof inspecting.inspect = /* @__PURE__ */ withSignal(inspecting.inspect, 1);
export const readCertificates: typeof certificates.readCertificates = /* @__PURE__ */ withSignal(
  certificates.readCertificates,
  1,
);
export const orderChain: typeof certificates.orderChain = /* @__PURE__ */ withSignal(certificates.orderChain, 1);
export const verifyChain: typeof certificates.verifyChain = /* @__PURE__ */ withSignal(certificates.verifyChain, 1);
export const createRequest: typeof issuing.createRequest = /* @__PURE__ */ withSignal(issuing.createRequest, 0);
export const createCertificate: typeof issuing.createCertificate = /* @__PURE__ */ withSignal(
  issuing.createCertificate,
  0,
);
export const readPkcs12: typeof pkcs12.readPkcs12 = /* @__PURE__ */ withSignal(pkcs12.readPkcs12, 1);
export const writePkcs12: typeof pkcs12.writePkcs12 = /* @__PURE__ */ withSignal(pkcs12.writePkcs12, 0);
export const run: typeof running.run = /* @__PURE__ */ withSignal(running.run, 1);
