/** Copying standard input to the server and the server's data to standard output, until one side ends. */
import { setTimeout as sleep } from 'node:timers/promises';
import { toByteString } from '../../../base/byte-string.ts';
import { TslError } from '../../../base/errors.ts';
import { interactiveInput } from '../../../io/interactive.ts';
import type { Ending, TlsClient } from '../../../network/tls.ts';
import type { Context } from '../../command.ts';
import type { ClientOptions } from './flags.ts';
import type { Printer } from './printer.ts';

/**
 * Standard input gets this head start, which the network gives it in OpenSSL. So `echo | s_client` prints the same
 * report every time, without whatever a nearby server was quick enough to send.
 */
const HEAD_START_MILLISECONDS = 30;

/** Returns 'done' if the input ended the connection, and otherwise how the server ended it. */
export async function relay(
  client: TlsClient,
  printer: Printer,
  options: ClientOptions,
  context: Context,
): Promise<Ending | 'done'> {
  if (options['no-interactive']) return 'done';
  const sending = sendInput(client, options, context);
  if ((await Promise.race([sending, sleep(HEAD_START_MILLISECONDS)])) === 'done') return 'done';
  const showingTicket = client.ticket.then(printer.ticket).then(forever);
  return Promise.race([sending, showingTicket, client.receive(printer.data)]);
}

/** A task that must not end the connection waits on this, so that only its errors do. */
const forever = (): Promise<never> => new Promise(() => undefined);

async function sendInput(client: TlsClient, { nocommands, crlf }: ClientOptions, context: Context): Promise<'done'> {
  const [last] = context.given.findLast(([flag]) => ['quiet', 'ign_eof', 'no_ign_eof'].includes(flag)) ?? [];
  // Under these flags the connection stays open when the input ends, and no line is a command.
  const ignoresEnd = last === 'quiet' || last === 'ign_eof';
  let isAtLineStart = true;
  for await (const chunk of interactiveInput(context)) {
    const text = toByteString(chunk);
    // As in OpenSSL, a command counts only at the start of what one read returns.
    if (!nocommands && !ignoresEnd && isAtLineStart) {
      if (text.startsWith('Q')) return 'done';
      if (/^[RKk]\r?\n$/.test(text))
        throw new TslError(
          'unsupported',
          'tsl does not have the commands R, K and k: it neither renegotiates nor updates keys',
          '-nocommands sends the line',
        );
    }
    isAtLineStart = text.endsWith('\n');
    await client.send(crlf ? Buffer.from(text.replaceAll('\n', '\r\n'), 'latin1') : chunk);
  }
  return ignoresEnd ? forever() : 'done';
}
