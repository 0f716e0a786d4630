import { damaged, orUndefined, TslError, whileReading } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { writePreservingStatus } from '../../io/descriptors.ts';
import { NetworkError } from '../../network/errors.ts';
import { startTls, type Greeting } from '../../network/starttls.ts';
import { withSocket } from '../../network/tcp.ts';
import { TlsClient, type Handshake } from '../../network/tls.ts';
import { decodeOcspResponse } from '../../ocsp/messages.ts';
import { asReceived, decodeExact, type Exact } from '../../reading/exact.ts';
import { decodeCertificate, type Certificate } from '../../x509/certificate.ts';
import { opensslCommand } from '../steps/common.ts';
import { withSystemDefaults } from './s_client/defaults.ts';
import { FLAGS, REFUSED } from './s_client/flags.ts';
import { Printer } from './s_client/printer.ts';
import { relay } from './s_client/relay.ts';
import type { Session } from './s_client/report.ts';
import { loadPolicy, loadTlsSettings, routeOf, starttlsOf } from './s_client/settings.ts';
import { judgeChain, type Policy } from './s_client/verdict.ts';

export const sClient = opensslCommand({
  operands: { '[host:port]': 'the same as -connect' },
  flags: FLAGS,
  refused: REFUSED,
  examples: [
    's_client -connect example.org:443 -showcerts < /dev/null',
    's_client -connect example.org:443 -verify_return_error -verify_hostname example.org -brief < /dev/null',
    's_client -connect mail.example.org:587 -starttls smtp -crlf -quiet',
  ],

  async run(flags, context, [operand]) {
    const options = withSystemDefaults(flags, context);
    const route = routeOf(options, operand, context);
    const policy = await loadPolicy(options, context);
    const settings = await loadTlsSettings(options, route, policy.verifyOptions, context);
    const printer = new Printer(options, policy.names, context);
    const starttls = starttlsOf(options, context);

    try {
      await withSocket(route, LIMITS.connectSeconds, async (socket, deadline) => {
        printer.connected();
        const greeting = starttls && (await startTls(socket, starttls));
        const client = new TlsClient(socket, settings);
        const handshake = await client.handshake;
        // Only the steps up to the end of the handshake have a time limit.
        deadline.lift();
        await acceptHandshake(handshake, greeting, policy, printer);
        client.proceed();
        const ending = await relay(client, printer, options, context);
        if (ending === 'cut' && !options.ignore_unexpected_eof) throw unexpectedEnd();
        await client.close();
        printer.ended(ending);
      });
    } catch (error) {
      if (error instanceof NetworkError)
        await writePreservingStatus(1, () => {
          printer.failed(error);
        });
      throw error;
    }
    return 0;
  },
});

/** Validates the server's chain and prints the report. It throws unless data may now be exchanged. */
async function acceptHandshake(
  handshake: Handshake,
  greeting: Greeting,
  policy: Policy,
  printer: Printer,
): Promise<void> {
  const chain = handshake.certificates.map(decodeServerCertificate);
  const verdict = await judgeChain(chain, policy, printer.log);
  const staple = handshake.stapledResponse && decodeStaple(handshake.stapledResponse);
  const session: Session = { handshake, chain, verdict, staple };
  const error = verdict?.rejection ?? handshake.failure ?? (verdict ? stapleError(session) : anonymityError(policy));
  await writePreservingStatus(error ? 1 : 0, () => {
    printer.handshake(session, greeting, !error);
  });
  if (error) throw error;
}

function decodeServerCertificate(der: Buffer, depth: number): Exact<Certificate> {
  return whileReading(`the server's certificate ${depth}`, () => decodeExact(asReceived(der), decodeCertificate));
}

/** With an anonymous cipher the server sends no certificate, which must not pass for a valid one. */
function anonymityError({ isStrict }: Policy): TslError | undefined {
  return isStrict ? new TslError('untrusted', 'certificate verify failed: the server sent no certificate') : undefined;
}

const decodeStaple = (der: Buffer): Session['staple'] => orUndefined(() => decodeOcspResponse(der)) ?? 'malformed';

function stapleError({ staple }: Session): TslError | undefined {
  return staple === 'malformed' ? damaged("the server's stapled OCSP response is malformed") : undefined;
}

function unexpectedEnd(): TslError {
  const message = 'the server closed the socket without ending TLS (unexpected eof while reading)';
  return new NetworkError(message, 'its data may be cut short; -ignore_unexpected_eof accepts that');
}
