/** What `s_client` prints at each stage of a connection, and on which stream. */
import { StringDecoder } from 'node:string_decoder';
import { asByteString, textOfByteString, toByteString, type ByteString } from '../../../base/byte-string.ts';
import { printableLines } from '../../../base/display.ts';
import { NetworkError } from '../../../network/errors.ts';
import type { Ending } from '../../../network/tls.ts';
import type { NameStyle } from '../../../x509/names/distinguished-text.ts';
import { anyGiven, type Context } from '../../command.ts';
import { compatOf } from '../../steps/compat.ts';
import type { ClientOptions } from './flags.ts';
import {
  briefReport,
  EMPTY_REPORT,
  fullReport,
  stapleReport,
  ticketReport,
  type ReportStyle,
  type Session,
} from './report.ts';

/** OpenSSL prints the number of its socket here. That is nearly always 3, and scripts match the whole line. */
const CONNECTED = asByteString('CONNECTED(00000003)\n');

export class Printer {
  readonly #options: ClientOptions;
  readonly #context: Context;
  readonly #style: ReportStyle;
  readonly #isTerminal: boolean;
  /** For a terminal, the decoder holds back the start of a character that continues in the next record. */
  readonly #decoder = new StringDecoder();
  #stage: 'connecting' | 'connected' | 'reported' = 'connecting';
  #session: Session | undefined;

  constructor(options: ClientOptions, names: NameStyle, context: Context) {
    this.#options = options;
    this.#context = context;
    this.#isTerminal = context.stdout.isTerminal();
    this.#style = {
      names,
      wording: compatOf(context).tlsReport,
      showsAllCertificates: anyGiven(options, 'showcerts'),
    };
  }

  /** A file or a pipe gets this line only with the report, as from OpenSSL, which matters under 2>&1. */
  connected(): void {
    this.#stage = 'connected';
    if (this.#isTerminal) this.#report(CONNECTED);
  }

  handshake(session: Session, greeting: ByteString | undefined, hasSucceeded: boolean): void {
    this.#session = session;
    const { status, brief } = this.#options;
    const { textLayout } = compatOf(this.#context);
    const staple = status && session.chain.length > 0 ? stapleReport(session, textLayout) : '';
    if (brief && hasSucceeded) this.log(briefReport(session, this.#style).slice(0, -1));
    this.#firstReport(staple + fullReport(session, this.#style));
    if (greeting !== undefined && hasSucceeded) this.log(greeting);
  }

  readonly data = (bytes: Buffer): void => {
    this.#write(this.#isTerminal ? Buffer.from(this.#decoder.write(bytes)) : bytes);
  };

  readonly ticket = (): void => {
    if (this.#session?.handshake.cipher?.protocol === 'TLSv1.3') this.#report(ticketReport(this.#session));
  };

  ended(ending: Ending | 'done'): void {
    this.#flushData();
    if (ending === 'done') this.log('DONE');
    else this.#report(asByteString('closed\n'));
    if (this.#options.prexit && this.#session) this.#report(fullReport(this.#session, this.#style));
  }

  /** Prints the lines by which scripts tell a server that is down from one that offers no TLS. */
  failed({ errno }: NetworkError): void {
    this.#flushData();
    if (this.#stage === 'connecting') this.log(`connect:errno=${errno}`);
    if (this.#stage === 'connected') this.#firstReport(EMPTY_REPORT);
  }

  /** Writes lines to standard error. */
  readonly log = (text: string): void => {
    for (const line of textOfByteString(asByteString(text)).split('\n')) this.#context.warn(line);
  };

  #flushData(): void {
    const rest = this.#decoder.end();
    if (rest) this.#write(Buffer.from(rest));
  }

  #firstReport(text: string): void {
    this.#stage = 'reported';
    this.#report(asByteString((this.#isTerminal ? '' : CONNECTED) + text));
  }

  #report(text: ByteString): void {
    if (!anyGiven(this.#options, 'quiet', 'brief')) this.#write(Buffer.from(text, 'latin1'));
  }

  /** Writes bytes from the server to standard output. A terminal gets them escaped, and anything else unchanged. */
  #write(bytes: Buffer): void {
    const escaped = (): Buffer => Buffer.from(printableLines(toByteString(bytes).replace(/\r(?=\n|$)/g, '')));
    this.#context.stdout.write(this.#isTerminal ? escaped() : bytes);
  }
}
