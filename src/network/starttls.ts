/** How each protocol asks its server to switch to TLS. The requests are the same as OpenSSL's. */
import type { Socket } from 'node:net';
import { Cursor, INDEFINITE, TAG } from '../asn1/cursor.ts';
import * as der from '../asn1/der.ts';
import * as asn from '../asn1/schema.ts';
import { toByteString, type ByteString } from '../base/byte-string.ts';
import { converse, refusal, type Dialogue } from './dialogue.ts';
import { networkError, NetworkError } from './errors.ts';

export interface Starttls {
  readonly protocol: StarttlsProtocol;
  /** An SMTP client gives itself this name. */
  readonly clientName: string;
  /** This function is called if the server does not offer STARTTLS. The client then tries it anyway. */
  readonly onNotOffered: () => void;
}

/** A Greeting is the server's line that OpenSSL shows once TLS has started. Binary protocols have none. */
export type Greeting = ByteString | undefined;

/** Each negotiation returns once the server has agreed. */
export const STARTTLS = { smtp, imap, pop3, ftp, ldap, postgres, mysql };
export type StarttlsProtocol = keyof typeof STARTTLS;

/** Negotiates STARTTLS, and leaves the socket ready for the handshake. */
export async function startTls(socket: Socket, client: Starttls): Promise<Greeting> {
  try {
    const greeting = await converse(socket, (dialogue) => STARTTLS[client.protocol](dialogue, client));
    // Anyone on the path could have injected such bytes, to have them taken for a protected answer.
    if (socket.readableLength > 0) throw new NetworkError('the server sent more bytes ahead of the TLS handshake');
    return greeting;
  } catch (error) {
    const hint = socket.bytesRead === 0 ? 'a port that speaks TLS from the start needs no -starttls' : undefined;
    throw networkError(`start TLS in ${client.protocol}`, error, hint);
  }
}

function expect(line: ByteString, pattern: RegExp): ByteString {
  if (!pattern.test(line)) throw refusal(line);
  return line;
}

/** RFC 3207 section 4. In a reply of several lines, all but the last have a hyphen after the code. */
async function smtp(dialogue: Dialogue, { clientName, onNotOffered }: Starttls): Promise<Greeting> {
  const isLast = (line: string): boolean => line[3] !== '-';
  expect((await dialogue.readLines(isLast)).last, /^220\b/);
  dialogue.writeLine(`EHLO ${clientName}`);
  const capabilities = await dialogue.readLines(isLast);
  // The offer is a keyword without parameters (section 3), and not the same word in a host name or an error.
  if (!capabilities.all.some((line) => /^250[ -]STARTTLS\s*$/i.test(line))) onNotOffered();
  dialogue.writeLine('STARTTLS');
  expect((await dialogue.readLines(isLast)).last, /^220\b/);
  return capabilities.last;
}

/** RFC 9051 section 6.2.1. Each command has the tag ".", and untagged lines may precede its result. */
async function imap(dialogue: Dialogue, { onNotOffered }: Starttls): Promise<Greeting> {
  const isLast = (line: string): boolean => !line.startsWith('*');
  expect(await dialogue.readLine(), /^\* OK\b/i);
  dialogue.writeLine('. CAPABILITY');
  const capabilities = await dialogue.readLines(isLast);
  if (!capabilities.all.some((line) => /^\S+ (?:OK \[)?CAPABILITY\b.* STARTTLS(?:[\s\]]|$)/i.test(line)))
    onNotOffered();
  dialogue.writeLine('. STARTTLS');
  expect((await dialogue.readLines(isLast)).last, /^\. OK\b/i);
  return capabilities.last;
}

/** RFC 2595 section 4. */
async function pop3(dialogue: Dialogue): Promise<Greeting> {
  const line = expect(await dialogue.readLine(), /^\+OK/);
  dialogue.writeLine('STLS');
  expect(await dialogue.readLine(), /^\+OK/);
  return line;
}

/** RFC 4217 section 4. */
async function ftp(dialogue: Dialogue): Promise<Greeting> {
  // A server that is not ready yet says so with the code 120, ahead of its greeting.
  const first = await ftpReply(dialogue);
  const line = expect(first.startsWith('120') ? await ftpReply(dialogue) : first, /^220\b/);
  dialogue.writeLine('AUTH TLS');
  expect(await ftpReply(dialogue), /^234\b/);
  return line;
}

/** Returns the last line of a reply. The lines between the first and the last are free text (RFC 959 section 4.2). */
async function ftpReply(dialogue: Dialogue): Promise<ByteString> {
  const first = await dialogue.readLine();
  if (first[3] !== '-') return first;
  return (await dialogue.readLines((line) => `${line} `.startsWith(`${first.slice(0, 3)} `))).last;
}

const LDAP = {
  startTls: '1.3.6.1.4.1.1466.20037',
  /** These two are the tags [APPLICATION 23] and [APPLICATION 24]. */
  extendedRequest: 0x77,
  extendedResponse: 0x78,
};
const LDAP_MESSAGE = asn.extensibleSequence({ id: asn.integer, operation: asn.anyValue });

/** RFC 4511 section 4.14. */
async function ldap(dialogue: Dialogue): Promise<Greeting> {
  const contents = der.element(TAG.context, [Buffer.from(LDAP.startTls)]);
  dialogue.write(asn.encode(LDAP_MESSAGE, { id: 1n, operation: { tag: LDAP.extendedRequest, contents } }));
  const { operation } = asn.decode(LDAP_MESSAGE, await readSequence(dialogue));
  if (operation.tag !== LDAP.extendedResponse) throw new NetworkError('the answer is not an extended response');
  const result = asn.decode(asn.enumerated, operation.contents);
  if (result !== 0n) throw new NetworkError(`the server answered with the LDAP result code ${result}`);
  return undefined;
}

/** Reads one SEQUENCE of definite length. */
async function readSequence(dialogue: Dialogue): Promise<Buffer> {
  const start = await dialogue.read(2);
  if (start[0] !== TAG.sequence) throw new NetworkError('the answer is not an LDAP message');
  const header = Buffer.concat([start, await dialogue.read(Math.max(0, start.readUInt8(1) - INDEFINITE))]);
  return Buffer.concat([header, await dialogue.read(new Cursor(header).readHeader(0).end - header.length)]);
}

/** PostgreSQL's SSLRequest holds its own length, and a code in the place of a protocol version. */
const POSTGRES_REQUEST = Buffer.from('00000008' + '04d2162f', 'hex');

async function postgres(dialogue: Dialogue): Promise<Greeting> {
  dialogue.write(POSTGRES_REQUEST);
  const answer = (await dialogue.read(1)).toString('latin1');
  if (answer === 'S') return undefined;
  throw new NetworkError(answer === 'N' ? 'the server has TLS turned off' : "the answer is not PostgreSQL's");
}

const MYSQL = {
  protocolVersion: 10,
  errorPacket: 0xff,
  /** The capabilities stand this many bytes after the zero that ends the server's version. */
  capabilitiesOffset: 14,
  tlsCapability: 0x800,
  /** An SSLRequest holds a packet header, the client's capabilities, its largest packet, a character set and padding. */
  request: Buffer.from('20000001' + '85ae7f00' + '00000001' + '21' + '00'.repeat(23), 'hex'),
};

async function mysql(dialogue: Dialogue): Promise<Greeting> {
  const header = await dialogue.read(4);
  const notMysql = new NetworkError("the greeting is not MySQL's");
  // The header holds a length of three bytes and a sequence number, which is 0 in a greeting.
  if (header[3] !== 0) throw notMysql;
  const packet = await dialogue.read(header.readUIntLE(0, 3));
  if (packet[0] === MYSQL.errorPacket) throw refusal(toByteString(packet, 3));
  const versionEnd = packet.indexOf(0);
  const offset = versionEnd + MYSQL.capabilitiesOffset;
  if (packet[0] !== MYSQL.protocolVersion || versionEnd < 0 || offset + 2 > packet.length) throw notMysql;
  if (!(packet.readUInt16LE(offset) & MYSQL.tlsCapability)) throw new NetworkError('the server has TLS turned off');
  dialogue.write(MYSQL.request);
  return undefined;
}
