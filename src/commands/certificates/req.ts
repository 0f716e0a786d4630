import { nameLine } from '../../x509/names/distinguished-text.ts';
import { isRequest } from '../../x509/request.ts';
import { requireSelfSignature } from '../../x509/signature-check.ts';
import { certificateText, parseTextOptions, requestText } from '../../x509/text/items.ts';
import { warnOfUnicodeHosts } from '../steps/certificates/issuing.ts';
import { modulusOf, nameStyle, publicKeyPem } from '../steps/certificates/print.ts';
import { opensslCommand, RANDOM_STATE } from '../steps/common.ts';
import { compatOf } from '../steps/compat.ts';
import { PEM_OR_DER } from '../steps/flags.ts';
import { Output } from '../steps/save.ts';
import { REQ_FLAGS } from './req/flags.ts';
import { startReq } from './req/load.ts';
import { BAD_SIGNATURE, certifyRequest, makeNew, readRequest } from './req/modes.ts';
import { ReqOutputs } from './req/outputs.ts';

const GOOD_SIGNATURE = 'Certificate request self-signature verify OK';

export const req = opensslCommand({
  flags: { ...REQ_FLAGS, ...RANDOM_STATE },
  refused: {
    'none of its signature schemes takes a verification option': ['vfyopt'],
    'it does not generate keys on a hardware token': ['keygen_engine'],
  },
  examples: [
    'req -new -key key.pem -subj /CN=example.org -addext subjectAltName=DNS:example.org -out request.pem',
    'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -subj /CN=localhost -days 365 -out certificate.pem',
    'req -in request.pem -noout -text -verify',
  ],

  async run(options, context) {
    const output = new Output(options, context, PEM_OR_DER).requireWritable();
    const { textLayout: layout, reqVerifyStream } = compatOf(context);
    const textOptions = { names: nameStyle(options, context), layout, ...parseTextOptions(options.reqopt) };
    const run = await startReq(options, context);
    const outputs = new ReqOutputs(output, run);
    const mode = run.isNew ? makeNew : run.makesCertificate ? certifyRequest : readRequest;
    const result = await mode(run, outputs);
    if (mode !== readRequest) warnOfUnicodeHosts(result, context);

    if (options.verify && isRequest(result)) {
      await requireSelfSignature(result, BAD_SIGNATURE);
      if (reqVerifyStream === 'stderr') context.warn(GOOD_SIGNATURE);
      else context.stdout.write(Buffer.from(`${GOOD_SIGNATURE}\n`));
    }
    if (options.pubkey) output.addText(publicKeyPem(result));
    if (options.text)
      output.addUntrustedText(
        isRequest(result) ? requestText(result, textOptions) : certificateText(result, textOptions),
      );
    if (options.subject) output.addUntrustedText(nameLine('subject=', result.subject, textOptions.names));
    if (options.modulus) output.addText(`Modulus=${modulusOf(result, ['rsa']) ?? 'Wrong Algorithm type'}\n`);
    if (!options.noout && isRequest(result))
      output.addItem('request', `${options.newhdr ? 'NEW ' : ''}CERTIFICATE REQUEST`, result.bytes);
    else if (!options.noout) output.addItem('certificate', 'CERTIFICATE', result.bytes);
    return outputs.commit();
  },
});
