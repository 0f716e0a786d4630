/** Names as text for a report or a program, where OpenSSL's bytes do not matter. */
import type { Name } from '../../asn1/modules/x509.ts';
import { asByteString, textOfByteString } from '../../base/byte-string.ts';
import { nameText, parseNameStyle } from './distinguished-text.ts';
import { generalNameText, type GeneralName } from './general.ts';

const NAME_STYLE = parseNameStyle(['RFC2253,-esc_msb']);

/** Writes a name as RFC 2253 does, with characters beyond ASCII left as they are. */
export function readableName(name: Name): string {
  return textOfByteString(nameText(name, NAME_STYLE));
}

/** Writes a general name after its type. Control characters stay, since OpenSSL's dots would show a false host name. */
export function readableGeneralName(name: GeneralName): string {
  const text = 'text' in name ? generalNameText({ ...name, text: '' }) + name.text : generalNameText(name);
  return textOfByteString(asByteString(text));
}
