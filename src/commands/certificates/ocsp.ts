import { describeError, usageError } from '../../base/errors.ts';
import { decodeBasicResponse, SUCCESSFUL } from '../../ocsp/messages.ts';
import { ocspRequestText, ocspResponseText, statusName } from '../../ocsp/text.ts';
import { decodeExact } from '../../reading/exact.ts';
import { anyGiven } from '../command.ts';
import { opensslCommand } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { argumentBytes } from '../steps/values.ts';
import { checkResponse, loadSignerOptions } from './ocsp/check.ts';
import { FLAGS, REFUSED } from './ocsp/flags.ts';
import { fetchResponse, loadHeaders, loadQuestions, loadRequest, readResponse } from './ocsp/load.ts';
import { Printout } from './ocsp/printout.ts';

export const ocsp = opensslCommand({
  flags: FLAGS,
  refused: REFUSED,
  // The operand lets `-header NAME VALUE` reach the check of headers, whose message scripts look for.
  operands: { '[value]': "a header's value as OpenSSL 1.0 took it, which is refused; write -header key=value" },
  examples: [
    'ocsp -issuer ca.pem -cert certificate.pem -CAfile root.pem -url http://ocsp.example.org',
    'ocsp -issuer ca.pem -cert certificate.pem -no_nonce -url http://ocsp.example.org -respout staple.der',
    'ocsp -respin staple.der -resp_text -noverify',
  ],

  async run(options, context, operands) {
    const headers = await loadHeaders(options);
    if (operands.length > 0)
      throw usageError('tsl ocsp was given an extra argument', 'a value with spaces needs quotes; see tsl help ocsp');
    const layout = compatOf(context).textLayout;
    const asked = await loadQuestions(context);
    const request = loadRequest(options, asked.questions, context);
    const hasResponder = anyGiven(options, 'url', 'host');
    const onlyReadsResponse = options.respin !== undefined && !anyGiven(options, 'url', 'host', 'reqout', 'nonce');
    if (!request && !onlyReadsResponse)
      throw usageError(
        'an OCSP request is needed',
        'give -issuer and -cert, or -reqin; -respin alone checks a response',
      );
    const printout = new Printout(options.out, context);
    if (request && anyGiven(options, 'text', 'req_text')) printout.addDetails(ocspRequestText(request, layout));
    if (request) printout.addFile(options.reqout, request.bytes);
    if (!hasResponder && options.respin === undefined) return printout.commit(0);

    const signerOptions = await loadSignerOptions(options, asked, context);
    const response =
      request && hasResponder
        ? await fetchResponse(request, headers, options, context)
        : readResponse(options, context);
    if (response.status !== SUCCESSFUL) {
      printout.addSummary(`Responder Error: ${statusName(response.status)} (${response.status})\n`);
      return printout.commit(1);
    }
    const exchange = { ...asked, request, response: decodeExact(response, decodeBasicResponse) };
    if (anyGiven(options, 'text', 'resp_text')) printout.addDetails(ocspResponseText(response, layout));
    printout.addFile(options.respout, response.bytes);

    const { statuses, errors, isReliable } = await checkResponse(exchange, signerOptions, options, context);
    for (const [name, status] of statuses) printout.addSummary(`${argumentBytes(name, context)}: ${status}`);
    if (errors.length === 0) return printout.commit(0, signerOptions && !options.quiet ? ['Response verify OK'] : []);
    const verdict = [...(signerOptions ? ['Response Verify Failure'] : []), ...errors.flatMap(describeError)];
    return printout.commit(1, verdict, isReliable);
  },
});
