/** A CA tells its progress in OpenSSL's words, which scripts match. The caller decides where the lines go. */
export interface CaLog {
  /** Takes a routine line. */
  readonly notify: (line: string) => void;
  /** Takes a further line about each step. It is absent unless the user asks for them. */
  readonly detail?: (line: string) => void;
}
