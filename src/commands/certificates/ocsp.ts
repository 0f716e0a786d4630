import { asByteString } from '../../base/byte-string.ts';
import { describeError, usageError } from '../../base/errors.ts';
import { decodeBasicResponse, SUCCESSFUL, type OcspResponse } from '../../ocsp/messages.ts';
import { ocspRequestText, ocspResponseText, statusName } from '../../ocsp/text.ts';
import { decodeExact } from '../../reading/exact.ts';
import type { TextLayout } from '../../x509/names/general.ts';
import { anyGiven } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { argumentBytes } from '../steps/values.ts';
import { checkResponse, loadSignerOptions } from './ocsp/check.ts';
import { FLAGS, REFUSED, RESPONDER, type OcspOptions } from './ocsp/flags.ts';
import { fetchResponse, loadHeaders, loadQuestions, loadRequest, readResponse } from './ocsp/load.ts';
import { Printout } from './ocsp/printout.ts';

export const ocsp = opensslCommand({
  flags: FLAGS,
  refused: REFUSED,
  examples: [
    'ocsp -issuer ca.pem -cert certificate.pem -CAfile root.pem -url http://ocsp.example.org',
    'ocsp -issuer ca.pem -cert certificate.pem -no_nonce -url http://ocsp.example.org -respout staple.der',
    'ocsp -respin staple.der -resp_text -noverify',
    'ocsp -index index.txt -CA ca.pem -rsigner ca.pem -rkey ca.key -reqin request.der -ndays 7 -respout staple.der',
  ],

  async run(options, context) {
    const headers = await loadHeaders(options);
    const unused = options.index === undefined ? context.given.find(([flag]) => flag in RESPONDER) : undefined;
    if (unused) context.warn(`warning: -${unused[0]} has no effect without -index`);
    const layout = compatOf(context).textLayout;
    const asked = await loadQuestions(context);
    const request = loadRequest(options, asked.questions, context);
    const hasResponder = anyGiven(options, 'url', 'host');
    const onlyReadsResponse =
      options.respin !== undefined && !anyGiven(options, 'url', 'host', 'reqout', 'nonce', 'index');
    if (!request && !onlyReadsResponse)
      throw usageError(
        'an OCSP request is needed',
        'give -issuer and -cert, or -reqin; -respin alone checks a response',
      );
    const printout = new Printout(options.out, context);
    if (request && anyGiven(options, 'text', 'req_text'))
      printout.details.addUntrustedText(ocspRequestText(request, layout));
    if (request) printout.addFile(options.reqout, request.bytes);
    if (request && options.index !== undefined) {
      const response = await (await import('./ocsp/responder.ts')).answerFromIndex(request, options, context);
      return printout.commit(addResponse(response, printout, options, layout) ? 0 : 1, [], true);
    }
    if (!hasResponder && options.respin === undefined) return printout.commit(0);

    const signerOptions = await loadSignerOptions(options, asked, context);
    const response =
      request && hasResponder
        ? await fetchResponse(request, headers, options, context)
        : readResponse(options, context);
    if (!addResponse(response, printout, options, layout)) return printout.commit(1);
    const exchange = { ...asked, request, response: decodeExact(response, decodeBasicResponse) };
    const { statuses, errors, isReliable } = await checkResponse(exchange, signerOptions, options, context);
    for (const { name, text } of statuses)
      printout.summary.addUntrustedText(asByteString(`${argumentBytes(name, context)}: ${text}`));
    if (errors.length === 0) return printout.commit(0, signerOptions && !options.quiet ? ['Response verify OK'] : []);
    const verdict = [...(signerOptions ? ['Response Verify Failure'] : []), ...errors.flatMap(describeError)];
    return printout.commit(1, verdict, isReliable);
  },
});

/** Adds a response to the output, and reports whether the responder could answer. */
function addResponse(response: OcspResponse, printout: Printout, options: OcspOptions, layout: TextLayout): boolean {
  const { status, bytes } = response;
  printout.addFile(options.respout, bytes);
  if (status !== SUCCESSFUL) printout.summary.addText(`Responder Error: ${statusName(status)} (${status})\n`);
  else if (anyGiven(options, 'text', 'resp_text'))
    printout.details.addUntrustedText(ocspResponseText(response, layout));
  return status === SUCCESSFUL;
}
